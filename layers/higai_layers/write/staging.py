"""A folder of results that is replaced as a whole, or left as it was."""

import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from filelock import BaseFileLock, FileLock, Timeout

from higai_layers.errors import InputError
from higai_layers.machine import WRITE_ERRORS, system_fault
from higai_layers.messages import Message
from higai_layers.stopping import stop_if_asked
from higai_layers.write.folders import missing_folders, remove_if_empty
from higai_layers.write.open_files import require_closed
from higai_layers.write.permissions import give_plain_mode, plain_file_mode
from higai_layers.write.text import flush_to_disk

SUPERSEDED = "superseded"
_WORK = ".higai-work"


class _Move(NamedTuple):
    source: Path
    target: Path


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """An empty folder inside `folder`, on the same disk, that is gone afterwards."""
    new_folders = missing_folders(folder)
    work = folder / _WORK
    staged = work / "new"
    lock = _acquire_lock(work, folder, new_folders)
    try:
        # Whatever is here was left by a run that was killed.
        shutil.rmtree(staged, ignore_errors=True)
        staged.mkdir()
        yield staged
    except WRITE_ERRORS as error:
        fault = Message(
            "write.results_not_written",
            "{folder}: the results could not be written. Earlier results are unchanged.",
            folder=folder,
        )
        raise system_fault(error, fault, folder) from None
    finally:
        shutil.rmtree(staged, ignore_errors=True)
        lock.release()
        shutil.rmtree(work, ignore_errors=True)
        remove_if_empty(new_folders)


def _acquire_lock(work: Path, folder: Path, new_folders: Sequence[Path]) -> BaseFileLock:
    try:
        work.mkdir(parents=True, exist_ok=True)
        lock = FileLock(work / "lock", mode=plain_file_mode(work))
        lock.acquire(timeout=0)
    except Timeout:
        fault = Message(
            "write.folder_in_use",
            "{folder}: another run is writing here. Wait for it, or choose another folder.",
            folder=folder,
        )
        raise InputError(fault) from None
    except OSError as error:
        remove_if_empty([work, *new_folders])
        fault = Message("write.folder_refused", "{folder}: cannot write here.", folder=folder)
        raise system_fault(error, fault) from None
    return lock


def require_replaceable(
    folder: Path, names: Sequence[str], is_ours: Callable[[Path], bool], inputs: Sequence[Path]
) -> None:
    """Refuse if a named file exists, and is an input or someone else's."""
    for name in names:
        target = folder / name
        if not target.exists():
            continue
        if any(target.samefile(path) for path in inputs):
            fault = Message(
                "write.would_replace_input",
                "{file}: this is an input, and the results would replace it. Choose another folder.",
                file=target,
            )
            raise InputError(fault)
        if not is_ours(target):
            fault = Message(
                "write.would_replace_foreign",
                "{file}: higai did not write this file and will not replace it. Move it, or choose another folder.",
                file=target,
            )
            raise InputError(fault)


def require_free(folder: Path, names: Sequence[str], stale: Sequence[Path] = ()) -> None:
    """Refuse if any file that `publish` would replace or move is open."""
    replaced = [folder / name for name in names]
    set_aside_before = [folder / SUPERSEDED / path.name for path in stale]
    require_closed([*replaced, *stale, *set_aside_before])


def publish(staged: Path, folder: Path, names: Sequence[str], stale: Sequence[Path] = ()) -> None:
    """Move the named files into place, in order, and stale ones aside. If one move fails, all are undone.

    Each name always holds a whole file, old or new, even if the process is killed on the way.
    """
    require_free(folder, names, stale)
    earlier = staged / ".earlier"
    earlier.mkdir()
    for name in names:
        give_plain_mode(staged / name)
        flush_to_disk(staged / name)
        target = folder / name
        if target.exists():
            _keep_copy(target, earlier / name)
    undo: list[_Move] = []
    try:
        for path in stale:
            undo.append(_move_aside(path, folder / SUPERSEDED))
        for name in names:
            undo.append(_move_in(staged / name, target=folder / name, earlier_copy=earlier / name))
        stop_if_asked()
    except BaseException:
        for move in reversed(undo):
            move.source.replace(move.target)
        remove_if_empty([folder / SUPERSEDED])
        raise


def _move_aside(path: Path, superseded: Path) -> _Move:
    """Returns the move that undoes it."""
    superseded.mkdir(exist_ok=True)
    aside = path.replace(superseded / path.name)
    return _Move(source=aside, target=path)


def _move_in(new: Path, *, target: Path, earlier_copy: Path) -> _Move:
    """Returns the move that undoes it. A file with no forerunner goes back to the staging folder."""
    new.replace(target)
    if earlier_copy.exists():
        return _Move(source=earlier_copy, target=target)
    return _Move(source=target, target=new)


def _keep_copy(path: Path, copy: Path) -> None:
    try:
        copy.hardlink_to(path)
    except OSError:
        shutil.copy2(path, copy)
