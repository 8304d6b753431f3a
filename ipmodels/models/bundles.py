"""A student whose options are listed: one binary for each bundle."""

from ipmodels.formulation import Formulation
from ipmodels.model import ONE, Linear, total
from ipmodels.presolve.bundles import bits
from ipmodels.presolve.domains import StudentDomain


def choose_one_bundle(form: Formulation, domain: StudentDomain, sparse: bool) -> dict[int, Linear]:
    """She gets exactly one of her bundles, and holds a course when that bundle has it.

    With `sparse` that sum gets a column of its own, which pays where many rows use it.
    """
    space, options = domain.space, domain.options or {}
    if len(options) == 1:
        gets = dict.fromkeys(options, ONE)
    else:
        gets = {bundle: form.model.binary(("bundle", space.id, bundle)) for bundle in options}
        form.model.equal(total(gets.values()), 1, ("one_bundle", space.id))
    for j in bits(domain.may):
        with_it = [chosen for bundle, chosen in gets.items() if bundle >> j & 1]
        held = ONE if len(with_it) == len(gets) else total(with_it)
        if sparse and len(held.terms) > 1:
            summed, held = held, form.model.binary(("x", space.id, space.courses[j]))
            form.model.equal(held, summed, ("holds", space.id, space.courses[j]))
        form.holds[space.id][space.courses[j]] = held
    return gets


def forbid_blocked_bundles(
    form: Formulation, domain: StudentDomain, gets: dict[int, Linear], refused: dict[int, Linear]
) -> None:
    """If she gets a bundle that a set of courses would block, one of them can refuse her."""
    options, name = domain.options or {}, domain.space.id
    for blocker in sorted({blocker for blockers in options.values() for blocker in blockers}):
        form.deadline.check()
        blocked = (gets[bundle] for bundle, own in options.items() if any(not b & ~blocker for b in own))
        ways_out = [refused[j] for j in bits(blocker)] + [form.excused.get(name, 0)]
        form.model.at_most(total(blocked), total(ways_out), ("unblocked", name, blocker))
