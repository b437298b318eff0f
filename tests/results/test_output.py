"""The results folder: whole or untouched, and never at the user's expense."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

import higai
from higai_layers.write.text import csv_bytes
from support import WATER, refusal, small_study


def snapshot(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.fixture
def study(tmp_path):
    path = small_study(tmp_path, ["one", "two"])
    higai.run(path, tmp_path / "out")
    return path, tmp_path / "out", snapshot(tmp_path / "out")


KILLED_WHILE_WRITING = """
import sys, time, pyogrio, higai
write = pyogrio.write_arrow
def stall(data, path, **options):
    write(data, path, **options)
    if path.name == "two.gpkg":
        print("writing", flush=True)
        time.sleep(60)
pyogrio.write_arrow = stall
higai.run(*sys.argv[1:])
"""


def test_a_run_killed_while_writing_leaves_earlier_results_whole(study):
    path, out, before = study
    with subprocess.Popen([sys.executable, "-c", KILLED_WHILE_WRITING, path, out], stdout=subprocess.PIPE) as process:
        assert process.stdout.readline().strip() == b"writing"
        assert "another run" in refusal(higai.run, path, out)
        process.kill()
    assert snapshot(out) == before
    assert list(higai.load(out)) == ["one", "two"]
    higai.run(path, out)
    assert sorted(entry.name for entry in out.iterdir()) == sorted(before)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX resource limits")
def test_a_full_disk_gives_a_message(study):
    path, out, before = study
    code = (
        "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (60000, 60000)); import higai.cli; higai.cli.main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, "run", path, "--out", out], capture_output=True, text=True, check=False
    )
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert "disk has room" in done.stderr
    assert snapshot(out) == before


def test_a_locked_file_undoes_the_whole_swap(study, monkeypatch):
    path, out, before = study
    replace = Path.replace

    def as_on_windows(source, target):
        if Path(target) == out / "two.gpkg":
            raise PermissionError(13, "The file is in use", str(target))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    assert "close the files in QGIS" in refusal(higai.run, path, out)
    assert snapshot(out) == before


def test_a_result_that_is_open_for_editing_is_not_replaced(study):
    path, out, _ = study
    with closing(sqlite3.connect(out / "one.gpkg")) as connection:
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("CREATE TABLE edits (a)")
        assert "open in another program" in refusal(higai.run, path, out)


def test_a_rerun_with_less_leaves_nothing_stale_and_keeps_the_users_files(study):
    path, out, before = study
    shutil.copy(out / "two.gpkg", out / "my copy.gpkg")
    shutil.copy(path.parent / "pipes.gpkg", out / "pipes.gpkg")
    small_study(path.parent, ["one"])
    path.write_text(path.read_text().replace("assets.water", "assets.mains"))
    results = higai.run(path, out)
    assert sorted(snapshot(out)) == ["my copy.gpkg", "one.gpkg", "pipes.gpkg", "summary.csv"]
    assert (out / "superseded" / "two.gpkg").read_bytes() == before["two.gpkg"]
    assert list(results) == ["one"]
    with closing(sqlite3.connect(out / "one.gpkg")) as connection:
        assert not connection.execute("SELECT name FROM sqlite_master WHERE name LIKE '%water%'").fetchall()


def test_results_of_two_runs_are_not_loaded_as_one(study):
    path, out, before = study
    higai.run(path, out)
    (out / "two.gpkg").write_bytes(before["two.gpkg"])
    assert "different runs" in refusal(higai.load, out)


def test_a_newer_format_is_refused(study):
    with closing(sqlite3.connect(study[1] / "one.gpkg")) as connection, connection:
        connection.execute("UPDATE provenance SET value = '99' WHERE name = 'format_version'")
    assert "Upgrade" in refusal(higai.load, study[1])


def test_inputs_and_strangers_are_never_replaced(tmp_path):
    path = small_study(tmp_path, ["pipes"])
    before = snapshot(tmp_path)
    assert "this is an input" in refusal(higai.run, path, tmp_path)
    assert snapshot(tmp_path) == before
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "summary.csv").write_text("my own notes")
    assert "did not write" in refusal(higai.run, path, tmp_path / "out")
    assert "cannot write here" in refusal(higai.run, path, path)


@pytest.mark.parametrize("name", ["../x", "Mesh", 'a"b', "=1+1", "gpkg_contents", "", "z"])
def test_unsafe_names_are_refused(name):
    zones = {"Z": {"path": "z.gpkg", "code": "code"}}
    message = refusal(
        higai.Assessment, scenarios={"s": {"si": 1}}, zones=zones, assets={name: {**WATER, "path": "a.gpkg"}}
    )
    assert repr(name) in message


def test_japanese_and_quoted_names_work(tmp_path):
    path = small_study(tmp_path, ['"南海 トラフ"'])
    path.write_text(path.read_text(encoding="utf-8").replace("assets.water", "assets.\"市の'水道'\""), encoding="utf-8")
    assert len(higai.run(path, tmp_path / "out")["南海 トラフ"]["市の'水道'"]) == 2
    assert (tmp_path / "out" / "summary.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    higai.run(path, tmp_path / "out")


def test_text_stays_text_in_csv():
    frame = pd.DataFrame({"=name": ["=1+1", "@x", "plain"], "value": [-1.5, None, 2]})
    assert csv_bytes(frame) == b"'=name,value\n'=1+1,-1.5\n'@x,\nplain,2\n"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp932", "utf-16"])
@pytest.mark.parametrize(
    "written", [r'"表\new\pipes.gpkg"', r'"表\\new\\pipes.gpkg"', r"'表\new\pipes.gpkg'", r'"\u8868/new/pipes.gpkg"']
)
def test_assessment_files_from_windows(tmp_path, encoding, written):
    path = small_study(tmp_path)
    (tmp_path / "表" / "new").mkdir(parents=True)
    (tmp_path / "pipes.gpkg").rename(tmp_path / "表" / "new" / "pipes.gpkg")
    text = 'title　=　"髙　田"  # 注\n' + path.read_text().replace('"pipes.gpkg"', written)
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert higai.run(path).summary["quantity"][0] > 1


@pytest.mark.parametrize("name", ["results", "typo.gpkg"])
def test_looking_for_results_makes_no_file(tmp_path, name):
    refusal(higai.load, tmp_path / name)
    assert list(tmp_path.iterdir()) == []
