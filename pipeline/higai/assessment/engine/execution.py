"""Where the batch function runs: here, in other processes, or on a Dask cluster.

Results always come back in the order of the batches, so sums do not depend on who worked them out.
"""

import pickle
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from higai._version import __version__
from higai.assessment.engine.batch import BatchResult, Job, assess_batch
from higai.assessment.engine.cluster import open_cluster
from higai.processes import process_pool, result_of
from higai_layers.errors import InputError
from higai_layers.messages import Message
from higai_layers.read.layer import BATCH_SIZE, Batch

# Takes an asset's name and its batches, and gives each batch back with its result.
Mapper = Callable[[str, Iterator[Batch]], Iterator[tuple[Batch, BatchResult]]]

# Enough to keep a worker busy, and few enough that memory stays bounded.
_BATCHES_PER_WORKER = 2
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
            raise InputError(
                Message(
                    "execution.too_few",
                    "workers is {workers} and the batch size {batch_size}. Both must be 1 or more.",
                    workers=self.workers,
                    batch_size=self.batch_size,
                )
            )
        if self.scheduler and self.workers > 1:
            raise InputError(
                Message("execution.both", "A cluster has its own workers. Give either workers or a scheduler.")
            )


def mapper_for(job: Job, execution: Execution) -> AbstractContextManager[Mapper]:
    if execution.scheduler:
        return _on_cluster(job, execution.scheduler)
    if execution.workers > 1:
        return _in_pool(job, execution.workers)
    return _here(job)


@contextmanager
def _here(job: Job) -> Iterator[Mapper]:
    def mapper(name: str, batches: Iterator[Batch]) -> Iterator[tuple[Batch, BatchResult]]:
        for batch in batches:
            yield batch, assess_batch(job, name, batch)

    yield mapper


@contextmanager
def _in_pool(job: Job, workers: int) -> Iterator[Mapper]:
    with process_pool(workers, _start_worker, (job,)) as pool:

        def submit(name: str, packed: bytes) -> Any:
            return pool.submit(_assess_in_pool, name, packed)

        yield _working_ahead(job, submit, result_of, count_workers=lambda: workers)


def _working_ahead(
    job: Job,
    submit: Callable[[str, bytes], Any],
    wait_for: Callable[[Any], BatchResult],
    count_workers: Callable[[], int],
) -> Mapper:
    """`submit` starts the work on a packed batch, and returns its future."""

    def mapper(name: str, batches: Iterator[Batch]) -> Iterator[tuple[Batch, BatchResult]]:
        waiting: deque[tuple[Batch, Any]] = deque()
        for batch in batches:
            future = submit(name, _packed(batch, job.assets[name].columns))
            waiting.append((batch, future))
            while len(waiting) > _BATCHES_PER_WORKER * count_workers():
                oldest, future = waiting.popleft()
                yield oldest, wait_for(future)
        for batch, future in waiting:
            yield batch, wait_for(future)

    return mapper


def _packed(batch: Batch, columns: list[str]) -> bytes:
    table = replace(batch.table, data=batch.table.data.select(columns))
    # Taking every row copies a slice out of its larger buffer, which would otherwise be sent whole.
    compact = Batch(table, batch.geometry).take(np.arange(len(batch)))
    return pickle.dumps(compact)


def _start_worker(job: Job) -> None:
    global _pool_job
    _pool_job = job


def _assess_in_pool(name: str, packed: bytes) -> BatchResult:
    return _assess_packed(_pool_job, name, packed)


def _assess_packed(job: Job, name: str, packed: bytes) -> BatchResult:
    return assess_batch(job, name, pickle.loads(packed))


def _unpack_job(version: str, packed: bytes) -> Job:
    if version != __version__:
        raise InputError(
            Message(
                "cluster.other_version",
                "A cluster worker has higai {theirs}, and this machine {ours}. Install the same one.",
                theirs=__version__,
                ours=version,
            )
        )
    return pickle.loads(packed)


@contextmanager
def _on_cluster(job: Job, address: str) -> Iterator[Mapper]:
    with open_cluster(address) as cluster:
        # A task and not scattered data: the scheduler can make it again after losing a worker.
        shared_job = cluster.submit(_unpack_job, __version__, pickle.dumps(job))

        def submit(name: str, packed: bytes) -> Any:
            return cluster.submit(_assess_packed, shared_job, name, packed)

        yield _working_ahead(job, submit, cluster.result_of, count_workers=lambda: max(cluster.count_threads(), 1))
