"""The cutoff presolve: narrow courses' cutoffs and students' bundles against each other.

Every rule holds in every stable matching, so none is lost. docs/models.md has the arguments.
"""

from collections.abc import Iterable

from combinatorial.matching import by_student
from ipmodels.presolve.bundles import bits
from ipmodels.presolve.domains import Agent, Market, Queue
from ipmodels.presolve.moves import minimal
from ipmodels.problems.problem import Infeasible


def presolve(market: Market, most_bundles: int) -> None:
    """List the students' options, and narrow them to a fixed point. Raises Infeasible."""
    problem = market.problem
    stable = problem.enforced != "none"
    if stable:
        _propagate(market, market.agents.values(), market.queues.values())
    forced, forbidden = by_student(problem.force), by_student(problem.forbid)
    for name, agent in market.agents.items():
        market.deadline.check()
        long_list = agent.may.bit_count() > most_bundles.bit_length()
        agent.list_options(problem.stability, most_bundles // 16 if long_list else most_bundles, market.deadline)
        if agent.options is not None and (name in forced or name in forbidden):
            wanted, barred = agent.chooser.mask(forced[name]), agent.chooser.mask(forbidden[name])
            agent.options = {b: why for b, why in agent.options.items() if b & wanted == wanted and not b & barred}
        summarise(agent, problem.enforced)
    if stable:
        _propagate(market, (), market.queues.values())


def _propagate(market: Market, agents: Iterable[Agent], queues: Iterable[Queue]) -> None:
    pending_agents, pending_queues = dict.fromkeys(agents), dict.fromkeys(queues)
    while pending_agents or pending_queues:
        for agent in pending_agents:
            market.deadline.check()
            before = agent.may, agent.must, agent.eager
            _strike_options(agent)
            summarise(agent, market.problem.enforced)
            changed = (before[0] ^ agent.may) | (before[1] ^ agent.must) | (before[2] ^ agent.eager)
            pending_queues.update(dict.fromkeys(market.queues[c] for c in agent.chooser.names(changed)))
        pending_agents = {}
        for queue in pending_queues:
            market.deadline.check()
            queue.undecided = _undecided_levels(queue, market.problem.may_close(queue.course.id))
            pending_agents.update(dict.fromkeys(_tell_applicants(queue)))
        pending_queues = {}


def _undecided_levels(queue: Queue, may_close: bool) -> range:
    """A level is not shut if too few may hold a seat, or someone below must. It is if enough are eager."""
    capacity = queue.course.capacity
    never = len(queue.tiers) + 1
    start, stop = (0, 0) if capacity == 0 else (never, queue.undecided.stop)
    may = eager = lowest_holder = 0
    for agent, bit, tier, level in queue.entries:
        if tier > stop:
            if agent.must & bit:
                raise Infeasible
        elif agent.may & bit:
            may += 1
            if may == capacity:
                start = tier
            if agent.must & bit:
                lowest_holder = tier
            if agent.eager & bit:
                eager += 1
                if eager == capacity:
                    stop = tier
        elif agent.eager & bit:
            stop = min(stop, level)
    start = max(0 if may_close and not lowest_holder else start, lowest_holder, queue.undecided.start)
    if start > stop:
        raise Infeasible
    return range(start, stop)


def _tell_applicants(queue: Queue) -> list[Agent]:
    """Pass a course's levels on to its applicants. Returns those who learned something."""
    informed = []
    start, stop = queue.undecided.start, queue.undecided.stop
    for agent, bit, tier, level in queue.entries:
        if level < start:
            if agent.unrefused & bit and not agent.sure & bit:
                agent.sure |= bit
                informed.append(agent)
        elif level >= stop and (agent.unrefused & bit or (tier > stop and agent.may & bit)):
            agent.unrefused &= ~bit
            if tier > stop:
                agent.may &= ~bit
            informed.append(agent)
    return informed


def _strike_options(agent: Agent) -> None:
    """Drop the bundles that she cannot hold, or that surely available courses block."""
    if agent.options is None:
        return
    kept = {}
    for bundle, blockers in agent.options.items():
        if not bundle & ~agent.may:
            doubtful = {blocker & ~agent.sure for blocker in blockers if not blocker & ~agent.unrefused}
            if 0 not in doubtful:
                kept[bundle] = minimal(doubtful)
    agent.options = kept


def summarise(agent: Agent, notion: str) -> None:
    """Work out what she may, must and is eager to hold."""
    if agent.options is None:
        if notion != "none":
            agent.eager = _unobstructed(agent, notion)
            agent.must = agent.eager & agent.sure
        return
    if not agent.options:
        raise Infeasible
    agent.may, agent.must, agent.eager = 0, -1, -1
    for bundle, blockers in agent.options.items():
        agent.may |= bundle
        agent.must &= bundle
        agent.eager &= bundle | sum(b for b in blockers if not b & (b - 1)) if blockers else bundle


def _unobstructed(agent: Agent, notion: str) -> int:
    """The courses that fit beside everything that she might hold and could not drop for them."""
    chooser = agent.chooser
    rivals = ((j, agent.may & ~chooser.worse[j] if notion == "pair" else agent.may) for j in bits(agent.unrefused))
    loads = ((j, chooser.load(others | 1 << j) + chooser.headroom) for j, others in rivals)
    return sum(1 << j for j, load in loads if not load & chooser.guards)
