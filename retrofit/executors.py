"""Where analyses run: in this process, in local processes, or on a Dask cluster. Each is an `Executor`."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

_ATTEMPTS = 2
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


class WorkerLostError(RuntimeError):
    """The process that ran a task died, and so did the one that took the task over."""


class InProcess(Executor):
    """Runs each task as it is submitted."""

    workers = 1

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future:
        future: Future = Future()
        try:
            future.set_result(function(*arguments, **keywords))
        except Exception as error:
            future.set_exception(error)
        return future


class LocalProcesses(Executor):
    """Spawned processes of one thread each. A process that dies is replaced, and only its own task is run again."""

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._drivers = ThreadPoolExecutor(workers)
        self._pools: dict[int, tuple[ProcessPoolExecutor, int]] = {}
        self._stopped = False

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future:
        return self._drivers.submit(self._run, function, arguments, keywords)

    def _run(self, function: Callable[..., Any], arguments: tuple, keywords: dict) -> Any:
        driver = threading.get_ident()
        for _ in range(_ATTEMPTS):
            try:
                if driver not in self._pools and not self._stopped:
                    pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _prepare_worker)
                    self._pools[driver] = pool, pool.submit(os.getpid).result()
                if not self._stopped:
                    return self._pools[driver][0].submit(function, *arguments, **keywords).result()
            except BrokenProcessPool:
                self._pools.pop(driver, None)
        raise WorkerLostError("the worker process died twice; it may have run out of memory")

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Stop. With `cancel_futures`, tasks that are running are ended as well."""
        if cancel_futures:
            self._stopped = True
            self._drivers.shutdown(wait=False, cancel_futures=True)
            for _, process in list(self._pools.values()):
                with suppress(OSError):
                    os.kill(process, signal.SIGTERM)
        self._drivers.shutdown(wait)
        for pool, _ in list(self._pools.values()):
            pool.shutdown(wait)


def _prepare_worker() -> None:
    from threadpoolctl import threadpool_limits

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))
    threadpool_limits(1)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def available_cores() -> int:
    """Return the number of cores that this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


@contextmanager
def open_executor(jobs: int, scheduler: str | None = None) -> Iterator[Executor]:
    """Yield an executor, whose `workers` counts the tasks that run at once. Leaving the block ends what still runs."""
    if scheduler:
        with import_module("retrofit.cluster").dask_executor(scheduler) as cluster:
            yield cluster
        return
    executor = LocalProcesses(jobs) if jobs > 1 else InProcess()
    try:
        yield executor
    finally:
        executor.shutdown(cancel_futures=True)
