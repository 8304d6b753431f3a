import multiprocessing
import os
import subprocess
import sys

import psutil
import pytest

from combinatorial.runtime.deadline import Deadline
from ipmodels.backends import child, highs
from ipmodels.backends.attempt import Attempt
from ipmodels.backends.registry import run
from tests.support.programs import crash, market_split, report_and_hang


def test_a_solver_that_polls_nothing_is_killed_and_its_reports_are_kept():
    worker, deadline = psutil.Process(child.call(os.getpid)), Deadline()
    attempt = Attempt(market_split(), deadline, on_change=lambda _: deadline.cancel())
    child.run(report_and_hang, attempt)
    assert (attempt.value, attempt.excuse, worker.is_running()) == (7, None, False)


def test_a_series_of_jobs_shares_a_child_that_then_retires(monkeypatch):
    monkeypatch.setattr(child, "IDLE_SECONDS", 60)
    first = child.call(os.getpid)
    monkeypatch.setattr(child, "IDLE_SECONDS", 0.2)
    assert child.call(os.getpid) == first != os.getpid()
    assert not psutil.wait_procs([psutil.Process(first)], timeout=30)[1]


def test_a_child_that_was_never_interrupted_is_kept_though_the_deadline_has_passed(monkeypatch):
    monkeypatch.setattr(child._Child, "_stop_when_due", lambda *_: None)
    first = child.call(os.getpid)
    child.run(bool, Attempt(market_split(), Deadline(0)))
    assert child.call(os.getpid) == first


def test_a_crash_is_an_excuse():
    child.run(crash, attempt := Attempt(market_split()))
    assert attempt.excuse == "its process ended with code 9"


def test_only_large_programs_pay_for_a_child(monkeypatch):
    calls, call, program = [], child.call, market_split(3, 12)
    monkeypatch.setattr(child, "call", lambda *arguments: calls.append(arguments) or call(*arguments))
    best = run("cpsat", Attempt(program)).value
    assert run("highs", Attempt(program)).bound == best and not calls
    monkeypatch.setattr(highs, "LARGE", program.matrix.nnz)
    attempt = run("highs", Attempt(program))
    assert attempt.value == attempt.bound == best and calls


def test_a_daemonic_process_can_have_a_child():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(child.call, [os.getppid]) == pool.apply(os.getpid)


SCRIPT = """
import os, threading
from ipmodels.backends import child, registry
from ipmodels.backends.attempt import Attempt
from tests.support.programs import market_split, report_and_hang
"""


def test_a_child_dies_with_its_parent():
    lines = "pid = child.call(os.getpid)\n"
    lines += "child.run(report_and_hang, Attempt(market_split(), on_change=lambda _: print(pid, flush=True)))"
    with subprocess.Popen([sys.executable, "-c", SCRIPT + lines], stdout=subprocess.PIPE) as parent:
        worker = psutil.Process(int(parent.stdout.readline()))
        parent.kill()
    assert all(left.status() == psutil.STATUS_ZOMBIE for left in psutil.wait_procs([worker], timeout=3)[1])


@pytest.mark.parametrize("backend", ["highs", "cpsat"])
def test_python_exits_cleanly_while_a_daemon_thread_is_solving(backend):
    lines = "begun = threading.Event()\nattempt = Attempt(market_split(), on_change=lambda _: begun.set())\n"
    lines += f"threading.Thread(target=registry.run, args=({backend!r}, attempt), daemon=True).start()\nbegun.wait()"
    ended = subprocess.run([sys.executable, "-c", SCRIPT + lines], capture_output=True, timeout=60)
    assert (ended.returncode, ended.stderr) == (0, b"")
