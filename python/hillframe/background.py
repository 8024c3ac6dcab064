"""Long passes in C or NumPy let go of the interpreter, so a second core can take them."""

import os
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import lru_cache
from typing import Any, TypeVar

_Answer = TypeVar("_Answer")

# A pass over fewer rows would end before a thread had woken.
MANY_ROWS = 4096


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@lru_cache(maxsize=1)
def _thread_of(process: int) -> ThreadPoolExecutor:
    """It is kept, since it is slow to start. A forked process needs its own."""
    return ThreadPoolExecutor(1, f"hillframe-{process}")


def started(rows: int, work: Callable[..., _Answer], *arguments: Any) -> Future[_Answer]:
    """Begin a pass over so many rows. It must not wait for another."""
    if rows >= MANY_ROWS and core_count() > 1:
        # Once the main thread has ended, no other may be given work.
        with suppress(RuntimeError):
            return _thread_of(os.getpid()).submit(work, *arguments)
    done = Future[_Answer]()
    try:
        done.set_result(work(*arguments))
    except Exception as error:
        done.set_exception(error)
    return done
