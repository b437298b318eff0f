"""The `provenance` layer: how a result was made, and the description that readers of results rely on."""

import datetime
import hashlib
import json
import os
import sqlite3
import unicodedata
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pyarrow as pa

from higai._version import __version__
from higai_layers.errors import InputError
from higai_layers.write.geopackage import connect

FORMAT_VERSION = 1
# Kind, name and value.
Record = tuple[str, str, str]


def run_records() -> list[Record]:
    return [
        ("result", "format_version", str(FORMAT_VERSION)),
        ("result", "program", f"higai {__version__}"),
        ("result", "created", datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")),
        ("result", "run_id", uuid.uuid4().hex),
    ]


def input_records(paths: Iterable[Path], folder: Path) -> list[Record]:
    """SHA-256 of each file, under its path from the settings file's folder."""
    files = [file for path in dict.fromkeys(paths) for file in (sorted(path.rglob("*")) if path.is_dir() else [path])]
    records = []
    for path in filter(Path.is_file, files):
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        same_drive = path.resolve().drive == folder.resolve().drive
        name = Path(os.path.relpath(path, folder)).as_posix() if same_drive else path.name
        records.append(("input", name, f"sha256:{digest}"))
    return records


def provenance_table(records: Iterable[Record], contents: Mapping[str, Any]) -> pa.Table:
    rows = [*records, ("result", "contents", json.dumps(contents, ensure_ascii=False))]
    return pa.table(
        [pa.array(column, pa.string()) for column in zip(*rows, strict=True)], names=["kind", "name", "value"]
    )


def read_stamp(path: Path) -> dict[str, Any] | None:
    """A result file's version, run and contents; None if higai did not write the file."""
    try:
        with connect(path) as connection:
            stamp = dict(connection.execute("SELECT name, value FROM provenance WHERE kind = 'result'"))
        stamp["format_version"], stamp["contents"] = (
            int(stamp["format_version"]),
            json.loads(stamp["contents"]),
        )
    except (sqlite3.Error, KeyError, ValueError, TypeError):
        return None
    return stamp


def require_readable(stamp: Mapping[str, Any], path: Path) -> None:
    if stamp["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{path}: written by {stamp['program']} in format {stamp['format_version']}; this higai reads up to "
            f"format {FORMAT_VERSION}. Upgrade higai."
        )


def results_in(folder: Path) -> dict[Path, dict[str, Any]]:
    """The result GeoPackages in a folder. A copy that the user has renamed is theirs, and is not listed."""
    stamps = {path: read_stamp(path) for path in sorted(folder.glob("*.gpkg"))}
    return {
        path: stamp
        for path, stamp in stamps.items()
        if stamp and unicodedata.normalize("NFC", path.name) == unicodedata.normalize("NFC", stamp["contents"]["file"])
    }
