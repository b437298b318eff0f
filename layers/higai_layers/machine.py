"""Faults of the machine, and the system's errors in words of our own, which can be translated."""

import errno
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from higai_layers.errors import InputError
from higai_layers.messages import Message, Text, at, sentences

# What a writer raises when the system refuses it.
WRITE_ERRORS = (OSError, sqlite3.OperationalError)

_NO_ROOM = Message("system.no_room", "The disk is full. Make sure that the disk has room, and run again.")
_NO_PERMISSION = Message(
    "system.no_permission",
    "Access is denied. Check the permissions, and close the files in QGIS, Excel or any other program that has them.",
)
_NOT_A_FOLDER = Message("system.not_a_folder", "Part of the path is a file, where a folder is needed. Check the path.")
# The user mends these by giving another path, or by closing a file.
_PATH_CAUSES = {
    errno.EACCES: _NO_PERMISSION,
    errno.EPERM: _NO_PERMISSION,
    errno.EROFS: Message("system.read_only", "The disk is read-only. Choose a folder on another."),
    errno.ENOTDIR: _NOT_A_FOLDER,
    errno.EEXIST: _NOT_A_FOLDER,
    errno.EISDIR: Message("system.is_a_folder", "It is a folder, where a file is needed. Check the path."),
    errno.ENAMETOOLONG: Message("system.name_too_long", "The name or the path is too long. Use a shorter one."),
    errno.ENOENT: Message(
        "system.no_such_path", "The path does not exist. Check it, and that its drive is still connected."
    ),
    errno.EINVAL: Message(
        "system.bad_name", 'The system does not take this name. Leave out characters such as < > : " | ? *.'
    ),
    errno.ELOOP: Message("system.link_loop", "The path's links lead in a circle. Check the path."),
}
_MACHINE_CAUSES = {
    errno.ENOSPC: _NO_ROOM,
    errno.EDQUOT: Message(
        "system.quota", "Your share of the disk is full. Make sure that the disk has room for you, and run again."
    ),
    errno.EFBIG: Message(
        "system.file_too_large",
        "The disk is full, or allows no file so large. Make sure that the disk has room, or use another.",
    ),
    errno.EMFILE: Message("system.open_files", "Too many files are open. Raise the system's limit on open files."),
    errno.EIO: Message("system.device", "The drive failed or was disconnected. Check it, and run again."),
}
_NO_ROOM_CODES = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# Python gives this code of Windows the errno of a missing file.
_WINDOWS_NAME_TOO_LONG = 206
# GDAL, SQLite and lxml give words in place of a code.
_CODES_BY_WORDS = {
    "disk is full": errno.ENOSPC,
    "No space left": errno.ENOSPC,
    "IO_ENOSPC": errno.ENOSPC,
    "File too large": errno.EFBIG,
    "IO_EFBIG": errno.EFBIG,
}
_OUT_OF_MEMORY_WORDS = ("bad_alloc", "bad allocation", "out of memory", "failed to map segment", "start new thread")
_NEARLY_FULL_BYTES = 2**20


class MachineError(Exception):
    """The work failed through no fault of the input or of higai."""

    def __init__(self, message: Message) -> None:
        super().__init__(message)
        self.messages: tuple[Message, ...] = (message,)


class StorageError(InputError, MachineError):
    """A disk failed. It is an InputError too, because that is what programs catch when a file cannot be written."""


def _code_of(error: BaseException) -> int | None:
    if getattr(error, "winerror", None) == _WINDOWS_NAME_TOO_LONG:
        return errno.ENAMETOOLONG
    if isinstance(error, OSError) and error.errno:
        return error.errno
    return next((code for words, code in _CODES_BY_WORDS.items() if words in str(error)), None)


def is_out_of_room(error: BaseException) -> bool:
    return _code_of(error) in _NO_ROOM_CODES


def is_out_of_memory(error: BaseException) -> bool:
    if isinstance(error, InputError | MachineError):
        return False
    if isinstance(error, MemoryError) or _code_of(error) == errno.ENOMEM:
        return True
    return any(words in str(error).partition("\n")[0] for words in _OUT_OF_MEMORY_WORDS)


def raise_if_of_machine(error: BaseException) -> None:
    """For a reader that is about to blame its file."""
    if is_out_of_room(error) or is_out_of_memory(error):
        raise error


def cause_of(error: BaseException) -> Message:
    """Why the system refused, and the remedy, in whole sentences."""
    known = (_PATH_CAUSES | _MACHINE_CAUSES).get(_code_of(error) or 0)
    return known or Message(
        "system.other",
        "The usual causes are a full disk and a lost network drive. "
        "Make sure that the disk has room and is connected ({error}).",
        error=_words_of(error),
    )


def _words_of(error: BaseException) -> Text:
    """The message that one of our writers raised, or else the system's own words."""
    if error.args and isinstance(error.args[0], Message):
        return error.args[0]
    return str(error).partition("\n")[0]


def system_fault(error: BaseException, what_failed: Message, folder: Path | None = None) -> InputError:
    """The error to raise: the input's if another path would mend it, else the machine's. `folder` was written in."""
    code = _code_of(error)
    is_full = code is None and folder is not None and _is_nearly_full(folder)
    message = sentences(what_failed, _NO_ROOM if is_full else cause_of(error))
    return InputError(message) if code in _PATH_CAUSES else StorageError(message)


def _is_nearly_full(folder: Path) -> bool:
    try:
        return shutil.disk_usage(folder).free < _NEARLY_FULL_BYTES
    except OSError:
        return False


@contextmanager
def reading_file(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        fault = at(str(path), Message("file.cannot_read", "cannot be read."))
        raise InputError(sentences(fault, cause_of(error))) from None


def temporary_folder_fault(error: BaseException) -> StorageError:
    remedy = Message("temporary.elsewhere", "To use another temporary folder, set the variable TMPDIR to its path.")
    # Python sets this once it has found a folder that takes a few bytes.
    if tempfile.tempdir is None:
        fault = Message("temporary.none", "No temporary folder can be written in. The disk may be full.")
        return StorageError(sentences(fault, remedy))
    fault = at(tempfile.gettempdir(), Message("temporary.failed", "the temporary folder could not be written in."))
    return StorageError(sentences(fault, cause_of(error), remedy))


@contextmanager
def writing_temporary_files() -> Iterator[None]:
    """Around work that writes nowhere but in the system's temporary folder."""
    try:
        yield
    except Exception as error:
        if isinstance(error, InputError | MachineError):
            raise
        if isinstance(error, WRITE_ERRORS) or is_out_of_room(error):
            raise temporary_folder_fault(error) from None
        raise
