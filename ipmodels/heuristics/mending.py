"""Makes a candidate from a solution that broke a row which the model had left out."""

from combinatorial.algorithms.envy_cycles import rotate_envy_cycles
from combinatorial.matching import Matching
from combinatorial.projects.instance import ProjectInstance
from ipmodels.heuristics.clearing import Clearing
from ipmodels.steps.workspace import Workspace


def mended(work: Workspace, matching: Matching) -> Matching | None:
    if isinstance(work.instance, ProjectInstance):
        return rotate_envy_cycles(work.instance, matching)
    return None if work.domains is None else Clearing(work.domains, work.form.deadline, 0, matching).run()
