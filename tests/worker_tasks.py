"""Tasks for worker processes, apart from the tests so that a worker imports little."""

import os
from multiprocessing.connection import Connection

from threadpoolctl import threadpool_info


def die_while_answering():
    def send_half(connection, data):
        real(connection, data[: len(data) // 2] if len(data) > 1000 else data)
        if len(data) > 1000:
            os._exit(1)

    real, Connection._send = Connection._send, send_half
    return bytes(100_000)


def count_threads():
    import numba
    import scipy.linalg  # noqa: F401

    return {numba.config.NUMBA_NUM_THREADS, *(library["num_threads"] for library in threadpool_info())}
