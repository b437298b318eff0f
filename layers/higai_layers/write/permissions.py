"""Outputs get the permissions of a plainly created file, so that colleagues on a shared drive can use them."""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_READ_AND_WRITE = 0o666


@contextmanager
def draft_folder(parent: Path) -> Iterator[Path]:
    """A hidden folder that is gone afterwards. One from `tempfile` is private, as on Windows are files moved out."""
    folder = parent / f".higai-{uuid.uuid4().hex[:8]}"
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def plain_file_mode(new_folder: Path) -> int:
    """A folder that was just made shows what the umask or an inherited ACL allows there."""
    return new_folder.stat().st_mode & _READ_AND_WRITE


def give_plain_mode(draft: Path) -> None:
    """For a file in a folder that was just made. SQLite never lets the group write, whatever the umask."""
    # Some network drives have no modes to set.
    with suppress(OSError):
        draft.chmod(plain_file_mode(draft.parent))
