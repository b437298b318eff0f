"""The one way in which higai starts other processes of its own.

Each has a pipe to itself, so its death is the end of that pipe. ProcessPoolExecutor shares its pipes, and waits for
ever on a process that was killed while it started or answered.
"""

import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from typing import Any

from higai_layers.machine import MachineError
from higai_layers.messages import Message

# On Windows, Ctrl-C cannot end a wait that has no limit.
_WAIT_SECONDS = 0.2
_WORKER_LOST = Message(
    "workers.lost",
    "A worker process was killed or crashed, most often for lack of memory. Run again with fewer workers.",
)


class ProcessPool:
    """Processes start as they are needed. A thread here hands each its tasks."""

    def __init__(self, workers: int, initializer: Callable[..., None] | None, arguments: tuple[Any, ...]) -> None:
        self._initializer = initializer
        self._arguments = arguments
        self._threads = ThreadPoolExecutor(workers)
        self._of_thread = threading.local()
        self._lock = threading.Lock()
        self._started: list[tuple[Any, Any]] = []
        self._is_stopped = False

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        return self._threads.submit(self._call, function, arguments)

    def map(self, function: Callable[[Any], Any], items: Sequence[Any], chunksize: int = 1) -> Iterator[Any]:
        starts = range(0, len(items), chunksize)
        futures = [self.submit(_apply_to_each, function, items[start : start + chunksize]) for start in starts]
        for future in futures:
            yield from result_of(future)

    def close(self) -> None:
        self._kill_all()
        self._threads.shutdown(cancel_futures=True)
        for process, pipe in self._started:
            process.join()
            pipe.close()

    def _call(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        if not hasattr(self._of_thread, "pipe"):
            self._of_thread.pipe = self._start_process()
            if self._initializer:
                self._call(self._initializer, self._arguments)
        try:
            self._of_thread.pipe.send((function, arguments))
            result, error = self._of_thread.pipe.recv()
        except (EOFError, OSError):
            # The whole is lost, so nobody need wait for the others.
            self._kill_all()
            raise MachineError(_WORKER_LOST) from None
        if error is not None:
            raise error
        return result

    def _start_process(self) -> Any:
        # Forking a process that holds GDAL and Arrow threads can deadlock.
        context = multiprocessing.get_context("spawn")
        with self._lock:
            if self._is_stopped:
                raise MachineError(_WORKER_LOST)
            try:
                ours, theirs = context.Pipe()
                process = context.Process(target=_serve, args=(theirs,), daemon=True)
                with theirs, _children_deaf_to_ctrl_c():
                    process.start()
            except OSError:
                fault = Message(
                    "workers.cannot_start", "The system cannot start another process. Run again with fewer workers."
                )
                raise MachineError(fault) from None
            self._started.append((process, ours))
        return ours

    def _kill_all(self) -> None:
        """Workers write no files, so they have nothing to finish."""
        with self._lock:
            self._is_stopped = True
            for process, _ in self._started:
                process.kill()


@contextmanager
def process_pool(
    workers: int, initializer: Callable[..., None] | None = None, arguments: tuple[Any, ...] = ()
) -> Iterator[ProcessPool]:
    """A pool whose processes end when it is left. Each process first calls `initializer(*arguments)`."""
    pool = ProcessPool(workers, initializer, arguments)
    try:
        yield pool
    finally:
        pool.close()


def result_of(future: Future[Any]) -> Any:
    while not future.done():
        wait([future], _WAIT_SECONDS)
    return future.result()


@contextmanager
def _children_deaf_to_ctrl_c() -> Iterator[None]:
    """It reaches every process of the terminal, and only the parent should answer. They inherit this from birth."""
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.kernel32.SetConsoleCtrlHandler(None, True)
        try:
            yield
        finally:
            ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)
    else:
        # Starting this unblocks the signal, so it goes first. The mask is only that of the pool's own thread.
        resource_tracker.ensure_running()
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        yield


def _apply_to_each(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    return [function(item) for item in items]


def _serve(pipe: Any) -> None:
    """The life of a worker."""
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            _answer(pipe)


def _answer(pipe: Any) -> None:
    try:
        function, arguments = pipe.recv()
        pipe.send((function(*arguments), None))
    except Exception as error:
        # A traceback does not survive pickling. If the pipe itself has failed, sending fails too and ends the worker.
        error.add_note(traceback.format_exc())
        pipe.send((None, error))


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
