"""A search in stints. Each depends on its number alone, so the outcome is the same on any number of workers."""

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import count, islice, takewhile

from combinatorial.generators.sampling import Draws
from combinatorial.runtime.deadline import Deadline, OutOfTime
from combinatorial.spaces.bounds import Bounds
from combinatorial.spaces.drawing import draw
from combinatorial.spaces.listing import all_sketches
from combinatorial.spaces.mutation import Nudger
from combinatorial.spaces.sketch import Sketch
from ipmodels.research.distances import GUIDES
from ipmodels.research.isolation import child
from ipmodels.research.properties import BySolver, Hit, Question
from ipmodels.research.workers import Workers

WALK, BATCH = 5000, 500
"""The instances in a random stint, and in an exhaustive one."""
TEMPERATURE = 0.07
GRACE_SECONDS = 2


@dataclass
class Catch:
    examined: int = 0
    best: tuple[Sketch, Hit] | None = None
    finished: bool = False

    def offer(self, sketch: Sketch, hit: Hit | None) -> None:
        if hit is not None and (self.best is None or (hit.ratio or 0) < (self.best[1].ratio or 0)):
            self.best = sketch, hit

    @property
    def is_final(self) -> bool:
        """Whether nothing could be better."""
        return self.best is not None and not self.best[1].ratio


@dataclass(frozen=True)
class Stint:
    """Examines `sketches` or, if there are none, walks at random for `steps` instances."""

    number: int
    question: Question
    bounds: Bounds
    seconds: float
    seed: int = 0
    steps: int = 0
    sketches: list[Sketch] = field(default_factory=list)

    def run(self, parent: Deadline | None = None) -> Catch:
        catch, oracle = Catch(), BySolver(Deadline(self.seconds, parent))
        with contextlib.suppress(OutOfTime):
            listed = ((sketch, self.question(sketch.instance(), oracle)) for sketch in self.sketches)
            for sketch, hit in listed if self.sketches else islice(self._walk(oracle), self.steps):
                catch.examined += 1
                catch.offer(sketch, hit)
                if catch.is_final:
                    break
                oracle.deadline.check()
            catch.finished = True
        return catch

    def _walk(self, oracle: BySolver) -> Iterator[tuple[Sketch, Hit | None]]:
        """Fresh draws until one shows promise, and from there small changes, kept by Metropolis's rule."""
        question, draws = self.question, Draws(self.seed * 2**32 + self.number)
        nudge, guide = (
            Nudger(self.bounds, draws),
            None if callable(question.property) else GUIDES.get(question.property),
        )
        here, height = None, 1.0
        while True:
            sketch = draw(self.bounds, draws) if here is None else nudge(here)
            if sketch == here and draws.random() < 0.99:
                continue
            instance = sketch.instance()
            distance = guide(question, instance, oracle) if guide else None
            hit = None if distance else question(instance, oracle)
            yield sketch, hit
            if distance is None:
                distance = 1 if hit is None else float(hit.ratio or 0)
            if distance < 1 and (distance <= height or draws.random() < math.exp((height - distance) / TEMPERATURE)):
                here, height = sketch, distance


def _in_child(stint: Stint) -> Catch:
    catch: Catch = child().call(Stint.run, stint)
    return catch


@dataclass
class Hunt:
    question: Question
    bounds: Bounds
    deadline: Deadline
    tries: float
    listed_all: bool = False

    def random(self, seed: int) -> Iterator[Stint]:
        for number in takewhile(lambda number: number * WALK < self.tries, count()):
            steps = int(min(WALK, self.tries - number * WALK))
            yield Stint(number, self.question, self.bounds, self.deadline.remaining, seed, steps)

    def exhaustive(self) -> Iterator[Stint]:
        sketches = all_sketches(self.bounds, self.deadline)
        with contextlib.suppress(OutOfTime):
            for number in count():
                batch = list(islice(sketches, int(max(0, min(BATCH, self.tries - number * BATCH)))))
                if not batch:
                    self.listed_all = next(sketches, None) is None
                    return
                yield Stint(number, self.question, self.bounds, self.deadline.remaining, sketches=batch)

    def run(self, stints: Iterable[Stint], workers: Workers | None, progress: Callable[[int], None] | None) -> Catch:
        """`finished` means that every instance within the bounds was examined."""
        catches: dict[int, Catch] = {}
        last, handed_out, examined = math.inf, 0, 0

        def wanted() -> Iterator[Stint]:
            nonlocal handed_out
            for stint in takewhile(lambda _: math.isinf(last) and not self.deadline.expired, stints):
                handed_out += 1
                yield stint

        for stint, catch in self._catches(wanted(), workers):
            catches[stint.number], examined = catch, examined + catch.examined
            last = min(last, stint.number) if catch.is_final else last
            if progress is not None:
                progress(examined)
            if math.isfinite(last) and all(number in catches for number in range(int(last))):
                break
        whole = Catch(finished=self.listed_all and sum(catch.finished for catch in catches.values()) == handed_out)
        for catch in (catches[number] for number in sorted(catches) if number <= last):
            whole.examined += catch.examined
            if catch.best is not None:
                whole.offer(*catch.best)
        return whole

    def _catches(self, stints: Iterator[Stint], workers: Workers | None) -> Iterator[tuple[Stint, Catch]]:
        if workers is None:
            return ((stint, stint.run(self.deadline)) for stint in stints)
        # Stints end by themselves at the time limit, and are given a moment to report. Ctrl-C is not waited out.
        return ((stint, done.result()) for stint, done in workers.map(_in_child, stints, _Grace(self.deadline)))


class _Grace(Deadline):
    def __init__(self, of: Deadline) -> None:
        super().__init__(of.remaining + GRACE_SECONDS)
        self._of = of

    @property
    def expired(self) -> bool:
        return self._of.expired and not 0 < self.remaining <= GRACE_SECONDS + 0.01
