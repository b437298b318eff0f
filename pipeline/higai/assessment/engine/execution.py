"""Where the batch function runs: here, in other processes, or on a Dask cluster.

Results always come back in the order of the batches, so sums do not depend on who worked them out.
"""

import multiprocessing
import pickle
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from higai._version import __version__
from higai.assessment.engine.batch import BatchResult, Job, assess_batch
from higai_layers.errors import InputError
from higai_layers.read.layer import BATCH_SIZE, Batch

Mapper = Callable[[str, Iterator[Batch]], Iterator[tuple[Batch, BatchResult]]]
_CONNECT_SECONDS = 10
_FIRST_WORKER_SECONDS = 120
# Set once in each process of a pool.
_pool_job: Job


@dataclass(frozen=True)
class Execution:
    totals_only: bool = False
    workers: int = 1
    scheduler: str | None = None
    batch_size: int = BATCH_SIZE

    def __post_init__(self) -> None:
        if self.workers < 1 or self.batch_size < 1:
            raise InputError(f"workers is {self.workers} and the batch size {self.batch_size}. Both must be 1 or more.")
        if self.scheduler and self.workers > 1:
            raise InputError("A cluster has its own workers. Give either workers or a scheduler.")


@contextmanager
def mapper_for(job: Job, execution: Execution) -> Iterator[Mapper]:
    if execution.scheduler:
        with _on_cluster(job, execution.scheduler) as mapper:
            yield mapper
    elif execution.workers > 1:
        # Forking a process that holds GDAL and Arrow threads can deadlock.
        pool = ProcessPoolExecutor(execution.workers, multiprocessing.get_context("spawn"), _start_worker, (job,))
        try:
            yield _ahead(job, lambda *task: pool.submit(_assess_in_pool, *task), lambda: execution.workers)
        finally:
            pool.shutdown(cancel_futures=True)
    else:
        yield lambda name, batches: ((batch, assess_batch(job, name, batch)) for batch in batches)


def _ahead(job: Job, submit: Callable[[str, bytes], Any], width: Callable[[], int]) -> Mapper:
    """Keeps two batches in hand for each worker, and no more, so that memory stays bounded."""

    def mapper(name: str, batches: Iterator[Batch]) -> Iterator[tuple[Batch, BatchResult]]:
        waiting: deque[tuple[Batch, Any]] = deque()
        for batch in batches:
            needed = replace(batch.table, data=batch.table.data.select(job.assets[name].columns))
            # Taking every row copies a slice out of its larger buffer, which would otherwise be sent whole.
            waiting.append(
                (batch, submit(name, pickle.dumps(Batch(needed, batch.geometry).take(np.arange(len(batch))))))
            )
            while len(waiting) > 2 * width():
                done, future = waiting.popleft()
                yield done, future.result()
        for done, future in waiting:
            yield done, future.result()

    return mapper


def _start_worker(job: Job) -> None:
    global _pool_job
    _pool_job = job


def _assess_in_pool(name: str, packed: bytes) -> BatchResult:
    return _assess_packed(_pool_job, name, packed)


def _assess_packed(job: Job, name: str, packed: bytes) -> BatchResult:
    return assess_batch(job, name, pickle.loads(packed))


def _unpack_job(version: str, packed: bytes) -> Job:
    if version != __version__:
        raise InputError(f"A cluster worker has higai {__version__}, and this machine {version}. Install the same one.")
    return pickle.loads(packed)


@contextmanager
def _on_cluster(job: Job, address: str) -> Iterator[Mapper]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError('A cluster needs Dask. Install higai with its extra: pip install ".[cluster]".') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"{address}: no Dask scheduler answers ({error}). Check the address, as in tcp://host:8786."
        ) from None
    with client, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        try:
            client.wait_for_workers(1, timeout=_FIRST_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(
                f"{address}: the cluster has no workers. Start some with `dask worker {address}`."
            ) from None
        # A task and not scattered data: the scheduler can make it again after losing a worker.
        shared = client.submit(_unpack_job, __version__, pickle.dumps(job), pure=False)
        try:
            yield _ahead(
                job,
                lambda *task: client.submit(_assess_packed, shared, *task, pure=False),
                lambda: max(sum(client.nthreads().values()), 1),
            )
        except KilledWorker:
            raise InputError(
                f"{address}: workers keep dying on one batch. Give them more memory, or lower --batch-size."
            ) from None
