"""Runs on a Dask cluster, whose workers may come, go, or have another hillframe."""

import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any, NamedTuple

from hillframe.errors import InputError, RunError
from hillframe.study.campaign.plan import Plan, Record

_CONNECT_S = 10
# Time for Dask to restart a worker that has died.
DESERTED_S = 20.0


def _portable() -> tuple[Callable[[], str], Callable[[str, bytes, int], Record | str]]:
    """Nested functions travel by value, so these run on a worker with any hillframe, or none."""

    def build() -> str:
        """Name this hillframe by its sources as well, since they change under one version."""
        import hashlib
        from pathlib import Path

        try:
            import hillframe
        except ImportError:
            return "no hillframe"
        if "_sources_digest" not in vars(hillframe):
            sources = {
                path.relative_to(folder).as_posix(): path.read_bytes()
                for folder in hillframe.__path__
                for path in Path(folder).rglob("*")
                if path.suffix in (".py", ".c", ".h")
            }
            digest = hashlib.sha256(repr(sorted(sources.items())).encode())
            vars(hillframe)["_sources_digest"] = digest.hexdigest()[:12]
        return f"hillframe {hillframe.__version__} ({vars(hillframe)['_sources_digest']})"

    def fly(wanted: str, plan: bytes, index: int) -> Record | str:
        """Return the run's record, or the worker's build if that is the wrong one."""
        return pickle.loads(plan).fly(index) if build() == wanted else build()

    return build, fly


class Pool(NamedTuple):
    """Where runs are flown. `check` is called while none ends, and raises if none ever will."""

    slots: int
    submit: Callable[[int], Future[Any]]
    record: Callable[[Any], Record] = dict
    check: Callable[[], None] = lambda: None


def check_travels(plan: Plan) -> None:
    for role, code in plan.code.items():
        try:
            pickle.dumps(code)
        except (pickle.PicklingError, AttributeError, TypeError):
            raise InputError(
                f"{role}: it cannot be sent to other processes. Give it as FILE.py:FUNCTION."
            ) from None


class _Cluster:
    def __init__(self, client: Any, plan: Plan) -> None:
        self._client, self._executor = client, client.get_executor(pure=False)
        self._plan = pickle.dumps(plan)
        build, self._fly = _portable()
        self._build, self._manned_s = build(), time.monotonic()
        # A worker that fails to answer is asked again by each run that it takes.
        for worker, theirs in client.run(build, on_error="ignore").items():
            if theirs != self._build:
                raise InputError(f"scheduler: the worker at {worker} {self._differs(theirs)}")

    def _differs(self, theirs: str) -> str:
        return f"has {theirs}, and this is {self._build}. Install the same version on every worker."

    def submit(self, index: int) -> Future[Any]:
        return self._executor.submit(self._fly, self._build, self._plan, index)  # type: ignore[no-any-return]

    def record(self, answer: Any) -> Record:
        if isinstance(answer, str):
            raise RunError(f"a worker that joined {self._differs(answer)} Then resume.")
        return dict(answer)

    def check(self) -> None:
        if self._client.nthreads():
            self._manned_s = time.monotonic()
        elif time.monotonic() - self._manned_s > DESERTED_S:
            raise RunError(
                f"the cluster has had no workers for {DESERTED_S:g} s."
                " Start some, and run the same command to resume."
            )


@contextmanager
def cluster(scheduler: str, plan: Plan) -> Iterator[Pool]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "scheduler: Dask is not installed. In hillframe's folder, run: pip install '.[dask]'"
        ) from None
    check_travels(plan)
    try:
        client = Client(scheduler, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"scheduler: {scheduler!r:.80} cannot be reached. {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=6 * _CONNECT_S)
        except TimeoutError:
            raise RunError(f"the cluster at {scheduler} has no workers.") from None
        slots, workers = max(1, sum(client.nthreads().values())), _Cluster(client, plan)
        yield Pool(slots, workers.submit, workers.record, workers.check)
