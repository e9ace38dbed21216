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

from ..errors import InputError, WorkerError
from ..rationals import quote, to_integer

MAX_JOBS = 256
CONNECT_SECONDS = 10
WORKERLESS_SECONDS = 30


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
    try:
        while True:
            flying.extend(
                pool.executor.submit(function, item)
                for item in islice(remaining, 4 * pool.workers - len(flying))
            )
            if not flying:
                return
            while not wait([flying[0]], timeout=1).done:
                pool.check()
            yield flying.popleft().result()
    except (BrokenExecutor, CancelledError):
        raise WorkerError(
            "a worker died or was cut off, perhaps for lack of memory. Try fewer --jobs; "
            "a Python script that uses jobs needs `if __name__ == '__main__':`"
        ) from None


@contextmanager
def _processes(jobs: int) -> Iterator[Pool]:
    # A forked child could inherit FLINT's lock while another thread holds it.
    executor = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), initializer=_follow_parent)
    try:
        yield Pool(executor, jobs, lambda: None)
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


@contextmanager
def _cluster(address: str) -> Iterator[Pool]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. In a copy of the project run: pip install ".[dask]"'
        ) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answered at {quote(address)} ({error})") from None
    idle = 0

    def threads() -> int:
        try:
            if client.status == "running":
                return int(sum(client.nthreads(callback_timeout=CONNECT_SECONDS).values()))
        except Exception:  # Dask has many errors for a lost connection, and they all mean the same here.
            pass
        raise WorkerError(f"the connection to the scheduler at {quote(address)} was lost")

    def check() -> None:
        nonlocal idle
        idle = 0 if threads() else idle + 1
        if idle > WORKERLESS_SECONDS:
            raise WorkerError(f"the scheduler has no workers; start one with: dask worker {address}")

    try:
        yield Pool(client.get_executor(pure=False), max(threads(), 2), check)
    except KilledWorker:
        raise WorkerError("one point killed every worker that tried it, perhaps for lack of memory") from None
    except ImportError as error:
        raise WorkerError(f"a worker cannot load this release of ccp-exact ({error})") from None
    finally:
        with suppress(OSError):
            client.close(timeout=2)
