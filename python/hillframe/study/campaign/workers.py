"""Runs on local processes, or on a Dask cluster."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from itertools import islice
from typing import Any

from hillframe.errors import RunError
from hillframe.study.campaign.cluster import Pool, check_travels, cluster
from hillframe.study.campaign.plan import Plan, Record

_QUEUED_A_WORKER = 3
_CHECK_S = 1.0


_plan: Plan


def _serve(plan: Plan) -> None:
    """A worker leaves interruptions to its parent, and does not outlive it."""
    global _plan
    _plan, parent = plan, multiprocessing.parent_process()

    def watch() -> None:
        # A forked worker's siblings hold its parent's sentinel open, so its number is watched too.
        while parent and parent.is_alive() and (os.name != "posix" or os.getppid() == parent.pid):
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()


def _fly(index: int) -> Record:
    return _plan.fly(index)


def _start_method(plan: Plan) -> str:
    """Forked where that is safe, so that a user's script needs no guard against being run again."""
    can_fork = sys.platform == "linux" and hasattr(os, "fork")
    if can_fork and multiprocessing.get_start_method(allow_none=True) != "spawn":
        return "fork"
    check_travels(plan)
    return "spawn"


@contextmanager
def _local(workers: int, plan: Plan) -> Iterator[Pool]:
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context(_start_method(plan))
    pool = ProcessPoolExecutor(workers, context, _serve, (plan,))
    try:
        yield Pool(workers, lambda index: pool.submit(_fly, index))
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        raise
    finally:
        pool.shutdown()


def _records(pool: Pool, indices: Iterable[int]) -> Iterator[Record]:
    """Few are queued at a time, so that memory stays flat."""
    waiting, most = iter(indices), _QUEUED_A_WORKER * pool.slots
    queued, retried = dict[Future[Any], int](), set[int]()
    try:
        while queued := queued | {pool.submit(i): i for i in islice(waiting, most - len(queued))}:
            if not (done := wait(queued, _CHECK_S, FIRST_COMPLETED).done):
                pool.check()
            for future in done:
                index = queued.pop(future)
                # Dask loses the answer of a worker that dies as it is fetched.
                if (future.cancelled() or future.exception()) and index not in retried:
                    retried.add(index)
                    queued[pool.submit(index)] = index
                else:
                    yield pool.record(future.result())
    except RunError:
        raise
    except Exception as error:
        raise RunError(
            f"a worker failed ({error!r:.200}). Run the same command to resume."
        ) from None


@contextmanager
def flying(
    plan: Plan, indices: Iterable[int], workers: int, scheduler: str | None
) -> Iterator[Iterator[Record]]:
    """Give the records as their runs end."""
    if scheduler is None and workers == 1:
        yield map(plan.fly, indices)
        return
    with _local(workers, plan) if scheduler is None else cluster(scheduler, plan) as pool:
        yield _records(pool, indices)
