"""Files that the release wrote open whole."""

import json
import shutil

import pandas
import pytest

import ipmodels
from tests.release.surface import FILES, content, cut_to, recorded

INSTANCES = recorded("instances")


@pytest.mark.parametrize("name", INSTANCES)
def test_an_instance_reads_as_it_did(name):
    options, was = INSTANCES[name]
    assert cut_to(was, content(ipmodels.load(FILES / name, **options))) == was


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("kind", ["courses", "projects"])
def test_a_result_gives_back_its_matching(kind, suffix):
    was = json.loads((FILES / f"{kind}-result.json").read_text(encoding="utf-8"))
    files = FILES / f"{kind}.json", FILES / f"{kind}-result.{suffix}"
    pairs = [[each.student, item] for each in ipmodels.explain(*files) for item in each.assigned]
    assert sorted(pairs) == sorted(was["matching"])
    assert ipmodels.check(*files, stability=was["stability"])


@pytest.mark.parametrize("missing", [0, 1])
def test_an_experiment_resumes_without_redoing_its_cases(missing, tmp_path):
    journal = shutil.copytree(FILES / "experiment", tmp_path / "out") / "journal.jsonl"
    lines = journal.read_bytes().splitlines(keepends=True)
    kept = lines[: len(lines) - missing]
    journal.write_bytes(b"".join(kept))
    table = ipmodels.experiment(FILES / "grid.toml", out=tmp_path / "out", workers=1)
    now = journal.read_bytes().splitlines(keepends=True)
    assert table.attrs["complete"] and len(now) == len(lines) and now[: len(kept)] == kept
    for name in ("rows.csv", "means.csv"):
        was, written = pandas.read_csv(FILES / "experiment" / name), pandas.read_csv(tmp_path / "out" / name)
        assert len(written) == len(was) and set(was.columns) <= set(written.columns)
        if not missing:
            pandas.testing.assert_frame_equal(written[was.columns], was)
