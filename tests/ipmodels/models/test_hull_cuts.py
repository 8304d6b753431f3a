import itertools
import random

import numpy as np

from ipmodels import Model
from ipmodels.models.cutoffs import CutoffRows
from ipmodels.models.hull_cuts import violated_cuts
from tests.support.samples import ranking


def test_cuts_separate_fractional_points_and_keep_every_whole_solution():
    fired = 0
    for seed in range(120):
        rng, model = random.Random(seed), Model()
        tiers = ranking(rng, "abcde", rng.choice([0, 0.4]))
        holds = {student: model.binary() for student in "abcde"}
        capacity, undecided = rng.randint(1, 3), range(rng.randint(0, 2), rng.choice([len(tiers), len(tiers) + 1]))
        model.at_most(sum(holds.values()), capacity)
        cutoffs = CutoffRows(model, ("course", "c"), tiers, holds, capacity=capacity, undecided=undecided).for_cuts()
        program = model.program()
        whole = [v for v in itertools.product((0, 1), repeat=program.columns) if program.satisfied_by(np.array(v))]
        for cutoff in cutoffs if whole else ():
            point = [rng.random() for _ in holds] + sorted(rng.random() for _ in range(program.columns - 5))
            for cut in violated_cuts(cutoff, point):
                assert cut.at(point) > 0
                assert all(cut.at(values) <= 0 for values in whole)
                fired += 1
            mixture = [sum(column) / 3 for column in zip(*rng.choices(whole, k=3))]
            assert not list(violated_cuts(cutoff, mixture))
    assert fired > 60
