"""A program written against the release's exports keeps working."""

import pytest

import ipmodels
from combinatorial.algorithms import ALGORITHMS
from tests.release.surface import FILES, broken_calls, broken_members, imported, members, parameters, recorded

API, NAMES = recorded("api"), recorded("names")


def test_every_export_is_still_exported_and_is_what_its_module_defines():
    assert set(NAMES["exports"]) <= set(ipmodels.__all__)
    paths = {path.rpartition(".")[2]: path for path in API}
    assert [name for name in NAMES["exports"] if getattr(ipmodels, name) is not imported(paths[name])] == []


def test_every_algorithm_keeps_its_name():
    assert set(NAMES["algorithms"]) <= set(ALGORITHMS)


@pytest.mark.parametrize("path", API)
def test_parameters_attributes_and_methods_are_kept(path):
    assert list(broken_members(API[path], members(imported(path)))) == []


def test_attributes_that_only_an_object_has_are_kept():
    form = ipmodels.formulate(FILES / "courses.json", stability="none")
    form.model.at_most(form.of_item("c1") + form.of_item("c2") + form.of_item("c3"), 1)
    assert isinstance(form.model, ipmodels.Model) and ipmodels.solve(form).size == 1
    assert ipmodels.enumerate_matchings(FILES / "courses.json").stability == "pair-size"
    assert [fault.cause for fault in ipmodels.InputError("why").faults] == ["why"]


@pytest.mark.parametrize(
    ("changed", "breaks"),
    [
        (lambda a, b=1, *, c=2: 0, False),
        (lambda a=0, b=1, new=0, *, newer=0, c=2: 0, False),
        (lambda a, b=1: 0, True),
        (lambda a, new=0, b=1, *, c=2: 0, True),
        (lambda a, *, b=1, c=2: 0, True),
        (lambda a, b=1, *, c=3: 0, True),
        (lambda a, b, *, c=2: 0, True),
        (lambda a, b=1, *, c=2, new: 0, True),
    ],
)
def test_the_comparison_allows_additions_and_nothing_else(changed, breaks):
    assert any(broken_calls(parameters(lambda a, b=1, *, c=2: 0), parameters(changed))) == breaks
