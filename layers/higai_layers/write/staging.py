"""A folder of results that is replaced as a whole, or left as it was."""

import os
import shutil
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from higai_layers.errors import InputError

SUPERSEDED = "superseded"
_WORK = ".higai-work"


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """An empty folder inside `folder`, on the same disk, that is gone afterwards."""
    work, is_new = folder / _WORK, not folder.exists()
    try:
        work.mkdir(parents=True, exist_ok=True)
        lock = FileLock(work / "lock")
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(f"{folder}: another run is writing here. Wait for it, or choose another folder.") from None
    except OSError as error:
        raise InputError(f"{folder}: cannot write here ({error.strerror}). Choose another folder.") from None
    try:
        # Whatever is here was left by a run that was killed.
        shutil.rmtree(work / "new", ignore_errors=True)
        (work / "new").mkdir()
        yield work / "new"
    except (OSError, sqlite3.OperationalError) as error:
        raise InputError(
            f"{folder}: the results could not be written ({error}). Earlier results are unchanged. "
            "Check that the disk has room, and close the files in QGIS or Excel."
        ) from None
    finally:
        shutil.rmtree(work / "new", ignore_errors=True)
        lock.release()
        shutil.rmtree(work, ignore_errors=True)
        if is_new:
            with suppress(OSError):
                folder.rmdir()


def require_replaceable(
    folder: Path, names: Sequence[str], is_ours: Callable[[Path], bool], inputs: Sequence[Path]
) -> None:
    for target in (folder / name for name in names):
        if not target.exists():
            continue
        if any(target.samefile(path) for path in inputs):
            raise InputError(f"{target}: this is an input, and the results would replace it. Choose another folder.")
        if not is_ours(target):
            raise InputError(
                f"{target}: higai did not write this file and will not replace it. Move it, or choose another folder."
            )
        _require_closed(target)


def _require_closed(path: Path) -> None:
    """SQLite would apply an open database's log to the new file, and ruin it."""
    log = path.with_name(path.name + "-wal")
    if log.exists():
        # The last connection to close removes a log that a crash left behind.
        with suppress(sqlite3.Error), closing(sqlite3.connect(path)) as connection:
            connection.execute("SELECT count(*) FROM sqlite_master").fetchone()
        if log.exists():
            raise InputError(
                f"{path}: the file is open in another program, such as QGIS. Close it there and run again."
            )


def publish(staged: Path, folder: Path, names: Sequence[str], stale: Sequence[Path] = ()) -> None:
    """Move the named files into place, in order, and stale ones aside. If one move fails, all are undone.

    Each name always holds a whole file, old or new, even if the process is killed on the way.
    """
    kept = staged / ".earlier"
    kept.mkdir()
    # Pairs of what to move back and where; a new file with no forerunner goes back to the staging folder.
    undo: list[tuple[Path, Path]] = []
    for name in names:
        with (staged / name).open("rb+") as file:
            os.fsync(file.fileno())
        if (folder / name).exists():
            _require_closed(folder / name)
            _keep_copy(folder / name, kept / name)
    try:
        for path in stale:
            _require_closed(path)
            (folder / SUPERSEDED).mkdir(exist_ok=True)
            aside = path.replace(folder / SUPERSEDED / path.name)
            undo.append((aside, path))
        for name in names:
            target = (staged / name).replace(folder / name)
            undo.append((kept / name, target) if (kept / name).exists() else (target, staged / name))
    except BaseException:
        for moved, home in reversed(undo):
            moved.replace(home)
        raise


def _keep_copy(path: Path, copy: Path) -> None:
    try:
        copy.hardlink_to(path)
    except OSError:
        shutil.copy2(path, copy)
