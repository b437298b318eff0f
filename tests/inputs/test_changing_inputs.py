"""An input that changes after it was read."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import higai
from higai.assessment.definition import Definition
from higai.assessment.engine.execution import Execution
from higai.assessment.run import execute
from higai.cli import hazards
from support import ROOT, example_study, refusal, small_study

CHANGED = "changed or removed while"


def add_line(path):
    path.write_bytes(path.read_bytes() + b"\n")


def change_digit_and_keep_time(path):
    status = path.stat()
    path.write_bytes(path.read_bytes().replace(b"30.0", b"31.0"))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


def run_changing(path, stage, change):
    waiting = [change]

    def progress(now, done, total):
        if str(now).startswith(stage) and waiting:
            waiting.pop()()

    return refusal(execute, Definition.from_file(path), path.parent / "out", Execution(), progress)


@pytest.mark.parametrize(
    ("name", "stage", "change"),
    [
        ("si.csv", "Assessing", change_digit_and_keep_time),
        ("zones.geojson", "Writing", add_line),
        ("pipes.gpkg", "Assessing", Path.unlink),
    ],
)
def test_in_an_assessment(tmp_path, name, stage, change):
    message = run_changing(small_study(tmp_path), stage, lambda: change(tmp_path / name))
    assert f"{name}: the file was {CHANGED}" in message
    assert not (tmp_path / "out").exists()


EDITOR = """
import sqlite3, sys
connection = sqlite3.connect(sys.argv[1], isolation_level=None)
for statement in sys.stdin:
    print(connection.execute(statement).fetchall(), flush=True)
"""


def test_a_geopackage_that_is_open_for_editing_counts_only_once_edited(tmp_path):
    path = small_study(tmp_path)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", EDITOR, tmp_path / "pipes.gpkg"], **pipes) as editor:

        def edit(statement):
            print(statement, file=editor.stdin, flush=True)
            editor.stdout.readline()

        edit("PRAGMA journal_mode = WAL")
        edit("CREATE TABLE notes (a)")
        assert "pipes.gpkg-wal" in set(higai.run(path)["s"]["provenance"]["name"])
        assert CHANGED in run_changing(path, "Assessing", lambda: edit("DELETE FROM pipes WHERE fid = 1"))
        editor.kill()
    assert len(higai.run(path)["s"]["water"]) == 1
    assert len(higai.run(path)["s"]["water"]) == 1


@pytest.fixture
def change_once_read(monkeypatch):
    """The file changes in the moment after its text was first decoded."""
    from higai_layers.read import text

    def arrange(path):
        detect = text.detect_encoding
        content = path.read_bytes()

        def detect_and_change(data, *rest):
            if data == content:
                add_line(path)
            return detect(data, *rest)

        monkeypatch.setattr(text, "detect_encoding", detect_and_change)

    return arrange


def test_in_a_study(tmp_path, change_once_read):
    path = example_study("school-retrofit", tmp_path)
    change_once_read(path.with_name("hazard.csv"))
    assert CHANGED in refusal(higai.risk.run_study, path, tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", ["fault.toml", "logs.csv"])
def test_in_the_hazard_commands(tmp_path, change_once_read, name):
    path = tmp_path / name
    path.write_bytes((ROOT / "data" / "fault-to-damage" / name).read_bytes())
    change_once_read(path)
    if name == "fault.toml":
        message = refusal(hazards.shake, "130,33,130.1,33.1", fault=path, avs30="300", out=tmp_path / "a.csv")
    else:
        message = refusal(hazards.liquefy, [path], "300", plots=False, out=tmp_path / "out")
    assert CHANGED in message
    assert list(tmp_path.iterdir()) == [path]
