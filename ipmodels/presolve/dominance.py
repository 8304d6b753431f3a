"""Drop each bundle that another one can replace, in any solution, at no loss.

This keeps an optimum but not every matching, so it is not used on a model that others will see.
"""

from collections import Counter
from collections.abc import Callable

from ipmodels.presolve.bundles import bits
from ipmodels.presolve.cutoff_rules import summarise
from ipmodels.presolve.domains import Agent, Market
from ipmodels.problems.objectives import Goal

# Fewer than this are compared with a bundle in about the time that it takes to read the clock.
FEW_RIVALS = 16


def scorer(goal: Goal, agent: Agent) -> Callable[[int], int]:
    """A student's part of an additive goal, as one exact integer that orders her bundles lexicographically."""
    rank = goal.problem.rank[agent.chooser.id]
    worth = [0] * len(rank)
    for stage in goal.stages:
        own = [stage.worth(course, rank[course]) for course in agent.chooser.courses]
        spread = sum(map(abs, own)) + 1
        worth = [earlier * spread + later for earlier, later in zip(worth, own)]
    if len(set(worth)) == 1:
        return int.bit_count if worth[0] == 1 else lambda bundle: worth[0] * bundle.bit_count()
    scores = {0: 0}

    def score(bundle: int) -> int:
        if bundle not in scores:
            last = bundle.bit_length() - 1
            scores[bundle] = score(bundle ^ 1 << last) + worth[last]
        return scores[bundle]

    return score


class Dominance:
    """A course is *needy* if a seat taken there can help others, and *scarce* if it can only hinder them."""

    def __init__(self, market: Market, goal: Goal) -> None:
        self.market, self.goal = market, goal
        self.replaced: dict[Agent, dict[int, int]] = {}
        self._scores: dict[Agent, Callable[[int], int]] = {}
        self._seen: dict[Agent, tuple[int, int]] = {}

    def reduce(self) -> None:
        """Fewer options make fewer courses needy or scarce, so repeat until nothing changes."""
        agents = list(self.market.agents.values())
        while True:
            needy, scarce = self._classify(agents)
            changed = False
            for agent in agents:
                if agent.options is not None and len(agent.options) > 1:
                    self.market.deadline.check()
                    courses = agent.chooser.courses
                    masks = [sum(1 << j for j in bits(agent.may) if courses[j] in group) for group in (needy, scarce)]
                    changed |= self._thin(agent, *masks)
            if not changed:
                return self._scores.clear()

    def stand_in(self, agent: Agent, bundle: int) -> int:
        """The option that is left in a bundle's place."""
        replaced = self.replaced.get(agent, {})
        while bundle in replaced:
            bundle = replaced[bundle]
        return bundle

    def _classify(self, agents: list[Agent]) -> tuple[set[str], set[str]]:
        courses = self.market.instance.courses
        needy = {course.id for course in courses if course.lower_quota}
        if self.market.problem.stability != "none":
            needy.update(c for agent in agents for c in agent.chooser.names(agent.asking & ~agent.sure))
            needy.update(c for c, queue in self.market.queues.items() if queue.undecided.stop <= len(queue.tiers))
        demand = Counter(course for agent in agents for course in agent.chooser.names(agent.may))
        return needy, {course.id for course in courses if demand[course.id] > course.capacity}

    def _thin(self, agent: Agent, needy: int, scarce: int) -> bool:
        if self._seen.get(agent) == (needy, scarce):
            return False
        self._seen[agent] = needy, scarce
        options = agent.options or {}
        if agent not in self._scores:
            self._scores[agent] = scorer(self.goal, agent)
        score, replaced = self._scores[agent], self.replaced.setdefault(agent, {})
        kept: dict[int, list[int]] = {}
        contenders, contested = list(options), needy | scarce
        # A shortcut: the best bundle that is in no one's way, and never blocked, replaces most of the others.
        if harmless := [bundle for bundle, blockers in options.items() if not (bundle & contested or blockers)]:
            floor = score(fallback := max(harmless, key=score))
            contenders = [fallback, *(bundle for bundle in options if bundle & needy or score(bundle) > floor)]
            replaced.update(dict.fromkeys(options.keys() - contenders, fallback))
        for bundle in sorted(contenders, key=lambda b: (-score(b), (b & scarce).bit_count(), len(options[b]), b)):
            rivals, lacking = kept.setdefault(bundle & needy, []), scarce & ~bundle
            if len(rivals) > FEW_RIVALS:
                self.market.deadline.check()
            for rival in rivals:
                if not rival & lacking and (not options[rival] or _blocked_less(options[rival], options[bundle])):
                    replaced[bundle] = rival
                    break
            else:
                rivals.append(bundle)
        agent.options = {bundle: options[bundle] for rivals in kept.values() for bundle in rivals}
        summarise(agent, self.market.problem.enforced)
        return len(agent.options) < len(options)


def _blocked_less(blockers: tuple[int, ...], others: tuple[int, ...]) -> bool:
    """Whether whatever sets off one of `blockers` sets off one of `others` too."""
    return all(any(not other & ~blocker for other in others) for blocker in blockers)
