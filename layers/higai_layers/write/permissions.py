"""Outputs get the permissions of a plainly created file, so that colleagues on a shared drive can use them."""

from contextlib import suppress
from pathlib import Path

_READ_AND_WRITE = 0o666


def plain_file_mode(new_folder: Path) -> int:
    """A folder that was just made shows what the umask or an inherited ACL allows there."""
    return new_folder.stat().st_mode & _READ_AND_WRITE


def give_plain_mode(draft: Path) -> None:
    """For a file in a folder that was just made. SQLite never lets the group write, whatever the umask."""
    # Some network drives have no modes to set.
    with suppress(OSError):
        draft.chmod(plain_file_mode(draft.parent))
