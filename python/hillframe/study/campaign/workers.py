"""Runs on local processes, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from itertools import islice

from hillframe.errors import InputError, RunError
from hillframe.study.campaign.plan import Plan, Record

_QUEUED_A_WORKER = 3
_CONNECT_S = 10


def _serve(parent: int) -> None:
    """A worker leaves interruptions to its parent, and does not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _local(workers: int) -> Iterator[tuple[Executor, int]]:
    # Forked, so that a user's script needs no guard against being imported again.
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _serve, (os.getpid(),))
    try:
        yield pool, workers
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        raise
    finally:
        pool.shutdown()


@contextmanager
def _cluster(scheduler: str) -> Iterator[tuple[Executor, int]]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "scheduler: Dask is not installed. In hillframe's folder, run: pip install '.[dask]'"
        ) from None
    try:
        client = Client(scheduler, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"scheduler: {scheduler!r:.80} cannot be reached. {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=6 * _CONNECT_S)
        except TimeoutError:
            raise RunError(f"the cluster at {scheduler} has no workers.") from None
        yield client.get_executor(pure=False), max(1, sum(client.nthreads().values()))


def _outcome(future: Future[Record]) -> Record:
    try:
        return future.result()
    except Exception as error:
        raise RunError(
            f"a worker failed ({error!r:.200}). Run the same command to resume."
        ) from None


@contextmanager
def flying(
    plan: Plan, indices: Iterable[int], workers: int, scheduler: str | None
) -> Iterator[Iterator[Record]]:
    """Give the records as their runs end. Few are queued at a time, so that memory stays flat."""

    def records(executor: Executor, most: int) -> Iterator[Record]:
        waiting, queued = iter(indices), set[Future[Record]]()
        while queued := queued | {
            executor.submit(plan.fly, i) for i in islice(waiting, most - len(queued))
        }:
            done, queued = wait(queued, return_when=FIRST_COMPLETED)
            yield from map(_outcome, done)

    if scheduler is None and workers == 1:
        yield map(plan.fly, indices)
        return
    with _local(workers) if scheduler is None else _cluster(scheduler) as (executor, count):
        yield records(executor, _QUEUED_A_WORKER * count)
