"""The kind of step that has a part in a proof. No heuristic may import this."""

from typing import Protocol

from ipmodels.result import Proof
from ipmodels.steps.step import Step, TakesMatchings


class TakesBounds(TakesMatchings, Protocol):
    def bound(self, value: float, proof: Proof, stage: int | None = None) -> None:
        """No matching does better at the stage in hand, given the optima before it. Minus infinity: there is none."""


class Prover(Step[TakesBounds]):
    pass
