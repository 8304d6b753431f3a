"""Ctrl-C and SIGTERM as an early time limit."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

from combinatorial.runtime.deadline import Deadline


@contextmanager
def interruptible(seconds: float | None) -> Iterator[Deadline]:
    """A deadline that Ctrl-C or SIGTERM cancels, and that ends with the block.

    A second Ctrl-C raises as usual. A second SIGTERM does not, since `timeout` and its like send two at once.
    """
    deadline = Deadline(seconds)

    def stop(number: int, _: FrameType | None) -> None:
        deadline.cancel()
        if number == signal.SIGINT:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    with _handling(signal.SIGINT, stop), _handling(signal.SIGTERM, stop):
        try:
            yield deadline
        finally:
            deadline.cancel()


@contextmanager
def sigterm_as_ctrl_c() -> Iterator[None]:
    """Outside an `interruptible` block, SIGTERM raises KeyboardInterrupt, so that no half-written file is left."""
    with _handling(signal.SIGTERM, signal.default_int_handler):
        yield


@contextmanager
def _handling(number: int, handler: Callable[[int, FrameType | None], object]) -> Iterator[None]:
    """Handle a signal during the block, unless the host program has, or comes to have, its own use for it."""
    before = signal.getsignal(number)
    unclaimed = before is signal.default_int_handler or (
        number == signal.SIGTERM and before is signal.SIG_DFL and not _is_pool_worker()
    )
    ours = unclaimed and threading.current_thread() is threading.main_thread()
    try:
        if ours:
            signal.signal(number, handler)
        yield
    finally:
        if ours and signal.getsignal(number) is handler:
            signal.signal(number, before)


def _is_pool_worker() -> bool:
    """`multiprocessing` ends its children by SIGTERM, and would wait for ever for one that survived it."""
    multiprocessing = sys.modules.get("multiprocessing")
    return multiprocessing is not None and multiprocessing.parent_process() is not None
