"""Reinforced belief propagation brings the students' side and the courses' side to agree on a matching."""

import numpy as np

from combinatorial.matching import Matching
from combinatorial.runtime.deadline import Deadline
from ipmodels.decomposition.open_pairs import Weights
from ipmodels.decomposition.sides import Sides, sides_of
from ipmodels.heuristics.clearing import Clearing
from ipmodels.steps.step import Heuristic, TakesMatchings
from ipmodels.steps.workspace import Workspace

TEMPERATURE = 0.12
"""In units of a typical pair's worth. It was tuned on the `university` family."""
LONG_RUNS_FROM = 5000
"""In open pairs. Below this a solver closes the gap sooner than a second run would."""


def propagate(sides: Sides, rounds: int, seed: int, deadline: Deadline) -> Matching:
    """The students' choices once beliefs have hardened. A few courses may still disagree."""
    students, temperature = sides.students, TEMPERATURE * sides.scale

    def levelled(weights: Weights) -> Weights:
        return np.maximum(weights - weights.max(axis=0), -40 * temperature)

    conviction = np.random.default_rng(seed).random((3, sides.pairs.count)) * temperature / 15
    to_students, to_courses = np.zeros((2, 3, sides.pairs.count))
    for done in range(rounds):
        if deadline.expired:
            break
        wanted = students.chances(to_students + conviction, temperature)
        to_courses = (to_courses + levelled(temperature * np.log(wanted + 1e-300) - to_students)) / 2
        given = sides.courses.chances(to_courses, temperature)
        to_students = (to_students + levelled(temperature * np.log(given) - to_courses)) / 2
        conviction = levelled(conviction + 20 * done / rounds**2 * levelled(to_students + to_courses))
        if min(wanted.max(axis=0).min(), (wanted * given).sum(axis=0).min()) > 0.8:
            break
    chosen = np.lexsort((-students.scores(to_students + conviction), students.owner))[students.first]
    choices = zip(students.domains, chosen.tolist())
    return tuple((own.space.id, c) for own, choice in choices for c in own.space.names(students.bundles[choice]))


def _step(rounds_if_small: int, rounds_if_large: int) -> Heuristic:
    def rounds(work: Workspace) -> int:
        sides = sides_of(work)
        return 0 if sides is None else rounds_if_small if sides.pairs.count < LONG_RUNS_FROM else rounds_if_large

    def run(work: Workspace, incumbent: TakesMatchings, deadline: Deadline) -> None:
        if (sides := sides_of(work)) is not None:
            # Beliefs are cut short in time for what they have reached to be cleared and checked.
            nearly = propagate(sides, rounds(work), work.settings.seed, Deadline(deadline.remaining * 0.85, deadline))
            incumbent.offer(Clearing(sides.domains, deadline, work.settings.seed, nearly).run())

    return Heuristic("belief propagation", lambda work, _: rounds(work), run)


BRIEF, LONGER, LONGEST = _step(300, 100), _step(0, 600), _step(0, 2000)
