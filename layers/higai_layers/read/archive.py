"""Zip archives, opened within the stated limits."""

import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from higai_layers import limits
from higai_layers.errors import InputError
from higai_layers.read.text import decodes_as

_NAME_IS_UTF8 = 0x800


@contextmanager
def open_zip(path: Path, limit_bytes: int = limits.ARCHIVE_BYTES) -> Iterator[zipfile.ZipFile]:
    """zipfile never gives more bytes than a member declares, so the declared sizes can be trusted."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            size = sum(member.file_size for member in members)
            remedy = "If the file is sound, unpack it yourself, or save the table as CSV."
            limits.refuse_over(len(members), limits.ARCHIVE_MEMBERS, path.name, "members", remedy)
            plausible = max(limits.ARCHIVE_RATIO * path.stat().st_size, limits.ARCHIVE_RATIO_FROM_BYTES)
            limits.refuse_over(size, min(limit_bytes, plausible), path.name, "unpacked bytes", remedy)
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(
            f"{path.name}: cannot be unpacked ({error}). It may be damaged or have a password: save it again."
        ) from None


def unpack(path: Path, folder: Path) -> None:
    with open_zip(path) as archive:
        for member in archive.infolist():
            parts = [part for part in PurePosixPath(_name(member)).parts if part not in ("/", "..")]
            if member.is_dir() or not parts or "__MACOSX" in parts:
                continue
            target = folder.joinpath(*(part.replace(":", "_") for part in parts))
            target.parent.mkdir(parents=True, exist_ok=True)
            with archive.open(member) as packed, target.open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked)


def _name(member: zipfile.ZipInfo) -> str:
    name = member.orig_filename
    if not member.flag_bits & _NAME_IS_UTF8:
        raw = name.encode("cp437")
        name = raw.decode("utf-8" if decodes_as(raw, "utf-8") else "cp932", "replace")
    return name.replace("\\", "/").replace("\0", "")
