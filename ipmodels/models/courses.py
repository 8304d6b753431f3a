"""The integer program for course allocation."""

from collections.abc import Iterator, Sequence
from itertools import islice

from combinatorial.matching import Matching, by_student
from combinatorial.runtime.deadline import Deadline
from ipmodels.formulation import Formulation, fix_columns, fix_pairs, limit_item_loads
from ipmodels.heuristics.clearing import Clearing
from ipmodels.model import ZERO, Linear
from ipmodels.models.bundles import choose_one_bundle, forbid_blocked_bundles
from ipmodels.models.cutoffs import add_cutoffs
from ipmodels.models.long_lists import CompactStudent
from ipmodels.presolve.bundles import bits
from ipmodels.presolve.cutoff_rules import presolve
from ipmodels.presolve.domains import Market
from ipmodels.presolve.dominance import Dominance
from ipmodels.presolve.moves import blocking_moves
from ipmodels.problems.objectives import Goal

# Every list of up to twelve courses is below this.
MOST_BUNDLES = 4096
# Among long lists presolve does little, and a student with more bundles left than this is better off compact.
FEW_BUNDLES = 128
CUTS_PER_STUDENT = 20

# In open pairs: below the first a solver is as quick, and above the second linear programs are slow.
BELIEFS_FROM, PRICES_FROM = 300, 5000


class CourseFormulation(Formulation):
    """With `private`, no one else will add to the model, so it need keep only an optimum."""

    def __init__(self, goal: Goal, market: Market, textbook: bool, private: bool) -> None:
        problem, deadline = goal.problem, market.deadline
        super().__init__(problem, deadline)
        self.goal, self.market, self.textbook = goal, market, textbook
        self.dominance = Dominance(market, goal)
        thin = private and goal.is_additive and not textbook and not problem.instance.teams
        if not textbook and (thin or problem.stability != "none"):
            presolve(market, MOST_BUNDLES)
        elif problem.stability != "none":
            for agent in market.agents.values():
                deadline.check()
                agent.list_options(problem.stability, MOST_BUNDLES, deadline)
        if not textbook and any(agent.options is None for agent in market.agents.values()):
            for agent in market.agents.values():
                if len(agent.options or ()) > FEW_BUNDLES:
                    agent.options = None
        if thin:
            self.dominance.reduce()

        self.gets: dict[str, dict[int, Linear]] = {}
        self.compact: dict[str, CompactStudent] = {}
        for name, agent in market.agents.items():
            deadline.check()
            if agent.options is None:
                self.compact[name] = CompactStudent(self, agent)
            else:
                self.gets[name] = choose_one_bundle(self, agent, not textbook and problem.stability != "none")
        limit_item_loads(self)
        fix_pairs(self)
        if problem.stability != "none":
            self._forbid_blocking(self._refusals())

    def _refusals(self) -> dict[str, dict[int, Linear]]:
        """For each student, by position on her list, whether the course can refuse her."""
        asking = {agent: agent.asking & ~agent.sure for agent in self.market.agents.values()}
        refused = {name: dict.fromkeys(bits(agent.sure), ZERO) for name, agent in self.market.agents.items()}
        for name, queue in self.market.queues.items():
            self.deadline.check()
            askers = {agent.chooser.id for agent, bit, _, _ in queue.entries if asking[agent] & bit}
            holds = {s: self.holds[s][name] for tier in queue.tiers for s in tier if name in self.holds[s]}
            capacity, closed = self.capacity("item", queue.course), self.closed[name]
            refusals = add_cutoffs(
                self.model,
                ("course", name),
                queue.tiers,
                holds,
                capacity,
                closed,
                askers,
                queue.undecided,
                None if self.textbook else self.cutoffs,
            )
            for student, refusal in refusals.items():
                refused[student][self.market.agents[student].chooser.position[name]] = refusal
        return refused

    def _forbid_blocking(self, refused: dict[str, dict[int, Linear]]) -> None:
        for name, agent in self.market.agents.items():
            self.deadline.check()
            if name in self.compact:
                self.compact[name].forbid_moves(self.problem.stability, refused[name])
            else:
                forbid_blocked_bundles(self, agent, self.gets[name], refused[name])

    def encode(self, matching: Matching) -> dict[int, int] | None:
        held, values = by_student(matching), {}
        for name in self.compact:
            if not all(course in self.holds[name] for course in held[name]):
                return None
            values.update(fix_columns(self.holds[name], held[name]))
        for name, gets in self.gets.items():
            agent = self.market.agents[name]
            bundle = self.dominance.stand_in(agent, agent.chooser.mask(held[name]))
            if bundle not in gets:
                return None
            values.update({column: int(b == bundle) for b, chosen in gets.items() for column in chosen.terms})
        return values

    def scout(self, seed: int) -> Iterator[Matching | float]:
        if self.textbook or self.problem.stability == "none" or len(self.model.column_names) < BELIEFS_FROM:
            return
        from ipmodels.heuristics.belief_propagation import Sides

        if sides := Sides.of(self.market, self.goal, BELIEFS_FROM):
            for rounds in (100, 600, 2000) if sides.links.count >= PRICES_FROM else (300,):
                # Beliefs are cut short in time for what they have reached to be cleared and checked.
                share = Deadline(self.deadline.remaining * 0.85, self.deadline)
                nearly = sides.settle(rounds, seed, share)
                if (cleared := Clearing(self.market, self.deadline, seed, nearly).run()) is not None:
                    yield cleared
                if sides.links.count >= PRICES_FROM and rounds < 1000:
                    yield sides.bound(rounds, self.deadline)
                if share.expired:
                    return

    def mend(self, matching: Matching) -> Iterator[Matching]:
        if (cleared := Clearing(self.market, self.deadline, 0, matching).run()) is not None:
            yield cleared

    def tighten(self, matching: Matching, values: Sequence[int]) -> bool:
        """Cut off the moves that are open to a student, given the cutoffs that the solution claims."""
        held, added = by_student(matching), False
        for name, student in self.compact.items():
            if student.is_complete or self.excused.get(name, ZERO).at(values):
                continue
            self.deadline.check()
            chooser = student.agent.chooser
            available = sum(1 << j for j, refusal in student.refused.items() if not refusal.at(values))
            moves = blocking_moves(chooser, self.problem.stability, chooser.mask(held[name]), available, self.deadline)
            for move in islice(moves, CUTS_PER_STUDENT):
                self.deadline.check()
                student.forbid(*move)
                added = True
        return added

    def complete(self) -> None:
        for student in self.compact.values():
            student.complete(self.problem.stability)
