"""Large neighbourhood search: free a few related students, hold the rest, and solve what is left."""

import random
from collections.abc import Callable

import numpy as np

from combinatorial.matching import Matching, by_item, by_student
from combinatorial.runtime.deadline import Deadline
from ipmodels.backends.attempt import Attempt
from ipmodels.backends.registry import run
from ipmodels.engine.incumbent import Record
from ipmodels.formulation import Formulation
from ipmodels.program import Program, Values

SECONDS_EACH = 0.6
TIGHTENINGS = 4


class NeighbourhoodSearch:
    """Only ever offers matchings to the record, so it has no part in a proof. Its steps depend on the clock."""

    def __init__(
        self,
        form: Formulation,
        record: Record,
        seed: int,
        encode: Callable[[Program, Matching, Deadline], Values | None],
    ) -> None:
        self.form, self.record, self.encode = form, record, encode
        self.instance, self.rng = form.problem.instance, random.Random(seed)
        self.size = 30.0

    def run(self, program_of: Callable[[int], Program], stage: int, deadline: Deadline) -> None:
        program, values, matching = program_of(stage), None, self.record.matching
        owners = self._owners()
        freed, tightenings = list[str](), 0
        while matching is not None and not deadline.expired and not self.record.proved(stage):
            if values is None and (values := self.encode(program, matching, deadline)) is None:
                return
            freed = freed or self._related(matching)
            free = np.ones(program.columns, dtype=bool)
            for student in owners.keys() - set(freed):
                free[owners[student]] = False
            rest = program.restricted(free, values)
            # Without a start the solver may end elsewhere on a plateau, which opens up new moves.
            start = values[free] if self.rng.random() < 0.5 else None
            attempt = Attempt(rest, Deadline(SECONDS_EACH, deadline), 1, self.rng.randrange(2**30), start, hurried=True)
            run("cpsat", attempt)
            self.size *= 1.08 if attempt.settled and attempt.deadline.remaining > SECONDS_EACH / 2 else 1 / 1.08
            self.size = min(max(self.size, 4), len(self.instance.students) * 0.7)
            if attempt.values is None or attempt.value < program.value(values):
                freed = []
                continue
            trial = values.copy()
            trial[free] = attempt.values
            candidate = self.form.decode(listed := trial.tolist())
            if self.form.tighten(candidate, listed):
                program, owners, values = program_of(stage), self._owners(), None
                for mended in self.form.mend(candidate):
                    self.record.offer(mended)
                matching, tightenings = self.record.matching, tightenings + 1
                if tightenings % TIGHTENINGS:
                    continue
                self.size /= 1.3
            else:
                if program.value(trial) > self.record.scores[stage]:
                    self.record.accept(candidate)
                values, matching = trial, candidate
            freed = []

    def _owners(self) -> dict[str, list[int]]:
        """Each student's columns. The others, such as cutoffs, are always free."""
        owners: dict[str, list[int]] = {}
        for column, name in enumerate(self.form.model.column_names):
            if name[0] in ("x", "bundle", "over"):
                owners.setdefault(str(name[1]), []).append(column)
        return owners

    def _related(self, matching: Matching) -> list[str]:
        """Some students who could take more, those who hold what they list, and applicants for free seats."""
        instance, rng = self.instance, self.rng
        held, holders = by_student(matching), by_item(matching)
        listing = [student for student in instance.students if student.preferences]
        short = [
            s.id
            for s in listing
            if len(held[s.id]) < len(instance.rank[s.id])
            and sum(instance.item[item].credits for item in held[s.id]) < getattr(s, "max_credits", 1)
        ] or [s.id for s in listing]
        roomy = [i.id for i in instance.items if len(holders[i.id]) < min(i.capacity, len(instance.applicants[i.id]))]
        chosen = rng.sample(short, min(len(short), 1 + int(self.size / 5)))
        seen = set(chosen)
        for _ in range(int(self.size * 10)):
            if roomy and rng.random() < 0.3:
                among = instance.applicants[rng.choice(roomy)]
            else:
                among = holders[rng.choice(list(instance.rank[rng.choice(chosen)]))]
            if among and (student := rng.choice(among)) not in seen and len(seen) < self.size:
                seen.add(student)
                chosen.append(student)
        return chosen
