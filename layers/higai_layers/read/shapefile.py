"""Shapefile text, decoded here because GDAL's recoding drops CP932's extra characters and cut names."""

import struct
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from higai_layers.errors import InputError
from higai_layers.read.numbers import categories
from higai_layers.read.text import codec_name

# GDAL is told this encoding, which passes every byte through.
TRANSPARENT = "ISO-8859-1"
_SAMPLE_BYTES = 32 * 1024**2


def sidecars(path: Path) -> dict[str, Path]:
    suffixes = (".shp", ".shx", ".dbf", ".prj", ".cpg")
    return {
        entry.suffix.lower(): entry
        for entry in sorted(path.parent.iterdir())
        if entry.stem == path.stem and entry.suffix.lower() in suffixes
    }


def require_whole(path: Path) -> None:
    """GDAL reads a shapefile that lacks a part, or was cut short, as far as it can and without an error."""
    files = sidecars(path)
    for suffix in (".shx", ".dbf"):
        if suffix not in files:
            raise InputError(f"{path.name}: {path.stem}{suffix} is missing. Keep all of a shapefile's files together.")
    for suffix in (".shp", ".shx", ".dbf"):
        with files[suffix].open("rb") as file:
            head = file.read(32).ljust(32, b"\xff")
        records, header_bytes, record_bytes = struct.unpack_from("<IHH", head, 4)
        stated = (
            header_bytes + records * record_bytes if suffix == ".dbf" else 2 * struct.unpack_from(">I", head, 24)[0]
        )
        if files[suffix].stat().st_size < stated:
            raise InputError(f"{files[suffix].name}: the file is shorter than its header says. Copy it again.")


def dbf_encoding(path: Path) -> str:
    """UTF-8 or CP932, by the bytes themselves; the .cpg decides only for other encodings and for ties."""
    files = sidecars(path)
    declared = files[".cpg"].read_text("ascii", "ignore").strip() if ".cpg" in files else ""
    try:
        stated = codec_name(declared, path.name) if declared else "cp932"
    except InputError:
        stated = "cp932"
    if stated == "euc_jp":
        return stated
    with files[".dbf"].open("rb") as file:
        data = file.read(_SAMPLE_BYTES)
    header_bytes = struct.unpack_from("<H", data, 8)[0]
    names = b"\0".join(data[start : start + 11] for start in range(32, header_bytes - 1, 32))
    text = names + b"\0" + data[header_bytes:]
    if text.isascii():
        return stated
    as_utf8 = text.decode("utf-8", "replace")
    errors = as_utf8.count("\ufffd")
    sound = len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) - errors
    # Values cut at the field width give UTF-8 a few errors; CP932 gives it mostly errors.
    return "utf-8" if sound > 2 * errors else "cp932"


def decode_name(name: str, encoding: str) -> str:
    return name.encode("latin-1").decode(encoding, "ignore")


def decode_column(column: pa.Array, encoding: str) -> tuple[pa.Array, np.ndarray]:
    """The column as it was meant, and the rows in which a character was broken."""
    if pc.all(pc.string_is_ascii(column), min_count=0).as_py():
        return column, np.empty(0, dtype=np.int64)
    values, index = categories(column)
    joined = "\0".join(values.fill_null("").to_pylist()).encode("latin-1").decode(encoding, "replace")
    decoded = pc.if_else(values.is_valid(), pa.array(joined.split("\0"), pa.string()), None)
    broken = pc.match_substring(decoded, "\ufffd").fill_null(False).to_numpy(zero_copy_only=False)
    return decoded.take(index), np.flatnonzero(broken[index])
