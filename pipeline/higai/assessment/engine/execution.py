"""Where the batch function runs: here, in other processes, or on a Dask cluster.

Results always come back in the order of the batches, so sums do not depend on who worked them out.
"""

import pickle
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from higai._version import __version__
from higai.assessment.engine.batch import BatchResult, Job, assess_batch
from higai.processes import process_pool
from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.read.layer import BATCH_SIZE, Batch

# Takes an asset's name and its batches, and gives each batch back with its result.
Mapper = Callable[[str, Iterator[Batch]], Iterator[tuple[Batch, BatchResult]]]

_CONNECT_SECONDS = 10
_FIRST_WORKER_SECONDS = 120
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

        yield _working_ahead(job, submit, count_workers=lambda: workers)


def _working_ahead(job: Job, submit: Callable[[str, bytes], Any], count_workers: Callable[[], int]) -> Mapper:
    """`submit` starts the work on a packed batch, and returns its future."""

    def mapper(name: str, batches: Iterator[Batch]) -> Iterator[tuple[Batch, BatchResult]]:
        waiting: deque[tuple[Batch, Any]] = deque()
        for batch in batches:
            future = submit(name, _packed(batch, job.assets[name].columns))
            waiting.append((batch, future))
            while len(waiting) > _BATCHES_PER_WORKER * count_workers():
                oldest, future = waiting.popleft()
                yield oldest, future.result()
        for batch, future in waiting:
            yield batch, future.result()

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
    with _connect(address) as client, warnings.catch_warnings():
        from distributed import KilledWorker

        warnings.filterwarnings("ignore", "Sending large graph")
        _await_a_worker(client, address)
        # A task and not scattered data: the scheduler can make it again after losing a worker.
        shared_job = client.submit(_unpack_job, __version__, pickle.dumps(job), pure=False)

        def submit(name: str, packed: bytes) -> Any:
            return client.submit(_assess_packed, shared_job, name, packed, pure=False)

        def count_threads() -> int:
            return max(sum(client.nthreads().values()), 1)

        try:
            yield _working_ahead(job, submit, count_threads)
        except KilledWorker:
            fault = Message(
                "cluster.workers_die", "workers keep dying on one batch. Give them more memory, or lower --batch-size."
            )
            raise InputError(at(address, fault)) from None


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        fault = Message(
            "cluster.no_dask", 'A cluster needs Dask. Install higai with its extra: pip install ".[cluster]".'
        )
        raise InputError(fault) from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        fault = Message(
            "cluster.no_answer",
            "no Dask scheduler answers ({error}). Check the address, as in tcp://host:8786.",
            error=error,
        )
        raise InputError(at(address, fault)) from None


def _await_a_worker(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_FIRST_WORKER_SECONDS)
    except TimeoutError:
        fault = Message(
            "cluster.no_workers",
            "the cluster has no workers. Start some with `dask worker {address}`.",
            address=address,
        )
        raise InputError(at(address, fault)) from None
