"""Evaluate designs in this process, in a local pool or on a cluster, with the same outcomes everywhere."""

import hashlib
import math
import pickle
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import AbstractContextManager, ExitStack
from functools import cached_property

from retrofit.errors import refuse
from retrofit.executors import WorkerLostError
from retrofit.optimize.checkpoint import Stage
from retrofit.optimize.problem import Genes, Outcome, SearchProblem

PARCEL_SECONDS = 0.25
ATTEMPTS = 2
WAKE_SECONDS = 0.5
"""On Windows, Ctrl-C does not end a wait that has no time limit."""

Results = list[tuple[Genes, Outcome]]

# Each worker keeps the problem between parcels, and with it whatever the analyses have prepared from the study.
_held = threading.local()


class Evaluator:
    """Evaluates designs one after another."""

    def __init__(self, problem: SearchProblem) -> None:
        self.problem = problem

    def evaluate(self, stage: Stage, designs: Sequence[Genes]) -> Iterator[Results]:
        """Yield outcomes as they arrive. The caller may stop listening at any time."""
        for genes in designs:
            yield [(genes, getattr(self.problem, stage)(genes))]

    def close(self) -> None:
        """Release the workers, if any."""


class PooledEvaluator(Evaluator):
    """Hands parcels of designs to an executor, which is opened when first needed and again if it breaks."""

    def __init__(
        self,
        problem: SearchProblem,
        open_pool: Callable[[], AbstractContextManager[Executor]],
        serialise: Callable[[object], bytes] = pickle.dumps,
    ) -> None:
        super().__init__(problem)
        self._open_pool, self._serialise = open_pool, serialise
        self._stack = ExitStack()
        self._pool: Executor | None = None
        self._seconds_each: dict[Stage, float] = {}

    def evaluate(self, stage: Stage, designs: Sequence[Genes]) -> Iterator[Results]:
        waiting, breaks = dict.fromkeys(designs), 0
        while waiting:
            try:
                for results in self._share_out(stage, deque(waiting)):
                    for genes, _ in results:
                        del waiting[genes]
                    breaks = 0
                    yield results
            except WorkerLostError as error:
                self.close()
                if (breaks := breaks + 1) == ATTEMPTS:
                    remedy = "They may be short of memory: use fewer, and run the same command to resume."
                    raise refuse("", "The workers keep dying.", remedy) from error

    def close(self) -> None:
        self._pool = None
        self._stack.close()

    @cached_property
    def _package(self) -> tuple[str, bytes]:
        try:
            payload = self._serialise(self.problem)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            remedy = "Define it at the top level of a module, or use jobs=1."
            raise refuse("minimize", f"a function cannot be sent to the workers: {error}.", remedy) from error
        return hashlib.sha256(payload).hexdigest(), payload

    def _share_out(self, stage: Stage, queue: deque[Genes]) -> Iterator[Results]:
        first_use = self._pool is None
        pool = self._pool = self._pool or self._stack.enter_context(self._open_pool())
        key, payload = self._package
        workers = getattr(pool, "workers", 1)
        running: dict[Future[tuple[list[Outcome], float] | None], list[Genes]] = {}
        try:
            while queue or running:
                while queue and len(running) < 2 * workers:
                    # Parcels shrink towards the end of a batch, so that the workers finish together.
                    size = min(len(queue) / (2 * workers), PARCEL_SECONDS / self._seconds_each.get(stage, math.inf))
                    parcel = [queue.popleft() for _ in range(max(int(size), 1))]
                    running[pool.submit(_evaluate, key, payload if first_use else None, stage, parcel)] = parcel
                first_use = False
                for future in wait(running, WAKE_SECONDS, FIRST_COMPLETED).done:
                    parcel = running.pop(future)
                    if (answer := future.result()) is None:
                        running[pool.submit(_evaluate, key, payload, stage, parcel)] = parcel
                    else:
                        self._seconds_each[stage] = max(answer[1] / len(parcel), 1e-6)
                        yield list(zip(parcel, answer[0], strict=True))
        finally:
            for future in running:
                future.cancel()


def _evaluate(key: str, payload: bytes | None, stage: Stage, parcel: list[Genes]) -> tuple[list[Outcome], float] | None:
    """Return the outcomes and the time taken, or None if this worker has yet to be sent the problem."""
    if getattr(_held, "key", None) != key:
        if payload is None:
            return None
        _held.problem, _held.key = pickle.loads(payload), key
    began = time.perf_counter()
    return [getattr(_held.problem, stage)(genes) for genes in parcel], time.perf_counter() - began
