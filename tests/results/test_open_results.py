"""A result that is open in another program is named before anything is computed. Windows is played by mocks."""

import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import higai
from higai.cli import app
from higai.results.publishing import publish_listed
from support import example_study, refusal, small_study


def hold_as_on_windows(monkeypatch, *held, winerror=32):
    rename = Path.rename

    def refusing(source, target):
        if source in held:
            error = PermissionError(13, "The process cannot access the file")
            error.winerror = winerror
            raise error
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", refusing)


def forbid(monkeypatch, function):
    monkeypatch.setattr(function, lambda *_, **__: pytest.fail("the computing began"))


@pytest.fixture
def finished(tmp_path):
    path = small_study(tmp_path, ["one", "two"])
    higai.run(path, tmp_path / "out")
    return path, tmp_path / "out"


def test_a_run_names_all_that_it_would_replace_or_move(finished, monkeypatch):
    path, out = finished
    small_study(path.parent, ["one"])
    (out / "superseded").mkdir()
    (out / "superseded" / "two.gpkg").touch()
    (out / "my notes.xlsx").touch()
    needed = [out / "one.gpkg", out / "summary.csv", out / "two.gpkg", out / "superseded" / "two.gpkg"]
    hold_as_on_windows(monkeypatch, *needed, out / "my notes.xlsx")
    forbid(monkeypatch, "higai.assessment.run.assess")
    with pytest.raises(higai.InputError) as caught:
        higai.run(path, out)
    assert [each.split(": the file is open")[0] for each in caught.value.problems] == list(map(str, needed))


def test_a_denial_of_access_is_told_from_an_open_file(finished, monkeypatch):
    path, out = finished
    hold_as_on_windows(monkeypatch, out / "summary.csv", winerror=5)
    assert "summary.csv: the file cannot be replaced" in refusal(higai.run, path, out)


@pytest.mark.parametrize(("name", "program"), [("~$report.xlsx", "Excel"), (".~lock.report.xlsx#", "LibreOffice")])
def test_a_report_heeds_an_owner_file_and_says_how_to_clear_it(finished, monkeypatch, name, program):
    _, out = finished
    (out / "report.xlsx").touch()
    (out / name).touch()
    forbid(monkeypatch, "higai.present.assessment_report.assessment_document")
    text = refusal(higai.load(out).write_report, out)
    assert f"report.xlsx: the file is open in {program}" in text
    assert f"delete the hidden file {name}" in text


def test_an_owner_file_without_its_file_is_no_obstacle(tmp_path):
    (tmp_path / ".~lock.summary.csv#").touch()
    higai.run(small_study(tmp_path), tmp_path)


@pytest.mark.skipif(sys.platform == "darwin", reason="macOS does not show who has a file open")
def test_a_geopackage_that_is_only_held_open_is_noticed(finished):
    path, out = finished
    program = "import sys; file = open(sys.argv[1], 'rb'); print(flush=True); sys.stdin.read()"
    line = [sys.executable, "-c", program, out / "two.gpkg"]
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        assert "two.gpkg: the file is open" in refusal(higai.run, path, out)
    higai.run(path, out)


@pytest.mark.parametrize(
    ("line", "computing"),
    [
        ("risk data/sewer-risk/study.toml --out out", "higai.studies.runner.StudyContext"),
        ("liquefy logs.csv --pga 300 --out out", "higai.ground.boreholes.command._read_survey"),
        ("record a.csv --out out", "higai.ground.records.command.measure_records"),
        ("shake --area 5238 --stations s.csv --out out/table.csv", "higai.ground.shake.command.area_cells"),
    ],
)
def test_the_other_commands_ask_first_too(tmp_path, monkeypatch, line, computing):
    monkeypatch.chdir(tmp_path)
    example_study("sewer-risk", tmp_path)
    arguments = line.split()
    publish_listed(Path("out"), arguments[0], {"table.csv": b"a"}, [])
    hold_as_on_windows(monkeypatch, Path("out/table.csv"))
    forbid(monkeypatch, computing)
    done = CliRunner().invoke(app, arguments)
    assert "table.csv: the file is open" in f"{done.output}{done.exception}"
