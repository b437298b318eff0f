"""Zip archives, opened within the stated limits."""

import shutil
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from higai_layers import limits
from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.read.text import decodes_as, require_file

_NAME_IS_UTF8 = 0x800
_HEAD_BYTES = 16_384


@contextmanager
def open_zip(path: Path, limit_bytes: int = limits.ARCHIVE_BYTES) -> Iterator[zipfile.ZipFile]:
    require_file(path)
    try:
        with zipfile.ZipFile(path) as archive:
            _refuse_oversized(archive, path, limit_bytes)
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, IsADirectoryError, PermissionError) as error:
        fault = Message(
            "archive.damaged",
            "cannot be unpacked ({error}). It may be damaged or have a password: save it again.",
            error=error,
        )
        raise InputError(at(path.name, fault)) from None


def _refuse_oversized(archive: zipfile.ZipFile, path: Path, limit_bytes: int) -> None:
    """zipfile never gives more bytes than a member declares, so the declared sizes can be trusted."""
    members = archive.infolist()
    remedy = Message("archive.too_large", "If the file is sound, unpack it yourself, or save the table as CSV.")
    unit = Message("archive.members", "members")
    limits.refuse_over(len(members), limits.ARCHIVE_MEMBERS, path.name, unit, remedy)

    packed_bytes = path.stat().st_size
    unpacked_bytes = sum(member.file_size for member in members)
    plausible_bytes = max(limits.ARCHIVE_RATIO * packed_bytes, limits.ARCHIVE_RATIO_FROM_BYTES)
    unit = Message("archive.unpacked_bytes", "unpacked bytes")
    limits.refuse_over(unpacked_bytes, min(limit_bytes, plausible_bytes), path.name, unit, remedy)


def heads(path: Path) -> dict[str, bytes]:
    """The first bytes of each file, by the path that `unpack` gives it."""
    found = {}
    with open_zip(path) as archive:
        for name, member in _files(archive).items():
            with archive.open(member) as packed:
                found[name] = packed.read(_HEAD_BYTES)
    return found


def unpack(path: Path, folder: Path, names: Collection[str] | None = None) -> None:
    """All files, or those with these paths."""
    with open_zip(path) as archive:
        for name, member in _files(archive).items():
            if names is not None and name not in names:
                continue
            target = folder / name
            target.parent.mkdir(parents=True, exist_ok=True)
            with archive.open(member) as packed, target.open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked)


def _files(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    files = {}
    for member in archive.infolist():
        name = _member_name(member)
        parts = _safe_parts(name)
        if parts and not name.endswith("/") and "__MACOSX" not in parts:
            files["/".join(parts)] = member
    return files


def _safe_parts(name: str) -> list[str]:
    """The parts of a member's path, with no root, parent or drive that would lead out of the folder."""
    parts = PurePosixPath(name).parts
    return [part.replace(":", "_") for part in parts if part not in ("/", "..")]


def _member_name(member: zipfile.ZipInfo) -> str:
    name = member.orig_filename
    if not member.flag_bits & _NAME_IS_UTF8:
        # zipfile takes an unmarked name for CP437, which loses no byte.
        name_bytes = name.encode("cp437")
        encoding = "utf-8" if decodes_as(name_bytes, "utf-8") else "cp932"
        name = name_bytes.decode(encoding, "replace")
    return name.replace("\\", "/").replace("\0", "")
