"""Everything that the examples and the real assessments write, as text that two versions can be compared by.

    python tools/outputs.py BEFORE          # with the old version installed
    python tools/outputs.py AFTER           # with the new one
    diff -r BEFORE AFTER

Names after the folder choose some of the jobs. Numbers are kept in full, and pictures and geometry as hashes.
"""

import argparse
import hashlib
import io
import json
import re
import shlex
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import openpyxl

_ROOT = Path(__file__).parents[1]
_REAL_DATA = _ROOT.parent / "shared" / "data"

_RANGES = """
[assets.water_jwwa]
model = "jwwa1998.water"
path = "inputs/water.gpkg"
columns = { material = "管種", diameter_mm = "口径" }
constants = { ground = "alluvium" }
unknown = "skip"

[zones.again]
path = "inputs/municipalities.geojson"
code = "name"

[ranges]
event_sigma_ln = 0.3
local_sigma_ln = 0.4
correlation_km = 20
draws = 100
"""
_REPORTS = ["report results", "report results --lang ja"]
_STUDY = ["risk study.toml", "risk study.toml --lang ja"]
# Each job's inputs, and its commands.
_JOBS: dict[str, tuple[Path | None, list[str]]] = {
    "demo": (None, ["demo .", "report results --lang ja", "check assessment.toml", "init inputs --out draft.toml"]),
    "ranges": (None, ["demo .", "run ranges.toml --totals-only", *_REPORTS]),
    "yaizu": (_REAL_DATA / "yaizu", ["init . --out draft.toml", "run assessment.toml", *_REPORTS]),
    "kumamoto": (_REAL_DATA / "kumamoto", ["init . --out draft.toml", "run assessment.toml", *_REPORTS]),
    "sewer": (_ROOT / "data" / "sewer-risk", _STUDY),
    "liquefaction": (_ROOT / "data" / "liquefaction-risk", _STUDY),
    "school": (_ROOT / "data" / "school-retrofit", _STUDY),
    "road": (_ROOT / "data" / "road-slopes", [*_STUDY, "road-template"]),
    "fault": (
        _ROOT / "data" / "fault-to-damage",
        [
            "shake --fault fault.toml --avs30 avs30.csv --area towns.geojson",
            "liquefy logs.csv --pga shake.csv --within-km 3",
            "run assessment.toml",
        ],
    ),
    "stations": (_REAL_DATA / "yaizu", ["shake --stations stations_2009.csv --area 138.2,34.7,138.4,34.9 --avs30 300"]),
    "boreholes": (_REAL_DATA / "boreholes", ["liquefy sabae --pga 350 --method jra2017 --method jra1996 --no-plots"]),
    "records": (_REAL_DATA / "records", ["record AA06EA01.csv AOM0051801241951.NS --out results"]),
    "models": (
        None,
        [
            "models",
            "models show jwwa1998.water --plot curves.png --export own.toml",
            "models show rc_school --corrected",
            "qgis-plugin",
        ],
    ),
}
# What differs between two runs of one version: times and run ids.
_VOLATILE = re.compile(
    r"\d{4}-\d\d-\d\d(T[\d:.]+(Z|\+00:00))?|\b[0-9a-f]{32}\b|(?<=run )[0-9a-f]{8}|(?<=実行番号 )[0-9a-f]{8}"
)
_EMBEDDED = re.compile(r"base64,[A-Za-z0-9+/=]+")


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def _cell_text(value: object) -> str:
    if isinstance(value, bytes):
        return _digest(value)
    if isinstance(value, str) and value.startswith('{"'):
        return json.dumps(json.loads(value), ensure_ascii=False, indent=1, sort_keys=True)
    return str(value)


def _archive_lines(packed: bytes) -> Iterator[str]:
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        for name in sorted(archive.namelist()):
            yield f"## {name}"
            if not name.endswith(".py"):
                yield archive.read(name).decode("utf-8", "replace")


def _geopackage_lines(path: Path) -> Iterator[str]:
    with closing(sqlite3.connect(path)) as connection:
        tables = connection.execute("SELECT table_name FROM gpkg_contents ORDER BY 1").fetchall()
        for (table,) in tables:
            rows = connection.execute(f'SELECT * FROM "{table}"')
            names = [column[0] for column in rows.description]
            yield f"## {table}: {names}"
            for row in rows:
                yield "\t".join(_cell_text(value) for value in row)
        for (project,) in connection.execute("SELECT content FROM qgis_projects"):
            yield from _archive_lines(bytes.fromhex(project))


def _workbook_lines(path: Path) -> Iterator[str]:
    for sheet in openpyxl.load_workbook(path):
        yield f"## {sheet.title}"
        for row in sheet.iter_rows():
            yield "\t".join(f"{cell.value} [{cell.number_format}]" for cell in row if cell.value is not None)


def _as_text(path: Path) -> str:
    if path.suffix == ".gpkg" and "results" in path.parts:
        text = "\n".join(_geopackage_lines(path))
    elif path.suffix == ".xlsx":
        text = "\n".join(_workbook_lines(path))
    elif path.suffix == ".zip":
        text = "\n".join(_archive_lines(path.read_bytes()))
    elif path.suffix in (".csv", ".html", ".toml"):
        text = path.read_text(encoding="utf-8", errors="replace")
    elif path.suffix in (".png", ".tif"):
        text = _digest(path.read_bytes())
    else:
        text = "(not compared)"
    # The embedded font and the demo's GeoPackages carry their time of writing.
    text = re.sub(r"font/woff;base64,[A-Za-z0-9+/=]+", "font", text)
    text = re.sub(r"(\.gpkg(\t|</td><td[^>]*>))(sha256:)?[0-9a-f]{64}", r"\1", text)
    text = _EMBEDDED.sub(lambda found: _digest(found[0].encode()), text)
    return _VOLATILE.sub("…", text).replace("><", ">\n<") + "\n"


def _times_written(folder: Path) -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


def _run_job(name: str, work: Path, out: Path) -> None:
    inputs, commands = _JOBS[name]
    if inputs:
        shutil.copytree(inputs, work, dirs_exist_ok=True, copy_function=shutil.copyfile)
        work.chmod(0o700)
    for number, command in enumerate(commands, start=1):
        if "ranges.toml" in command:
            template = (work / "assessment.toml").read_text(encoding="utf-8")
            (work / "ranges.toml").write_text(template + _RANGES, encoding="utf-8")
        before = _times_written(work)
        line = [sys.executable, "-X", "utf8", "-m", "higai", *shlex.split(command)]
        done = subprocess.run(line, cwd=work, capture_output=True, encoding="utf-8", check=False)
        step = out / f"{number}-{command.split()[0]}"
        step.mkdir(parents=True)
        printed = f"higai {command}\n{done.stdout}{done.stderr}status {done.returncode}\n"
        (step / "printed.txt").write_text(printed.replace(str(work), "."), encoding="utf-8")
        for path, written in _times_written(work).items():
            if before.get(path) != written:
                flat_name = "-".join(path.relative_to(work).parts)
                (step / f"{flat_name}.txt").write_text(_as_text(path), encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("jobs", nargs="*", help=", ".join(_JOBS))
    arguments = parser.parse_args()
    for name in arguments.jobs or _JOBS:
        inputs = _JOBS[name][0]
        if inputs and not inputs.is_dir():
            print(f"{name}: skipped, as {inputs} is absent")
            continue
        shutil.rmtree(arguments.folder / name, ignore_errors=True)
        with tempfile.TemporaryDirectory() as scratch:
            work = Path(scratch) / name
            work.mkdir()
            _run_job(name, work, arguments.folder / name)
        print(f"{name}: written")


if __name__ == "__main__":
    main()
