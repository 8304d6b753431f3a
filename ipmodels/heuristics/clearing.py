"""A quick way to a stable matching, or from a nearly stable one. What it finds is only a candidate until checked."""

import random
from collections import deque

from combinatorial.matching import Matching, by_student
from combinatorial.runtime.deadline import Deadline
from ipmodels.presolve.bundles import bits
from ipmodels.presolve.domains import Agent, Market
from ipmodels.presolve.moves import blocking_moves

RETHINKS_PER_STUDENT = 60
GREEDY_RETHINKS = 12


class Clearing:
    """Move each course's cutoff until demand meets it: in past the overflow, out while seats are free.

    Every student holds a bundle that nothing offered to her blocks, so the matching is stable if
    this comes to rest. It need not, since a stable matching need not exist.
    """

    def __init__(self, market: Market, deadline: Deadline, seed: int, start: Matching | None = None) -> None:
        """Students keep their bundles in `start` for as long as they can."""
        self.market, self.deadline, self.rng = market, deadline, random.Random(seed)
        given = by_student(start or ())
        self.held = {agent: agent.chooser.mask(given[name]) for name, agent in market.agents.items()}
        self.offered = {agent: agent.fitting for agent in self.held}
        self.rethinks = dict.fromkeys(self.held, 0 if start is None else GREEDY_RETHINKS)
        self.unsettled = deque(market.queues)
        self.lines, self.load, self.cutoff = {}, {}, {}
        for name, queue in market.queues.items():
            deadline.check()
            # Ties are broken in favour of those who hold a seat.
            entries = sorted(queue.entries, key=lambda entry: (entry[2], not self.held[entry[0]] & entry[1]))
            line = self.lines[name] = [(agent, bit) for agent, bit, _, _ in entries]
            holders = [place for place, (agent, bit) in enumerate(line, 1) if self.held[agent] & bit]
            self.load[name] = len(holders)
            self.cutoff[name] = len(line) if start is None else max(holders, default=0)
            for agent, bit in line[self.cutoff[name] :]:
                self.offered[agent] &= ~bit

    def run(self) -> Matching | None:
        budget = RETHINKS_PER_STUDENT * (len(self.offered) + 10)
        for agent in self.offered:
            self._rethink(agent)
        while self.unsettled and budget > 0:
            self.deadline.check()
            name = self.unsettled.popleft()
            line, capacity = self.lines[name], self.market.queues[name].course.capacity
            while budget > 0:
                if self.load[name] > capacity:
                    self.cutoff[name] -= 1
                    agent, bit = line[self.cutoff[name]]
                    self.offered[agent] &= ~bit
                    if not self.held[agent] & bit:
                        continue
                elif self.load[name] < capacity and self.cutoff[name] < len(line):
                    agent, bit = line[self.cutoff[name]]
                    self.cutoff[name] += 1
                    self.offered[agent] |= bit & agent.fitting
                else:
                    break
                self._rethink(agent)
                budget -= 1
        if budget <= 0:
            return None
        return tuple((agent.chooser.id, c) for agent, held in self.held.items() for c in agent.chooser.names(held))

    def _rethink(self, agent: Agent) -> None:
        self.deadline.check()
        before, after = self.held[agent], self._choose(agent)
        self.held[agent] = after
        self.rethinks[agent] += before != after
        for j in bits(before ^ after):
            course = agent.chooser.courses[j]
            self.load[course] += 1 if after >> j & 1 else -1
            self.unsettled.append(course)

    def _choose(self, agent: Agent) -> int:
        """Her best courses in turn, which is stable under every notion; if that keeps changing, any stable bundle."""
        chooser, offered, notion = agent.chooser, self.offered[agent], self.market.problem.stability
        if self.rethinks[agent] < GREEDY_RETHINKS:
            return chooser.greedy(bits(offered))
        bundle = self.held[agent] & offered
        if notion == "none":
            return bundle
        if bundle != self.held[agent] and self.rethinks[agent] > GREEDY_RETHINKS + 3:
            order = list(bits(offered))
            self.rng.shuffle(order)
            bundle = chooser.greedy(order)
        while move := next(blocking_moves(chooser, notion, bundle, offered, self.deadline), None):
            self.deadline.check()
            bundle ^= move[0] | move[1]
        return bundle
