"""The one way in which higai starts other processes of its own."""

import multiprocessing
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any


@contextmanager
def process_pool(
    workers: int, initializer: Callable[..., None] | None = None, arguments: tuple[Any, ...] = ()
) -> Iterator[ProcessPoolExecutor]:
    """A pool whose waiting tasks are dropped when it is left. Each process first calls `initializer(*arguments)`."""
    # Forking a process that holds GDAL and Arrow threads can deadlock.
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(workers, context, initializer, arguments)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)
