"""Work in a thread whose caller may stop waiting for it."""

import threading
from collections.abc import Callable
from concurrent.futures import Future

THREAD_NAME = "ipmodels-solver"
"""The command line does not wait at exit for a thread of this name."""


def in_background(work: Callable[[], object]) -> Future[None]:
    """A thread of its own for each call, since HiGHS fixes a thread's worker count at its first solve."""
    future: Future[None] = Future()

    def target() -> None:
        try:
            work()
            future.set_result(None)
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=target, name=THREAD_NAME).start()
    return future
