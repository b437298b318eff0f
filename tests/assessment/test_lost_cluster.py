"""A cluster on this machine that is lost, or never answers."""

import socket
import subprocess
import sys

import pytest

import higai
from higai.assessment.definition import Definition
from higai.assessment.engine import cluster
from higai.assessment.engine.execution import Execution
from higai.assessment.run import execute
from higai_layers.machine import MachineError
from support import refusal, small_study

pytest.importorskip("distributed")

CLUSTER = """
import sys, time
from distributed import LocalCluster
local = LocalCluster(
    n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address="127.0.0.1:0",
    worker_dashboard_address="127.0.0.1:0", silence_logs=50, local_directory=sys.argv[1],
)
print(local.scheduler_address, flush=True)
sys.stdin.readline()
local.scale(0)
time.sleep(1)
print("no workers", flush=True)
sys.stdin.readline()
"""


def kill_scheduler(process):
    process.kill()
    process.wait()


def retire_workers(process):
    print(file=process.stdin, flush=True)
    process.stdout.readline()


@pytest.mark.slow
@pytest.mark.parametrize(("lose", "words"), [(kill_scheduler, "cluster was lost"), (retire_workers, "no workers")])
def test_a_lost_cluster_is_named(tmp_path, monkeypatch, lose, words):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 2)
    monkeypatch.setattr(cluster, "_NEXT_WORKER_SECONDS", 1)
    definition = Definition.from_file(small_study(tmp_path))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", CLUSTER, tmp_path], **pipes) as process:

        def progress(stage, done, total):
            if str(stage) == "Assessing water" and not done:
                lose(process)

        try:
            execution = Execution(scheduler=process.stdout.readline().strip())
            with pytest.raises(MachineError, match=words):
                execute(definition, tmp_path / "out", execution, progress)
        finally:
            process.kill()
    assert not (tmp_path / "out").exists()


def test_an_address_where_nothing_listens(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        message = refusal(higai.run, small_study(tmp_path), tmp_path / "out", scheduler=address)
    assert "no Dask scheduler answers" in message
    assert not (tmp_path / "out").exists()
