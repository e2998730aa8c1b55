"""A Dask cluster as an executor."""

import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, InvalidStateError
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from retrofit.errors import refuse

CONNECT_SECONDS = 10
WORKER_SECONDS = 60

Result = TypeVar("Result")

_libraries: ThreadpoolController | None = None


class DaskExecutor(Executor):
    """Runs functions on a cluster. Dask gives a lost worker's tasks to the others."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._running: dict[Future[Any], Any] = {}

    @property
    def workers(self) -> int:
        """The number of tasks that the cluster can run at once just now."""
        try:
            return max(sum(self._client.nthreads().values()), 1)
        except OSError as error:
            raise BrokenExecutor("The scheduler was lost.") from error

    def submit(self, fn: Callable[..., Result], /, *args: Any, **kwargs: Any) -> Future[Result]:
        if self._client.status != "running":
            raise BrokenExecutor("The scheduler was lost.")
        future: Future[Result] = Future()
        remote = self._client.submit(_Call(fn, args, kwargs), key=f"retrofit-{uuid.uuid4().hex}")
        self._running[future] = remote
        # Dask drops a task once nothing refers to it, which is how a cancellation reaches the cluster.
        future.add_done_callback(self._running.pop)
        remote.add_done_callback(lambda finished: _settle(future, finished))
        return future


@contextmanager
def dask_executor(address: str) -> Iterator[DaskExecutor]:
    """Connect to a running scheduler, and leave it running afterwards."""
    try:
        from distributed import Client
    except ImportError as error:
        remedy = 'Install it with: pip install "seismic-retrofit[cluster]"'
        raise refuse("--scheduler", "Dask is not installed.", remedy) from error
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        remedy = 'Start one with "dask scheduler", and give its address, such as tcp://127.0.0.1:8786.'
        raise refuse("--scheduler", f'no scheduler answers at "{address}".', remedy) from error
    with client:
        _check_workers(client, address)
        yield DaskExecutor(client)


class _Call:
    """Hides the arguments from Dask, which would otherwise search them for tasks and rebuild their dataclasses."""

    def __init__(self, function: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]) -> None:
        self.function, self.args, self.kwargs = function, args, kwargs

    def __call__(self) -> Any:
        global _libraries
        _libraries = _libraries or ThreadpoolController()
        # One thread, as everywhere else: the number of threads can change a sum's last digit, and so a search.
        _libraries.limit(limits=1)
        return self.function(*self.args, **self.kwargs)


def _settle(future: Future[Any], remote: Any) -> None:
    from distributed import KilledWorker

    with suppress(InvalidStateError):
        try:
            result = remote.result()
        except (KilledWorker, CancelledError) as error:
            future.set_exception(BrokenExecutor(str(error)))
        except Exception as error:
            future.set_exception(error)
        else:
            future.set_result(result)


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError as error:
        remedy = f'Start some with "dask worker {address} --nthreads 1".'
        raise refuse("--scheduler", f"no worker joined within {WORKER_SECONDS} s.", remedy) from error

    def installed() -> str:  # Local, so that it is sent whole and runs where retrofit is missing.
        try:
            import retrofit
        except ImportError:
            return "no retrofit"
        return f"retrofit {getattr(retrofit, '__version__', '')}"

    for worker, found in client.run(installed, on_error="ignore").items():
        if found != installed():
            raise refuse("--scheduler", f"worker {worker} has {found}.", f"Install {installed()} on every worker.")
