"""A script written against the release's commands keeps working."""

import shutil

import pytest

from tests.release.surface import FILES, broken_keys, broken_words, commands, cut_to, keys, outcome, recorded

FLAGS, OUTCOMES = recorded("flags"), recorded("outcomes")


@pytest.mark.parametrize("name", FLAGS)
def test_arguments_and_flags_are_kept(name):
    assert list(broken_words(FLAGS[name], commands()[name])) == []


@pytest.mark.parametrize("line", OUTCOMES)
def test_exit_codes_and_json_keys_are_kept(line, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FILES, tmp_path / "files"))
    was, (code, document) = OUTCOMES[line], outcome(line)
    assert code == was["code"]
    assert list(broken_keys(was["keys"], keys(document))) == []
    assert cut_to(was["values"], document or {}) == was["values"]


def test_the_comparison_of_flags_allows_additions_and_nothing_else():
    flag = {"values": 1, "repeatable": True, "required": False, "default": "0"}
    assert not any(broken_words({"--a": flag}, {"--a": flag, "--b": flag}))
    assert any(broken_words({"--a": flag}, {"--b": flag}))
    assert any(broken_words({"--a": flag}, {"--a": flag, "--b": flag | {"required": True}}))
    for change in {"values": 0}, {"repeatable": False}, {"required": True}, {"default": "1"}:
        assert any(broken_words({"--a": flag}, {"--a": flag | change}))


def test_the_comparison_of_keys_allows_additions_and_nothing_else():
    old = keys({"rows": [{"size": 1}]})
    assert not any(broken_keys(old, keys({"rows": [{"size": 2.5, "new": 0}], "newer": None})))
    for changed in {"rows": [{}]}, {"rows": [{"size": "1"}]}, {"rows": [{"size": None}]}, {"size": 1}:
        assert any(broken_keys(old, keys(changed)))
