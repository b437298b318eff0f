"""Signals, lost workers and full disks, in a real process."""

import errno
import os
import signal
import subprocess
import sys
from textwrap import dedent

import psutil
import pytest

import higai
from support import ROOT, example_study, small_study

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and resource limits")

PRELUDE = """
import os, resource, signal, sys, time
from pathlib import Path

# A shell's background job inherits an ignored SIGINT, which higai would respect.
signal.signal(signal.SIGINT, signal.default_int_handler)

def ctrl_c():
    os.killpg(0, signal.SIGINT)

def before(owner, name, action):
    original = getattr(owner, name)
    def preceded(*arguments, **options):
        action()
        return original(*arguments, **options)
    setattr(owner, name, preceded)

def limit_files(size):
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

def workers(count=1):
    import multiprocessing
    while len(multiprocessing.active_children()) < count:
        time.sleep(0.001)
    return multiprocessing.active_children()

def once_working(action):
    import threading
    threading.Thread(target=lambda: action(workers()[0]), daemon=True).start()
"""
RUN = ("run", "assessment.toml")


def higai_after(fault, folder, *arguments, stdout=subprocess.PIPE):
    """The status and the lines of stderr, once every process that holds stderr has ended."""
    scratch = folder / "tmp"
    scratch.mkdir(exist_ok=True)
    code = f"{PRELUDE}\n{dedent(fault)}\nfrom higai.cli import main\nmain()"
    done = subprocess.run(
        [sys.executable, "-B", "-c", code, *map(str, arguments)],
        cwd=folder,
        env={**os.environ, "TMPDIR": str(scratch), "HIGAI_LANG": "en"},
        stdout=stdout,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        timeout=120,
        check=False,
    )
    assert not list(scratch.iterdir())
    scratch.rmdir()
    return done.returncode, done.stderr.splitlines()


def tree(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def assert_ends(fault, folder, arguments, status, words):
    before = tree(folder)
    found, lines = higai_after(fault, folder, *arguments)
    assert (found, len(lines)) == (status, 1), lines
    assert words in lines[0]
    assert tree(folder) == before


@pytest.fixture
def folder(tmp_path):
    """With earlier results, one of which the next run would put aside."""
    higai.run(small_study(tmp_path, ["one", "old"]), tmp_path / "results")
    small_study(tmp_path, ["one", "two"])
    return tmp_path


IN_AN_IMPORT = """
class Finder:
    def find_spec(self, name, *_):
        if name == {!r}:
            ctrl_c()
sys.meta_path.insert(0, Finder())
"""
MOMENTS = {
    "start": IN_AN_IMPORT.format("typer"),
    "imports": IN_AN_IMPORT.format("numpy"),
    "worker starting": "once_working(lambda worker: (time.sleep(0.1), ctrl_c()))",
    "writing": "import pyogrio; before(pyogrio, 'write_arrow', ctrl_c)",
    "renames and their undoing": "before(Path, 'replace', ctrl_c)",
    "again in clean-up": """
        import pyogrio, shutil
        before(pyogrio, 'write_arrow', lambda: (before(shutil, 'rmtree', ctrl_c), ctrl_c()))
    """,
    "swallowed": """
        import pyogrio
        def swallow():
            try:
                ctrl_c()
                time.sleep(200)
            except KeyboardInterrupt:
                pass
            while True:
                time.sleep(0.01)
        before(pyogrio, 'write_arrow', swallow)
    """,
}


@pytest.mark.parametrize("moment", MOMENTS)
def test_ctrl_c_leaves_all_as_it_was(folder, moment):
    workers = 2 if "worker" in moment else 1
    assert_ends(MOMENTS[moment], folder, [*RUN, "--workers", workers], 130, "Interrupted")


def test_sigterm_removes_the_folders_that_the_run_made(folder):
    fault = "import pyogrio; before(pyogrio, 'write_arrow', lambda: os.kill(os.getpid(), signal.SIGTERM))"
    assert_ends(fault, folder, [*RUN, "--out", "new/deeper"], 143, "Interrupted")


def test_ctrl_c_before_a_single_file_is_in_place(tmp_path):
    assert_ends("before(os, 'fsync', ctrl_c)", tmp_path, ["qgis-plugin", "--out", "new/a.zip"], 130, "Interrupted")


KILL_A_WORKER = "once_working(lambda worker: worker.kill())"


def test_a_killed_worker_of_a_run(folder):
    assert_ends(KILL_A_WORKER, folder, [*RUN, "--workers", 2], 1, "worker process was killed")


def test_a_killed_worker_of_a_study(tmp_path):
    path = example_study("liquefaction-risk", tmp_path)
    assert_ends(KILL_A_WORKER, tmp_path, ["risk", path, "--workers", 2], 1, "worker process was killed")


def test_a_busy_worker_ends_with_its_parent():
    code = """
        import os, time
        from higai.processes import process_pool
        with process_pool(1) as pool:
            pid = pool.submit(os.getpid).result()
            busy = pool.submit(time.sleep, 200)
            time.sleep(0.2)
            print(pid, flush=True)
            busy.result()
    """
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", dedent(code)], **pipes) as parent:
        worker = psutil.Process(int(parent.stdout.readline()))
        parent.send_signal(signal.SIGKILL)
        try:
            # The pipes close only when the worker has let go of them too.
            assert parent.communicate(timeout=60) == (b"", b"")
        except subprocess.TimeoutExpired:
            worker.kill()
            raise


SHAKE = ("shake", "--fault", ROOT / "data/fault-to-damage/fault.toml", "--avs30", 300, "--area", "130,33,130.2,33.2")
WRITERS = {
    "tif": [*SHAKE, "--out", "new/a.tif"],
    "csv": [*SHAKE, "--out", "new/a.csv"],
    "zip": ["qgis-plugin"],
}


@pytest.mark.parametrize("writer", WRITERS)
def test_a_full_disk_is_named(tmp_path, writer):
    assert_ends("limit_files(3000)", tmp_path, WRITERS[writer], 1, "cannot be written. The disk is full")


def test_a_full_temporary_folder_is_named_for_a_workbook(tmp_path):
    assert_ends("limit_files(500)", tmp_path, ["road-template"], 1, "the temporary folder")


def test_a_full_temporary_folder_is_named_for_an_archive(folder):
    subprocess.run([sys.executable, "-m", "zipfile", "-c", "pipes.zip", "pipes.gpkg"], cwd=folder, check=True)
    path = folder / "assessment.toml"
    path.write_text(path.read_text().replace("pipes.gpkg", "pipes.zip"))
    assert_ends("limit_files(3000)", folder, RUN, 1, "the temporary folder")


def test_a_full_temporary_folder_is_named_for_a_study(tmp_path):
    path = example_study("school-retrofit", tmp_path)
    assert_ends("import higai.studies.runner; limit_files(60000)", tmp_path, ["risk", path], 1, "the temporary folder")


def test_no_memory_is_not_blamed_on_the_file(folder):
    fault = """
        import pyarrow, pyogrio
        def fail():
            raise pyarrow.ArrowMemoryError("malloc of size 64 failed")
        before(pyogrio, 'open_arrow', fail)
    """
    assert_ends(fault, folder, RUN, 1, "not enough memory")


def test_a_closed_pipe_is_quiet(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe:
        assert higai_after("", tmp_path, "--version", stdout=pipe) == (1, [])


def test_output_sent_to_a_full_disk(tmp_path):
    with (tmp_path / "log").open("wb") as log:
        status, [line] = higai_after("limit_files(3)", tmp_path, "--version", stdout=log)
    assert (status, "output could not be written" in line) == (1, True)


def test_a_name_that_is_too_long_is_the_inputs_fault(tmp_path):
    status, [line] = higai_after("", tmp_path, "road-template", "--out", "x" * 300)
    assert (status, "Use a shorter one" in line, os.strerror(errno.ENAMETOOLONG) in line) == (2, True, False)


def test_an_unexpected_error_is_called_ours(tmp_path):
    status, lines = higai_after("before(os, 'fsync', lambda: 1 / 0)", tmp_path, "qgis-plugin")
    assert (status, "a fault in higai" in lines[0], "ZeroDivisionError" in lines[-1]) == (1, True, True)
    assert not list(tmp_path.iterdir())
