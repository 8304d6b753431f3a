"""Hot loops are compiled by numba, which needs no compiler of its own.

Loading numba takes half a second, so a module of compiled functions is imported only by work that is large enough to
gain. The first use on a machine also compiles, for some seconds, and keeps the result on disk.
"""

import functools
import importlib
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar, cast

from combinatorial.runtime.background import in_background
from combinatorial.runtime.deadline import Deadline

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F, **options: bool) -> F:
    """It runs without the interpreter's lock and cannot be interrupted, so keep each call short."""
    from numba import njit

    chosen = {"nogil": True, "error_model": "numpy", **options}
    try:
        return cast(F, njit(cache=True, **chosen)(function))
    except RuntimeError:  # There is no folder to keep the result in.
        return cast(F, njit(**chosen)(function))


def in_place(function: F) -> F:
    """As `compiled`, for one that makes no array. It counts no references, which for tuples of arrays is most work."""
    return compiled(function, _nrt=False, no_cfunc_wrapper=True)


def inlined(function: F) -> F:
    """As `in_place`, for one that only compiled functions call."""
    return compiled(function, _nrt=False, no_cfunc_wrapper=True, no_cpython_wrapper=True, forceinline=True)


@functools.cache
def start_loading(module: str) -> Future[None]:
    """Import a module of compiled functions in the background, and call its `warm_up`, which runs each one once."""
    return in_background(lambda: importlib.import_module(module).warm_up())


def load(module: str, deadline: Deadline) -> None:
    """Wait for `start_loading`. Raises OutOfTime, so that compiling never makes a solve late."""
    while not wait([start_loading(module)], 0.05).done:
        deadline.check()
    start_loading(module).result()
