"""The `provenance` layer: how a result was made, and the stamp by which its file is recognised."""

import datetime
import hashlib
import json
import os
import sqlite3
import threading
import unicodedata
import uuid
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from higai._version import __version__
from higai.results.manifest import FileManifest, Manifest
from higai_layers.characters import encodable
from higai_layers.errors import InputError
from higai_layers.machine import reading_file
from higai_layers.messages import Message, at
from higai_layers.nesting import require_shallow_json
from higai_layers.read.input_files import files_holding
from higai_layers.write.geopackage import connect

FORMAT_VERSION = 1
# The `kind` of the rows that make the stamp, and the `name` of the one that holds the manifest.
_STAMP = "result"
_MANIFEST = "contents"
_CHUNK_BYTES = 2**22


class ProvenanceRow(NamedTuple):
    kind: str
    name: str
    value: str


@dataclass(frozen=True)
class RunStamp:
    """Which program made a result, when, and in which run."""

    format_version: int
    program: str
    created: str
    run_id: str

    @staticmethod
    def new() -> "RunStamp":
        now = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
        return RunStamp(FORMAT_VERSION, f"higai {__version__}", now, uuid.uuid4().hex)

    def rows(self) -> list[ProvenanceRow]:
        return [
            ProvenanceRow(_STAMP, "format_version", str(self.format_version)),
            ProvenanceRow(_STAMP, "program", self.program),
            ProvenanceRow(_STAMP, "created", self.created),
            ProvenanceRow(_STAMP, "run_id", self.run_id),
        ]


@dataclass(frozen=True)
class ResultFile:
    """A GeoPackage that higai wrote, in any format and for any command."""

    path: Path
    stamp: RunStamp
    identity: FileManifest
    manifest_json: str

    @property
    def is_renamed(self) -> bool:
        return unicodedata.normalize("NFC", self.path.name) != unicodedata.normalize("NFC", self.identity.file)

    def manifest(self) -> Manifest:
        """That of an assessment."""
        if self.stamp.format_version > FORMAT_VERSION:
            fault = Message(
                "results.later_format",
                "written by {program} in format {version}; this higai reads up to format {latest}. Upgrade higai.",
                program=self.stamp.program,
                version=self.stamp.format_version,
                latest=FORMAT_VERSION,
            )
            raise InputError(at(str(self.path), fault))
        return Manifest.model_validate(json.loads(self.manifest_json))


def input_rows(paths: Iterable[Path], folder: Path, unwanted: threading.Event | None = None) -> list[ProvenanceRow]:
    """SHA-256 of each file, under its path from the settings file's folder.

    It is of what was read only if `InputFiles.require_unchanged` passes afterwards.
    """
    rows = []
    for path in _files_in(paths):
        digest = _sha256(path, unwanted)
        same_drive = path.resolve().drive == folder.resolve().drive
        name = Path(os.path.relpath(path, folder)).as_posix() if same_drive else path.name
        rows.append(ProvenanceRow("input", name, f"sha256:{digest}"))
    return rows


@contextmanager
def hashing(paths: Iterable[Path], folder: Path) -> Iterator[Future[list[ProvenanceRow]]]:
    """`input_rows` in the background. A run that fails does not wait for it."""
    unwanted = threading.Event()
    with ThreadPoolExecutor(1) as background:
        try:
            yield background.submit(input_rows, list(paths), folder, unwanted)
        finally:
            unwanted.set()


def _sha256(path: Path, unwanted: threading.Event | None) -> str:
    digest = hashlib.sha256()
    with reading_file(path), path.open("rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            if unwanted and unwanted.is_set():
                raise CancelledError
            digest.update(chunk)
    return digest.hexdigest()


def _files_in(paths: Iterable[Path]) -> Iterator[Path]:
    for path in dict.fromkeys(paths):
        yield from files_holding(path)


def provenance_table(stamp: RunStamp, rows: Iterable[ProvenanceRow], manifest: FileManifest) -> pa.Table:
    manifest_json = json.dumps(manifest.model_dump(), ensure_ascii=False)
    all_rows = [*stamp.rows(), *rows, ProvenanceRow(_STAMP, _MANIFEST, manifest_json)]
    return pa.Table.from_pylist([encodable(row._asdict()) for row in all_rows])


def recognise(path: Path) -> ResultFile | None:
    """None if higai did not write the file."""
    try:
        with connect(path) as connection:
            values = dict(connection.execute("SELECT name, value FROM provenance WHERE kind = ?", [_STAMP]))
        stamp = RunStamp(int(values["format_version"]), values["program"], values["created"], values["run_id"])
        require_shallow_json(values[_MANIFEST].encode(), str(path))
        identity = FileManifest.model_validate(json.loads(values[_MANIFEST]))
    except InputError:
        # It is a ValueError too.
        raise
    except (sqlite3.Error, KeyError, ValueError, TypeError, AttributeError):
        return None
    return ResultFile(path, stamp, identity, values[_MANIFEST])


def results_in(folder: Path) -> list[ResultFile]:
    """The result GeoPackages in a folder. A copy that the user has renamed is theirs, and is not listed."""
    files = [recognise(path) for path in sorted(folder.glob("*.gpkg"))]
    return [file for file in files if file and not file.is_renamed]
