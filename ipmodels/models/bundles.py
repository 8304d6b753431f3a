"""A student whose options are listed: one binary for each bundle."""

from ipmodels.formulation import Formulation
from ipmodels.model import ONE, Linear, total
from ipmodels.presolve.bundles import bits
from ipmodels.presolve.domains import Agent


def choose_one_bundle(form: Formulation, agent: Agent, sparse: bool) -> dict[int, Linear]:
    """She gets exactly one of her bundles, and holds a course when that bundle has it.

    With `sparse` that sum gets a column of its own, which pays where many rows use it.
    """
    chooser, options = agent.chooser, agent.options or {}
    if len(options) == 1:
        gets = dict.fromkeys(options, ONE)
    else:
        gets = {bundle: form.model.binary(("bundle", chooser.id, bundle)) for bundle in options}
        form.model.equal(total(gets.values()), 1, ("one_bundle", chooser.id))
    for j in bits(agent.may):
        with_it = [chosen for bundle, chosen in gets.items() if bundle >> j & 1]
        held = ONE if len(with_it) == len(gets) else total(with_it)
        if sparse and len(held.terms) > 1:
            summed, held = held, form.model.binary(("x", chooser.id, chooser.courses[j]))
            form.model.equal(held, summed, ("holds", chooser.id, chooser.courses[j]))
        form.holds[chooser.id][chooser.courses[j]] = held
    return gets


def forbid_blocked_bundles(
    form: Formulation, agent: Agent, gets: dict[int, Linear], refused: dict[int, Linear]
) -> None:
    """If she gets a bundle that a set of courses would block, one of them can refuse her."""
    options, name = agent.options or {}, agent.chooser.id
    for blocker in sorted({blocker for blockers in options.values() for blocker in blockers}):
        form.deadline.check()
        blocked = (gets[bundle] for bundle, own in options.items() if any(not b & ~blocker for b in own))
        ways_out = [refused[j] for j in bits(blocker)] + [form.excused.get(name, 0)]
        form.model.at_most(total(blocked), total(ways_out), ("unblocked", name, blocker))
