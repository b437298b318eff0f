"""The files that a run reads, and the proof that they stayed as they were."""

import sqlite3
import zlib
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from higai_layers.errors import InputError
from higai_layers.messages import Message, at

# Up to this size the content is compared too, since some drives keep times only to two seconds.
_MOST_COMPARED_BYTES = 16 * 2**20


class _State(NamedTuple):
    name: str
    size_bytes: int
    modified_ns: int
    checksum: int | None


class InputFiles(list[Path]):
    """A list that remembers how each file was when it was first seen."""

    def __init__(self) -> None:
        super().__init__()
        self._first_states: dict[Path, list[_State] | None] = {}

    def append(self, path: Path) -> None:
        self.note(path)
        super().append(path)

    def extend(self, paths: Iterable[Path]) -> None:
        for path in paths:
            self.append(path)

    def note(self, path: Path) -> None:
        if path not in self._first_states:
            _settle_log(path)
            self._first_states[path] = _states(path)

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Inside, a file is seen before it is read, even if its reader lists it only afterwards."""
        token = _watcher.set(self)
        try:
            yield
        finally:
            _watcher.reset(token)

    def require_unchanged(self) -> None:
        """Call this after the last reading and hashing, and before anything is published."""
        changed = [path for path in dict.fromkeys(self) if _states(path) != self._first_states[path]]
        if changed:
            fault = Message(
                "input.changed",
                "the file was changed or removed while higai was using it. Run again once it is complete.",
            )
            raise InputError(*(at(str(path), fault) for path in changed)) from None


_watcher: ContextVar[InputFiles | None] = ContextVar("watcher", default=None)


def about_to_read(path: Path) -> None:
    watcher = _watcher.get()
    if watcher is not None:
        watcher.note(path)


def files_holding(path: Path) -> list[Path]:
    """A File Geodatabase is a folder of files. A GeoPackage that is being edited has its latest rows in a log."""
    if path.is_dir():
        return [member for member in sorted(path.rglob("*")) if member.is_file() and member.suffix != ".lock"]
    if not path.is_file():
        return []
    log = path.with_name(f"{path.name}-wal")
    has_log = path.suffix.lower() == ".gpkg" and log.is_file() and log.stat().st_size > 0
    return [path, log] if has_log else [path]


def _settle_log(path: Path) -> None:
    """A log that a crash left is folded into its GeoPackage by the next reader, GDAL too. That is no change."""
    if path.suffix.lower() != ".gpkg":
        return
    with suppress(OSError, sqlite3.Error):
        if len(files_holding(path)) > 1:
            with closing(sqlite3.connect(path)) as connection:
                connection.execute("SELECT count(*) FROM sqlite_master").fetchone()


def _states(path: Path) -> list[_State] | None:
    """None if it cannot be read, which its reader will explain."""
    try:
        return [_state(file) for file in files_holding(path)]
    except OSError:
        return None


def _state(file: Path) -> _State:
    status = file.stat()
    checksum = zlib.crc32(file.read_bytes()) if status.st_size <= _MOST_COMPARED_BYTES else None
    return _State(file.name, status.st_size, status.st_mtime_ns, checksum)
