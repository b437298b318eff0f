"""A Dask cluster, and the ways in which it can fail."""

import logging
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from higai_layers.errors import InputError
from higai_layers.machine import MachineError
from higai_layers.messages import Message, at
from higai_layers.stopping import interruptibly

_CONNECT_SECONDS = 10
_ANSWER_SECONDS = 60
_CLOSE_SECONDS = 2
_FIRST_WORKER_SECONDS = 120
# Time for a lost worker to be started again.
_NEXT_WORKER_SECONDS = 30
_POLL_SECONDS = 0.5


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return self._client.submit(function, *arguments, pure=False)
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                raise self._lost() from None
            raise

    def count_threads(self) -> int:
        try:
            return sum(self._client.nthreads(callback_timeout=_ANSWER_SECONDS).values())
        except Exception:
            # A client that has lost its scheduler fails in many ways, down to AttributeError.
            raise self._lost() from None

    def result_of(self, future: Any) -> Any:
        """Dask by itself would wait for ever on a cluster that has no workers left."""
        from distributed import KilledWorker

        while True:
            try:
                return future.result(timeout=None if future.done() else _POLL_SECONDS)
            except TimeoutError:
                if future.status == "error":
                    raise self._lost() from None
            except KilledWorker:
                fault = Message(
                    "cluster.workers_die",
                    "workers keep dying on one batch. Give them more memory, or lower --batch-size.",
                )
                raise MachineError(at(self._address, fault)) from None
            except Exception as error:
                if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                    raise self._lost() from None
                raise
            self.await_a_worker(_NEXT_WORKER_SECONDS)

    def await_a_worker(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while not self.count_threads():
            if time.monotonic() > deadline:
                fault = Message(
                    "cluster.no_workers",
                    "the cluster has no workers. Start some with `dask worker {address}`.",
                    address=self._address,
                )
                raise MachineError(at(self._address, fault))
            time.sleep(_POLL_SECONDS)

    def _lost(self) -> MachineError:
        fault = Message(
            "cluster.lost",
            "the connection to the Dask cluster was lost. Check its scheduler and the network, and run again.",
        )
        return MachineError(at(self._address, fault))


@contextmanager
def open_cluster(address: str) -> Iterator[Cluster]:
    client_class = _client_class()
    with _dask_silenced():
        client = interruptibly(lambda: _connect(client_class, address))
        try:
            cluster = Cluster(client, address)
            interruptibly(lambda: cluster.await_a_worker(_FIRST_WORKER_SECONDS))
            yield cluster
        finally:
            # A lost scheduler cannot say goodbye.
            with suppress(OSError, CancelledError):
                client.close(timeout=_CLOSE_SECONDS)


def _client_class() -> Any:
    try:
        from distributed import Client
    except ImportError:
        fault = Message(
            "cluster.no_dask", 'A cluster needs Dask. Install higai with its extra: pip install ".[cluster]".'
        )
        raise InputError(fault) from None
    return Client


def _connect(client_class: Any, address: str) -> Any:
    try:
        return client_class(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        fault = Message(
            "cluster.unreachable",
            "no Dask scheduler answers. Check that it is running, and that the address is as in tcp://host:8786.",
        )
        raise InputError(at(address, fault)) from None


@contextmanager
def _dask_silenced() -> Iterator[None]:
    """It logs a traceback for each attempt to reach a lost scheduler."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado.application")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
