"""Whether another program has a file open, which is asked before anything is computed for it."""

import os
import sqlite3
import sys
from collections.abc import Iterable
from contextlib import closing, suppress
from pathlib import Path

from higai_layers.errors import InputError
from higai_layers.messages import Message

# Windows' ERROR_SHARING_VIOLATION and ERROR_LOCK_VIOLATION.
_IN_USE_CODES = (32, 33)
# What QGIS holds open for as long as it is loaded, with no lock and no side file.
_MAP_SUFFIXES = (".gpkg", ".tif", ".tiff")
_PROCESSES = Path("/proc")


def require_closed(paths: Iterable[Path]) -> None:
    """Name every one of these files that is open elsewhere. They need not exist."""
    # Unlike Path.is_file, this leaves a folder that may not be entered for the writer to report.
    files = [path for path in dict.fromkeys(paths) if os.path.isfile(path)]  # noqa: PTH113
    has_maps = any(_is_map(path) for path in files)
    held_names = _names_held_by_others() if has_maps else set()
    faults = [fault for path in files if (fault := _fault_of(path, held_names))]
    if faults:
        raise InputError(*faults)


def _fault_of(path: Path, held_names: set[str]) -> Message | None:
    is_held = _is_map(path) and str(path.resolve()) in held_names
    if is_held:
        return _open_elsewhere(path)
    if fault := _refusal_to_move(path):
        return fault
    if _has_live_log(path):
        return _open_elsewhere(path)
    return _claim_of_owner_file(path)


def _is_map(path: Path) -> bool:
    return path.suffix.lower() in _MAP_SUFFIXES


def _open_elsewhere(path: Path) -> Message:
    return Message(
        "write.file_open",
        "{file}: the file is open in another program, such as QGIS or Excel. Close it there and run again.",
        file=path,
    )


def _refusal_to_move(path: Path) -> Message | None:
    """Renaming a file to its own name changes nothing, but Windows refuses it just as it would a real move."""
    try:
        path.rename(path)
    except PermissionError as error:
        is_in_use = getattr(error, "winerror", None) in _IN_USE_CODES
        return _open_elsewhere(path) if is_in_use else _protected(path)
    except OSError:
        # This says nothing of who has the file. If writing fails too, the writer tells why.
        return None
    is_read_only = sys.platform == "win32" and not os.access(path, os.W_OK)
    return _protected(path) if is_read_only else None


def _protected(path: Path) -> Message:
    return Message(
        "write.file_protected",
        "{file}: the file cannot be replaced. It is read-only, open in another program, or not yours to change. "
        "Close it and check its permissions, or choose another folder.",
        file=path,
    )


def _has_live_log(path: Path) -> bool:
    """SQLite would apply an open database's log to the new file, and ruin it."""
    log = path.with_name(path.name + "-wal")
    if not os.path.lexists(log):
        return False
    # The last connection to close removes a log that a crash left behind.
    with suppress(sqlite3.Error), closing(sqlite3.connect(path.absolute())) as connection:
        connection.execute("SELECT count(*) FROM sqlite_master").fetchone()
    return log.exists()


def _claim_of_owner_file(path: Path) -> Message | None:
    """These also show that a file is open on another machine, but a crash leaves them behind."""
    programs = {f"~${path.name}": "Excel", f".~lock.{path.name}#": "LibreOffice"}
    for name, program in programs.items():
        if os.path.lexists(path.with_name(name)):
            return Message(
                "write.file_claimed",
                "{file}: the file is open in {program}, here or on a colleague's computer. Close it there and run "
                "again. If nobody has it open, delete the hidden file {owner_file} in the same folder.",
                file=path,
                program=program,
                owner_file=name,
            )
    return None


def _names_held_by_others() -> set[str]:
    """The files that this user's other programs have open, on Linux. Elsewhere there are none to be seen."""
    names: set[str] = set()
    for process in _entries(_PROCESSES):
        if not process.name.isdecimal() or int(process.name) == os.getpid():
            continue
        for descriptor in _entries(process / "fd"):
            with suppress(OSError):
                names.add(str(descriptor.readlink()))
    return names


def _entries(folder: Path) -> list[Path]:
    try:
        return list(folder.iterdir())
    except OSError:
        return []
