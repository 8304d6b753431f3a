"""The links between the two sides."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ipmodels.presolve.domains import Agent, Market, Queue

IDLE, HELD, REFUSED = range(3)
"""REFUSED means that the student needs the course to be able to refuse her, or she would block."""

Weights = NDArray[np.float64]
"""A number for each state (row) and link (column)."""

IMPOSSIBLE = -1e6


@dataclass(frozen=True)
class Line:
    """One course's links, in its order. It holds from `least` to `most` of them."""

    queue: Queue
    links: range
    least: int
    most: int


class Links:
    """Ties on a course's list are broken, which keeps matchings stable but can lose some: see `lossless`."""

    def __init__(self, market: Market) -> None:
        self.lines: list[Line] = []
        self.of: dict[Agent, dict[int, int]] = {agent: {} for agent in market.agents.values()}
        """Each student's links, by the course's bit on her list."""
        self.count = 0
        self.lossless = not any(map(market.problem.may_close, market.queues))
        """Whether every optimum is still a choice on which the sides agree, so that bounds hold."""
        asking = {agent: agent.asking for agent in self.of}
        for queue in market.queues.values():
            market.deadline.check()
            taken = sum(bool(agent.must & bit) for agent, bit, _, _ in queue.entries)
            undecided = [e for e in queue.entries if (e[0].may | asking[e[0]]) & ~e[0].must & e[1]]
            most = queue.course.capacity - taken
            least = most if queue.undecided.stop <= len(queue.tiers) else queue.course.lower_quota - taken
            askers = [(tier, level) for agent, bit, tier, level in undecided if asking[agent] & bit]
            if undecided and (askers or least > 0 or most < len(undecided)):
                self.lossless &= all(level < tier for tier, level in askers)
                links = range(self.count, self.count + len(undecided))
                most = max(0, min(most, len(links) + 1))
                self.lines.append(Line(queue, links, max(0, min(least, most)), most))
                self.count = links.stop
                for (agent, bit, _, _), link in zip(undecided, links):
                    self.of[agent][bit] = link
