"""Keeps Python's cycle collector out of the way of large instances."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

ALLOCATIONS = 200_000


@contextmanager
def rare_collection() -> Iterator[None]:
    """Instances and models are millions of objects without cycles: the default passes would double their time."""
    before = gc.get_threshold()
    if not 0 < before[0] < ALLOCATIONS:
        yield
        return
    gc.set_threshold(ALLOCATIONS)
    try:
        yield
    finally:
        gc.set_threshold(*before)
