import re
from collections import Counter
from pathlib import Path

import pytest

from ipmodels import convert, load
from tests.support.command import command, refusal

BIDS = Path(__file__).parent / "samples" / "bids.cat"
LISTS = {
    "soc": [["a", "b", "c"], ["c", "b", "a"], ["a", "b", "c"]],
    "soi": [["a"], ["b", "a"], ["b", "a"], ["a"]],
    "toc": [[["a", "b"], "c"], ["c", "b", "a"], [["b", "a"], "c"]],
    "toi": [["c"], [["a", "b"]], ["c"]],
}


def written(folder, lists, suffix):
    students = [{"id": f"s{n}", "preferences": own} for n, own in enumerate(lists, 1)]
    instance = load({"kind": "projects", "students": students, "projects": [{"id": p, "capacity": 1} for p in "abc"]})
    return instance, convert(instance, folder / f"x.{suffix}")


def edited(folder, old, new):
    (path := folder / "x.cat").write_text(BIDS.read_text().replace(old, new))
    return path


def test_categories_are_ties_and_no_is_not_acceptable():
    first = {"Alder": 1, "Cedar": 2}
    assert load(BIDS).rank == {"s1": first, "s2": first, "s3": {"Alder": 1, "Birch": 1}, "s4": {}}


@pytest.mark.parametrize(
    ("unwanted", "kept"), [("maybe", ["Alder"]), (2, ["Alder"]), ("none", ["Alder", "Cedar", "Birch"])]
)
def test_unwanted_takes_a_name_a_number_or_none(unwanted, kept):
    assert list(load(BIDS, unwanted=unwanted).rank["s1"]) == kept


def test_unclear_categories_are_asked_about_and_the_advice_works(tmp_path):
    path = edited(tmp_path, ": No", ": If need be")
    (advice,) = re.findall(r'--unwanted "(.*?)"', refusal("solve", path))
    assert load(path, unwanted=advice).rank == load(BIDS).rank
    assert 'there is no category "Mabye". Did you mean "Maybe"?' in refusal("solve", path, "--unwanted", "Mabye")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2: 1,3,2", "2: 1,3", "line 12: expected 3 categories, but found 2"),
        ("2: 1,3,2", "2: 1,3,1", 'line 12: "Alder" is listed twice'),
        ("# NUMBER CATEGORIES: 3\n", "", '"# NUMBER CATEGORIES: ..." is missing'),
    ],
)
def test_broken_categories_are_refused(tmp_path, old, new, message):
    assert message in refusal("solve", edited(tmp_path, old, new))


@pytest.mark.parametrize("kind", LISTS)
def test_equal_orders_share_a_line_and_students_keep_their_ids(tmp_path, kind):
    instance, path = written(tmp_path, LISTS[kind], kind)
    lines = path.read_text().splitlines()
    assert f"# DATA TYPE: {kind}" in lines and sum(not line.startswith("#") for line in lines) == 2
    assert load(path).rank == instance.rank


def test_a_name_of_another_type_gets_a_warning(tmp_path):
    _, path = written(tmp_path, LISTS["soc"], "soc")
    outcome = command("convert", path, tmp_path / "y.toi")
    assert outcome.code == 0 and "type soc" in outcome.err
    assert {"# FILE NAME: y.toi", "# DATA TYPE: soc"} <= {*(tmp_path / "y.toi").read_text().splitlines()}


def test_an_order_of_voters_that_no_longer_fits_is_refused(tmp_path):
    _, path = written(tmp_path, LISTS["soc"], "soc")
    path.write_text(path.read_text().replace("VOTER: 1,2,1", "VOTER: 1,2,2"))
    assert "does not agree with the counts" in refusal("solve", path)


@pytest.mark.parametrize("kind", LISTS)
def test_preflibtools_finds_every_voter_and_no_fault(tmp_path, kind):
    peer, sanity = map(pytest.importorskip, ("preflibtools.instances", "preflibtools.instances.sanity"))
    instance, path = written(tmp_path, LISTS[kind], kind)
    theirs = peer.OrdinalInstance(str(path))
    assert sanity.metadata(theirs) + sanity.orders(theirs) == []
    orders = (tuple(frozenset(map(theirs.alternatives_name.get, t)) for t in order) for order in theirs.full_profile())
    assert Counter(orders) == Counter(tuple(map(frozenset, s.preferences)) for s in instance.students)
    theirs.write(str(again := tmp_path / f"again.{kind}"))
    headers = [re.findall(r"^# (.*?):", each.read_text(), re.MULTILINE) for each in (path, again)]
    assert headers[0][:-1] == headers[1]


def test_categories_that_preflibtools_wrote_are_read(tmp_path):
    theirs = pytest.importorskip("preflibtools.instances").CategoricalInstance(str(BIDS))
    theirs.write(str(path := tmp_path / "x.cat"))
    assert sorted(map(sorted, load(path).rank.values())) == sorted(map(sorted, load(BIDS).rank.values()))


@pytest.mark.parametrize("flag", ["--scale=a,b", "--unwanted=No", "--unlisted=last"])
@pytest.mark.parametrize("suffix", ["json", "soc"])
def test_an_option_that_would_mean_nothing_is_refused(tmp_path, flag, suffix):
    _, path = written(tmp_path, LISTS["soc"], suffix)
    assert f"{flag.partition('=')[0]} cannot apply" in refusal("solve", path, flag)
