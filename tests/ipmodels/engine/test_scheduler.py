import re
import threading

import pytest

from combinatorial.runtime.deadline import Deadline
from ipmodels import Course, CourseInstance, Proof, Status, Student, generate, solve
from ipmodels.engine import table
from ipmodels.steps.proving import Prover
from ipmodels.steps.step import Heuristic, Turn
from ipmodels.verbs.pose import pose
from tests.support.command import command, refusal
from tests.support.samples import ROOT, failure
from tests.support.steps import run_steps

GOAL = pose(
    CourseInstance([Student("s", 1, ["a", "b"])], [Course("a", 1), Course("b", 1)]),
    stability="none",
    objective="credits,cost",
)


def always(*_):
    return True


def test_steps_take_their_turns_in_order_until_the_value_meets_the_bound():
    turns = []

    def noting(name, turn, then=lambda *_: None):
        return Prover(name, always, lambda work, own, _: (turns.append((name, work.stage)), then(work, own)), turn)

    def advance(work, incumbent):
        incumbent.offer((("s", "ba"[work.stage]),))
        if work.stage and turns.count(("last", 1)) == 2:
            incumbent.bound(-1, Proof.EXACT)

    skipped = Prover("skipped", lambda *_: False, lambda *_: pytest.fail("it does not apply"))
    steps = (
        noting("once", Turn.ONCE),
        skipped,
        noting("each", Turn.EACH_STAGE),
        noting("last", Turn.UNTIL_PROVED, advance),
    )
    _, incumbent = run_steps(GOAL, *steps)
    assert turns == [("once", 0), ("each", 0), ("last", 0), ("each", 1), ("last", 1), ("last", 1)]
    assert (incumbent.status, incumbent.matching) == (Status.OPTIMAL, (("s", "a"),))


def test_a_heuristic_cannot_set_a_bound_or_pass_off_an_invalid_matching():
    with pytest.raises(AttributeError, match="bound"):
        run_steps(GOAL, Heuristic("bold", always, lambda _, incumbent, __: incumbent.bound(0, Proof.EXACT)))
    greedy = Heuristic("greedy", always, lambda _, incumbent, __: incumbent.offer((("s", "a"), ("s", "b"))))
    assert run_steps(GOAL, greedy)[1].status is Status.UNKNOWN


@pytest.mark.parametrize(("threads", "left", "status"), [(1, 1, Status.UNKNOWN), (3, 2, Status.FEASIBLE)])
def test_a_step_alongside_takes_a_spare_core_and_ends_the_other_if_it_closes_the_stage(threads, left, status):
    seen = []

    def wait(work, _, parent):
        with work.sharing_cores(parent) as (deadline, own):
            seen.append(own)
            while own < threads and not deadline.expired:
                threading.Event().wait(0.01)

    beside = Heuristic("beside", always, lambda _, incumbent, __: incumbent.offer((("s", "b"),)), Turn.ALONGSIDE)
    assert run_steps(GOAL, beside, Prover("long", always, wait), threads=threads)[1].status is status
    assert seen == [left]


def test_a_spare_core_goes_on_to_the_next_step():
    def wait(work, incumbent, parent):
        with work.sharing_cores(Deadline(30, parent)) as (deadline, _):
            while not deadline.expired:
                threading.Event().wait(0.01)

    idle = Heuristic("idle", always, lambda *_: None, Turn.ALONGSIDE)
    beside = Heuristic("beside", always, lambda _, incumbent, __: incumbent.offer((("s", "b"),)), Turn.ALONGSIDE)
    assert run_steps(GOAL, idle, beside, Prover("long", always, wait), threads=2)[1].status is Status.FEASIBLE


def test_verbose_prints_the_time_step_value_and_bound_of_each_gain(capsys):
    outcome = command("solve", failure("warm-start-called-optimal"), "--objective", "credits", "--verbose", "--json")
    gains = re.findall(r"^ *\d+\.\d\d s +(\w[\w -]*?) +credits: (\d+) \(bound (\d+)", outcome.err, re.MULTILINE)
    assert gains[0][0] == "starts" and gains[-1][1:] == ("120", "120") and len(set(gains)) == len(gains)
    assert outcome.json["credits"] == 120
    solve(generate("spa", 30), verbose=True)
    assert " flow " in capsys.readouterr().err


def test_the_manual_names_every_step():
    text = (ROOT / "docs" / "performance.md").read_text("utf-8")
    assert [step.name for step in table.STEPS if f"`{step.name}`" not in text] == []


@pytest.mark.parametrize("options", [{}, {"solver": "highs", "formulation": "textbook"}])
def test_a_solve_stops_as_feasible_once_it_is_within_the_gap(options):
    instance = generate("university", 120, seed=1, seats=0.6)
    result = solve(instance, gap=0.2, **options)
    [objective] = result.objectives
    assert (result.status, result.proof) == (Status.FEASIBLE, None)
    assert 0.8 * objective.bound <= objective.value < objective.bound and "within the gap of 0.2" in result.notes[0]
    assert "0.01 for 1%" in refusal("solve", failure("a-billion-units"), "--gap", 5)
