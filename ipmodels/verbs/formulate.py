"""`formulate`."""

from collections.abc import Iterable

from combinatorial.matching import Pair
from combinatorial.runtime.collector import rare_collection
from combinatorial.runtime.deadline import NEVER
from ipmodels.formulation import Formulation
from ipmodels.models.building import build
from ipmodels.steps.settings import Settings
from ipmodels.verbs.load import Loadable, load
from ipmodels.verbs.pose import Objectives, pose


@rare_collection()
def formulate(
    instance: Loadable,
    *,
    stability: str | None = None,
    objective: Objectives = None,
    closures: bool = False,
    ranks: str = "standard",
    force: Iterable[Pair] = (),
    forbid: Iterable[Pair] = (),
    formulation: str = "auto",
) -> Formulation:
    """Build the model of a problem, to add constraints of your own and then `solve` it.

    Every stable matching is a solution of this model. Your constraints choose among those
    matchings: they do not change which ones are stable.

    >>> from ipmodels import solve
    >>> form = formulate({"kind": "projects", "projects": [{"id": "p", "capacity": 2}],
    ...     "students": [{"id": "ann", "preferences": ["p"]}, {"id": "bo", "preferences": ["p"]}]})
    >>> form.model.at_most(form.pair("ann", "p") + form.pair("bo", "p"), 1)
    >>> solve(form).size
    1
    """
    goal = pose(load(instance), stability, objective, closures, ranks, force, forbid)
    return build(goal, NEVER, Settings(formulation=formulation).textbook, private=False)
