import dataclasses
import itertools
import json
import math
import os
import random
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse import csr_array

from combinatorial.runtime.deadline import Deadline, OutOfTime
from ipmodels import Course, CourseInstance, InputError, Model, Student, solve, total
from ipmodels.backends import highs, interfaces, pulp, registry
from ipmodels.backends.attempt import Attempt
from ipmodels.backends.registry import run
from ipmodels.program import Program
from tests.support.programs import market_split
from tests.support.samples import BACKENDS

OPTIONAL = ["gurobi", "scip", "cplex", "glpk", "copt"]
INSTANCES = Path(__file__).parent / "instances"


@pytest.fixture(params=BACKENDS + OPTIONAL)
def solver(request):
    try:
        registry.backend(request.param)
    except InputError:
        if request.param in BACKENDS:
            raise
        pytest.skip(f"{request.param} is not installed")
    return request.param


def watch(monkeypatch, solver):
    """Each program given to the solver, with the bound that it claimed, before anything else can correct it."""
    claims, backend = [], registry.backend

    def watched(attempt):
        backend(solver)(attempt)
        claims.append((attempt.program, attempt.bound))

    monkeypatch.setattr(registry, "backend", lambda name: watched if name == solver else backend(name))
    return claims


def test_random_programs_have_the_optimum_of_brute_force(solver):
    for seed in range(30):
        rng, model = random.Random(seed), Model()
        variables = [model.integer(-1, 2) for _ in range(4)]
        rows = [total(rng.randint(-3, 3) * x for x in variables) for _ in range(4)]
        for add, row in zip((model.at_most, model.at_least, model.equal), rows):
            add(row, 3)
        points = itertools.product(range(-1, 3), repeat=4)
        values = [rows[3].at(x) + 5 for x in points if rows[0].at(x) <= 3 <= rows[1].at(x) and rows[2].at(x) == 3]
        attempt = run(solver, Attempt(model.program(rows[3] + 5), threads=1 + seed % 2, seed=seed))
        assert attempt.value == attempt.bound == max(values, default=-math.inf)


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_time_limit_gives_a_solution_and_a_bound_but_no_proof(backend):
    program = market_split()
    attempt = run(backend, Attempt(program, Deadline(2), values=np.zeros(program.columns, dtype=np.int64)))
    assert 7 <= attempt.value < attempt.bound <= program.most.sum() + 7
    assert program.satisfied_by(attempt.values) and not attempt.settled


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_warm_start_reaches_the_solver(backend):
    """With one solution hidden among 2^40 points, only a solver that was given it can prove it best."""
    rng, model = random.Random(1), Model()
    chosen, planted = [model.binary() for _ in range(40)], [rng.randrange(2) for _ in range(40)]
    hit = model.binary()
    for _ in range(6):
        row = total(rng.randrange(100) * x for x in chosen)
        model.equal(row, row.at(planted) * hit)
    assert run(backend, Attempt(model.program(hit), Deadline(60), values=np.array([*planted, 1]))).bound == 1


def test_values_that_break_a_row_are_not_believed():
    attempt = Attempt(market_split())
    attempt.found(np.ones(40))
    assert attempt.values is None


def test_a_solver_that_overruns_is_not_waited_for(monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(registry, "backend", lambda _: lambda attempt: (attempt.found(np.zeros(40)), release.wait()))
    try:
        assert run("highs", Attempt(market_split(), Deadline(0.2))).value == 7
    finally:
        release.set()


def test_finely_divided_credits_go_to_the_exact_solver():
    courses = [Course("a", 1, 1.000001), Course("b", 1, 1), Course("c", 1, 0.999999)]
    instance = CourseInstance([Student("s", 2, ["b", "a", "c"])], courses)
    assert solve(instance, formulation="textbook").matching == (("s", "a"), ("s", "c"))
    with pytest.raises(InputError, match='Use solver="cpsat"'):
        solve(instance, formulation="textbook", solver="highs")


def test_no_default_gap_survives(solver):
    """The best subset sum, by dynamic programming. Many others are within a ten-thousandth of it."""
    rng, model = random.Random(2), Model()
    weights = [rng.randrange(50_000, 100_000) for _ in range(14)]
    load, room, sums = total(weight * model.binary() for weight in weights), sum(weights) // 2, {0}
    for weight in weights:
        sums |= {reached + weight for reached in sums if reached + weight <= room}
    model.at_most(load, room)
    attempt = run(solver, Attempt(model.program(load + total(200_000 * model.binary() for _ in range(20)))))
    assert attempt.value == attempt.bound == max(sums) + 4_000_000


@pytest.mark.parametrize("solver", ["gurobi"], indirect=True)
def test_gurobi_finds_the_last_hundredth_of_a_credit_by_itself(solver, monkeypatch):
    claims = watch(monkeypatch, solver)
    result = solve(INSTANCES / "within-default-gap.json", stability="none", objective="credits", solver=solver)
    assert result.to_dict()["credits"] == 349.88
    assert max(bound for _, bound in claims) == 34988


@pytest.mark.parametrize("solver", ["gurobi", "copt"], indirect=True)
def test_no_banner_corrupts_json(solver):
    words = ["-m", "ipmodels", "solve", INSTANCES / "false-presolve.json", "--stability", "pair", "--objective", "size"]
    ended = subprocess.run([sys.executable, *words, "--solver", solver, "--json"], capture_output=True, check=True)
    assert json.loads(ended.stdout)["size"] == 6


def test_a_cancelled_solver_stops_and_claims_no_proof(solver):
    deadline, before = Deadline(), set(threading.enumerate())
    threading.Timer(0.7, deadline.cancel).start()
    attempt = run(solver, Attempt(market_split(), deadline))
    assert attempt.value < attempt.bound and attempt.excuse is None
    for thread in set(threading.enumerate()) - before:
        thread.join(30)
        assert not thread.is_alive()


@pytest.mark.parametrize("solver", OPTIONAL, indirect=True)
def test_a_fractional_time_limit_is_accepted(solver):
    assert run(solver, Attempt(market_split(2, 6), Deadline(60.5))).settled


@pytest.mark.parametrize("threads", [1, 2])
def test_an_exception_in_a_listener_reaches_the_caller(solver, threads):
    def listener(_):
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        run(solver, Attempt(market_split(3, 12), threads=threads, on_change=listener))


def test_cbc_works_in_a_temporary_folder_with_a_space_and_leaves_nothing(tmp_path):
    (folder := tmp_path / "my files").mkdir()
    words = ["-m", "ipmodels", "solve", INSTANCES / "false-presolve.json", "--stability", "pair", "--solver", "cbc"]
    subprocess.run([sys.executable, *words], env=os.environ | {"TMPDIR": str(folder)}, capture_output=True, check=True)
    assert not list(folder.iterdir())


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_an_interface_that_may_keep_a_gap_gives_solutions_but_no_bound(monkeypatch):
    name, attempt = pulp.find("cbc"), Attempt(market_split(2, 6))
    monkeypatch.delitem(interfaces.TRUSTED, name)
    pulp._run(name, attempt, careful=False)
    assert attempt.value > 7 and attempt.bound == math.inf and "cannot be relied on" in attempt.excuse


@pytest.mark.parametrize("solver", ["glpk"], indirect=True)
def test_a_run_that_pulp_calls_optimal_is_not_unless_the_solver_does(solver, monkeypatch):
    """GLPK is stopped by a gap here, with time left."""
    loose = dataclasses.replace(interfaces.TRUSTED["GLPK_CMD"], options=lambda _: {"options": ["--mipgap", "0.5"]})
    monkeypatch.setitem(interfaces.TRUSTED, "GLPK_CMD", loose)
    pulp._run("GLPK_CMD", attempt := Attempt(market_split()), careful=False)
    assert attempt.value > 7 and attempt.bound == math.inf and "Stopped" in attempt.excuse


def test_translation_for_pulp_polls_the_deadline():
    with pytest.raises(OutOfTime):
        pulp._translate(Attempt(market_split(), Deadline(0)))


@pytest.mark.parametrize("large", [highs.LARGE, 0])
def test_highs_does_not_call_a_warm_start_optimal_on_the_word_of_its_presolve(monkeypatch, large):
    """A model of false-presolve.json, which HiGHS 1.16's presolve finds infeasible. The start places five of six."""
    monkeypatch.setattr(highs, "LARGE", large)
    parts = json.loads((INSTANCES / "false-presolve-program.json").read_text())
    program = Program(
        csr_array((parts["data"], parts["indices"], parts["indptr"])),
        *(np.array(parts[name], dtype=float) for name in ("least", "most")),
        *(np.array(parts[name]) for name in ("lower", "upper", "cost")),
    )
    bounds = []
    attempt = run(
        "highs", Attempt(program, values=np.array(parts["start"]), on_change=lambda a: bounds.append(a.bound))
    )
    assert attempt.value == attempt.bound == min(bounds) == 6
