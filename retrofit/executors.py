"""Where analyses run: in this process, in local processes, or on a Dask cluster. Each is an `Executor`."""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from importlib import import_module
from multiprocessing import resource_tracker
from typing import Any

from threadpoolctl import threadpool_limits

_ATTEMPTS = 2
_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)


class WorkerLostError(RuntimeError):
    """The process that ran a task died, and so did those that took the task over."""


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
    """Spawned processes of one thread each. A process that dies is replaced, and only its own task is run again.

    `ProcessPoolExecutor` will not do: it waits for ever on a worker that dies while sending its answer.
    """

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._threads = ThreadPoolExecutor(workers, initializer=_shield_from_interrupts)
        self._worker_of_thread: dict[int, _Worker] = {}
        self._lock, self._stopped = threading.Lock(), False

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future:
        return self._threads.submit(self._run, (function, arguments, keywords))

    def _run(self, call: tuple) -> Any:
        thread, request = threading.get_ident(), pickle.dumps(call)
        for _ in range(_ATTEMPTS):
            with self._lock:
                if self._stopped:
                    break
                worker = self._worker_of_thread[thread] = self._worker_of_thread.get(thread) or _Worker()
            if (answer := worker.ask(request)) is not None:
                result, error = pickle.loads(answer)
                if error is not None:
                    raise error
                return result
            with self._lock:
                self._worker_of_thread.pop(thread).end()
        raise WorkerLostError("the worker process died twice; it may have run out of memory")

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Stop, and wait for every process to go. With `cancel_futures`, tasks that are running are ended as well."""
        self._threads.shutdown(wait=not cancel_futures, cancel_futures=cancel_futures)
        with self._lock:
            self._stopped = True
            for worker in self._worker_of_thread.values():
                worker.end()
        self._threads.shutdown()


class _Worker:
    """A process at the far end of a pipe that nothing else holds, so that its death is seen at once."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end,), daemon=True)
        with far_end:
            self._process.start()

    def ask(self, request: bytes) -> bytes | None:
        """Return the answer, or None if the process died."""
        try:
            self._pipe.send_bytes(request)
            return self._pipe.recv_bytes()
        except (EOFError, OSError):
            return None

    def end(self) -> None:
        self._process.kill()
        self._process.join()


def _shield_from_interrupts() -> None:
    """Keep Ctrl-C from the processes that this thread starts, which cannot ignore it until they are up."""
    if sys.platform != "win32":
        resource_tracker.ensure_running()  # Started later, it would unblock the signal again.
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    keep_to_one_thread()
    with suppress(EOFError, OSError):
        while True:
            pipe.send_bytes(_answer(pipe.recv_bytes()))


def _answer(request: bytes) -> bytes:
    try:
        function, arguments, keywords = pickle.loads(request)
        return pickle.dumps((function(*arguments, **keywords), None))
    except Exception as error:
        error.add_note(f"In a worker process:\n{traceback.format_exc()}")
        return pickle.dumps((None, error))


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def keep_to_one_thread() -> None:
    """Hold this process's numerical libraries to one thread: those that are loaded, and those that will be.

    More would oversubscribe the cores, and their number can change a sum's last digit, and so a search.
    """
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))
    threadpool_limits(1)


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
