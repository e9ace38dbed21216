"""Local processes and Dask clusters behind one executor interface, with results in order."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from ...errors import CCPError, InputError, WorkerError
from ...rationals import quote, to_integer

MAX_JOBS = 256
CONNECT_SECONDS = 10
PATIENCE_SECONDS = 30


class Pool(NamedTuple):
    """`check` raises if waiting any longer is pointless."""

    executor: Executor
    workers: int
    check: Callable[[], None]


@dataclass(frozen=True)
class Workers:
    """Where the points of a grid run: here, in `jobs` processes, or on the cluster of `scheduler`."""

    jobs: int = 1
    scheduler: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "jobs", to_integer(self.jobs, "jobs", 1, MAX_JOBS))
        if self.jobs > 1 and self.scheduler is not None:
            raise InputError("give only one of --jobs and --scheduler")

    @property
    def serial(self) -> bool:
        return self.jobs == 1 and self.scheduler is None

    def open(self) -> Any:
        return _processes(self.jobs) if self.scheduler is None else _cluster(self.scheduler)


def ordered_map(pool: Pool, function: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
    """Like `map`, with a bounded number of calls in flight."""
    remaining = iter(items)
    flying: deque[Future[Any]] = deque()
    while True:
        room = 4 * pool.workers - len(flying)
        flying.extend(pool.executor.submit(function, item) for item in islice(remaining, room))
        if not flying:
            return
        while not wait([flying[0]], timeout=1).done:
            pool.check()
        yield flying.popleft().result()


@contextmanager
def _processes(jobs: int) -> Iterator[Pool]:
    # A forked child could inherit FLINT's lock while another thread holds it.
    executor = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), initializer=_follow_parent)
    try:
        yield Pool(executor, jobs, lambda: None)
    except BrokenExecutor:
        raise WorkerError(
            "a worker died, perhaps for lack of memory. Try fewer --jobs; "
            "a Python script that uses jobs needs `if __name__ == '__main__':`"
        ) from None
    finally:
        # Points still running are no longer wanted, and Python 3.11 has no public way to stop them.
        for process in list((executor._processes or {}).values()):
            process.kill()
        executor.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """Die quietly on Ctrl-C, and when the parent does."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    parent = multiprocessing.parent_process()

    def watch() -> None:
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _within(seconds: float, call: Callable[[], Any]) -> Any:
    """Dask's own time-outs do not cover a peer that accepts a connection and then stays silent."""
    future: Future[Any] = Future()

    def run() -> None:
        try:
            future.set_result(call())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future.result(seconds)


@contextmanager
def _cluster(address: str) -> Iterator[Pool]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            '--scheduler needs Dask: pip install "dask[distributed]" (the extra [dask])'
        ) from None
    try:
        client = _within(
            CONNECT_SECONDS + 1, lambda: Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        )
    except (
        Exception
    ) as error:  # Dask has many errors for a failed connection, and they all mean the same here.
        raise InputError(
            f"no Dask scheduler answered at {quote(address)}: {str(error) or 'timed out'}"
        ) from None
    lost, idle = WorkerError(f"the connection to the scheduler at {quote(address)} was lost"), 0

    def threads() -> int:
        with suppress(Exception):
            if client.status == "running":
                return int(sum(_within(PATIENCE_SECONDS, client.nthreads).values()))
        raise lost

    def check() -> None:
        nonlocal idle
        idle = 0 if threads() else idle + 1
        if idle > PATIENCE_SECONDS:
            raise WorkerError(f"the scheduler has no workers; start one with: dask worker {address}")

    try:
        yield Pool(client.get_executor(pure=False), max(threads(), 2), check)
    except KilledWorker:
        raise WorkerError("one point killed every worker that tried it, perhaps for lack of memory") from None
    except ImportError as error:
        raise WorkerError(f"a worker cannot load this release of ccp-exact ({error})") from None
    except Exception as error:
        if isinstance(error, CancelledError) or (
            client.status != "running" and not isinstance(error, CCPError)
        ):
            raise lost from None
        raise
    finally:
        with suppress(Exception):
            _within(3, client.close)
