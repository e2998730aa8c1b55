"""A Dask cluster as an executor."""

import threading
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future, InvalidStateError
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, TypeVar

from retrofit.errors import InputError, refuse
from retrofit.executors import WorkerLostError, keep_to_one_thread
from retrofit.source_hash import source_hash

CONNECT_SECONDS = 10
WORKER_SECONDS = 60
WATCH_SECONDS = 1

_SCHEDULER_LOST = "the scheduler was lost."

Result = TypeVar("Result")


class DaskExecutor(Executor):
    """Runs functions on a cluster. Dask gives a lost worker's tasks to the others.

    With no worker left Dask would wait for ever, so a thread watches the cluster and then fails every task.
    """

    def __init__(self, client: Any) -> None:
        self._client = client
        self._running: dict[Future[Any], Any] = {}
        self._stopped = threading.Event()
        self.workers = max(sum(client.nthreads().values()), 1)
        threading.Thread(target=self._watch, daemon=True).start()

    def submit(self, fn: Callable[..., Result], /, *args: Any, **kwargs: Any) -> Future[Result]:
        if self._client.status != "running":
            raise _lost(_SCHEDULER_LOST)
        future: Future[Result] = Future()
        remote = self._client.submit(_Call(fn, args, kwargs), key=f"retrofit-{uuid.uuid4().hex}")
        self._running[future] = remote
        # Dask drops a task once nothing refers to it, which is how a cancellation reaches the cluster.
        future.add_done_callback(self._running.pop)
        remote.add_done_callback(lambda finished: _settle(future, finished))
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._stopped.set()

    def _watch(self) -> None:
        last_seen = time.monotonic()
        while not self._stopped.wait(WATCH_SECONDS):
            with suppress(Exception):  # A scheduler that does not answer has no workers to offer.
                if threads := sum(self._client.nthreads().values()):
                    self.workers, last_seen = threads, time.monotonic()
            if time.monotonic() - last_seen > WORKER_SECONDS:
                for future in list(self._running):
                    with suppress(InvalidStateError):
                        future.set_exception(_lost(f"the cluster has had no worker for {WORKER_SECONDS} s."))


@contextmanager
def dask_executor(address: str) -> Iterator[DaskExecutor]:
    """Connect to a running scheduler, and leave it running afterwards."""
    try:
        from distributed import Client
    except ImportError as error:
        raise refuse("--scheduler", "Dask is not installed.", 'Run: pip install "dask[distributed]"') from error
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        remedy = 'Start one with "dask scheduler", and give its address, such as tcp://127.0.0.1:8786.'
        raise refuse("--scheduler", f'no scheduler answers at "{address}".', remedy) from error
    with client:
        _check_workers(client, address)
        with DaskExecutor(client) as executor:
            yield executor


class _Call:
    """Hides the arguments from Dask, which would otherwise search them for tasks and rebuild their dataclasses."""

    def __init__(self, function: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]) -> None:
        self.function, self.args, self.kwargs = function, args, kwargs

    def __call__(self) -> Any:
        _prepare_worker()
        return self.function(*self.args, **self.kwargs)


_prepare_worker = cache(keep_to_one_thread)


def _settle(future: Future[Any], remote: Any) -> None:
    from distributed import KilledWorker

    with suppress(InvalidStateError):
        try:
            result = remote.result()
        except KilledWorker:
            future.set_exception(WorkerLostError("every worker that took it died; they may have run out of memory"))
        except CancelledError:
            future.set_exception(_lost(_SCHEDULER_LOST))
        except Exception as error:
            future.set_exception(error)
        else:
            future.set_result(result)


def _lost(cause: str) -> InputError:
    return refuse("--scheduler", cause, "Start the cluster again; the same command resumes.")


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError as error:
        remedy = f'Start some with "dask worker {address} --nthreads 1".'
        raise refuse("--scheduler", f"no worker joined within {WORKER_SECONDS} s.", remedy) from error

    def installed() -> str | None:  # Local, so that it is sent whole and runs where retrofit is missing.
        try:
            from retrofit.source_hash import source_hash
        except ImportError:
            return None
        return source_hash()

    for worker, found in client.run(installed, on_error="ignore").items():
        if found != source_hash():
            cause = f"worker {worker} lacks retrofit, or has another version than this machine."
            raise refuse("--scheduler", cause, "Install the same one on every worker, and start them again.")
