"""Shapefile text, decoded here because GDAL's recoding drops CP932's extra characters and cut names."""

import struct
from collections.abc import Collection
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from higai_layers.arrays import Ints
from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.read.numbers import categories, is_ascii, to_bools
from higai_layers.read.source import Source
from higai_layers.read.text import REPLACEMENT_CHARACTER, codec_name
from higai_layers.read.vectors.stated_keys import is_mostly, stated_encoding

# GDAL is told this encoding, which passes every byte through.
TRANSPARENT = "ISO-8859-1"
_REQUIRED_SIDECARS = (".shx", ".dbf")
_SUFFIXES = (".shp", *_REQUIRED_SIDECARS, ".prj", ".cpg")
_DEFAULT_ENCODING = "cp932"
_SAMPLE_BYTES = 32 * 1024**2
# Each file states its size within this many bytes. In a .dbf, a descriptor for each field follows them.
_HEAD_BYTES = 32
_DBF_DESCRIPTOR_BYTES = 32
_DBF_NAME_SLOT_BYTES = 11
# From byte 4 of a .dbf: the number of records, the bytes of the header, and the bytes of a record.
_DBF_SIZES = struct.Struct("<4xIHH")
# From byte 24 of a .shp or .shx: its length, in words of two bytes.
_SHP_LENGTH = struct.Struct(">24xI")
_SHX_HEADER_BYTES = 100
_SHX_ENTRY_BYTES = 8
_DELETED_MARK = ord("*")
CUT_SHORT = Message("shapefile.cut_short", "the file is shorter than its header says. Copy it again.")


def sidecars(path: Path, suffixes: Collection[str] = _SUFFIXES) -> dict[str, Path]:
    """The files that make up a shapefile, by their suffix in lower case."""
    files = {}
    for entry in sorted(path.parent.iterdir()):
        suffix = entry.suffix.lower()
        if entry.stem == path.stem and suffix in suffixes:
            files[suffix] = entry
    return files


def require_whole(path: Path) -> None:
    """GDAL reads a shapefile that lacks a part, or was cut short, as far as it can and without an error."""
    files = sidecars(path)
    for suffix in _REQUIRED_SIDECARS:
        if suffix not in files:
            fault = Message(
                "shapefile.part_missing",
                "{part} is missing. Keep all of a shapefile's files together.",
                part=path.stem + suffix,
            )
            raise InputError(at(path.name, fault))
    for suffix in (".shp", *_REQUIRED_SIDECARS):
        require_stated_size(files[suffix])
    shape_count = (_stated_bytes(files[".shx"]) - _SHX_HEADER_BYTES) // _SHX_ENTRY_BYTES
    row_count = record_count(files[".dbf"])
    if shape_count != row_count:
        raise unequal_counts(path.name, shape_count, row_count, files[".dbf"])


def unequal_counts(label: str, shape_count: int, row_count: int, records: Path) -> InputError:
    fault = Message(
        "shapefile.unequal_counts",
        "there are {shape_count:,} shapes but {row_count:,} records in {records}, so they cannot be paired. "
        "One of the files was edited alone or cut short. Export the layer again.",
        shape_count=shape_count,
        row_count=row_count,
        records=records.name,
    )
    return InputError(at(label, fault))


def require_stated_size(part: Path) -> None:
    if part.stat().st_size < _stated_bytes(part):
        raise InputError(at(part.name, CUT_SHORT))


def _dbf_sizes(dbf_path: Path) -> tuple[int, ...]:
    with dbf_path.open("rb") as file:
        return _DBF_SIZES.unpack(file.read(_DBF_SIZES.size))


def record_count(dbf_path: Path) -> int:
    return _dbf_sizes(dbf_path)[0]


def deleted_rows(dbf_path: Path) -> Ints:
    """The records that are marked as deleted, counted from 0."""
    row_count, header_bytes, record_bytes = _dbf_sizes(dbf_path)
    records = np.memmap(dbf_path, np.uint8, "r", offset=header_bytes, shape=(row_count, record_bytes))
    return np.flatnonzero(records[:, 0] == _DELETED_MARK)


def _stated_bytes(part: Path) -> int:
    with part.open("rb") as file:
        # The padding makes a header that was itself cut short state a huge size.
        head = file.read(_HEAD_BYTES).ljust(_HEAD_BYTES, b"\xff")
    if part.suffix.lower() in (".dbf", ".dat"):
        row_count, header_bytes, record_bytes = _DBF_SIZES.unpack_from(head)
        return header_bytes + row_count * record_bytes
    (word_count,) = _SHP_LENGTH.unpack_from(head)
    return 2 * word_count


def text_encoding(path: Path, source: Source) -> str:
    if source.encoding is None:
        return dbf_encoding(path)
    sample = _sample_of_text(sidecars(path)[".dbf"])
    return stated_encoding(source, sample) or _DEFAULT_ENCODING


def dbf_encoding(path: Path) -> str:
    """UTF-8 or CP932, by the bytes themselves; the .cpg decides only for other encodings and for ties."""
    files = sidecars(path)
    declared = _declared_encoding(files.get(".cpg"))
    if declared == "euc_jp":
        return declared
    sample = _sample_of_text(files[".dbf"])
    if sample.isascii():
        return declared
    return "utf-8" if is_mostly(sample, "utf-8") else "cp932"


def _declared_encoding(cpg_path: Path | None) -> str:
    if cpg_path is None:
        return _DEFAULT_ENCODING
    declared = cpg_path.read_text("ascii", "ignore").strip()
    if not declared:
        return _DEFAULT_ENCODING
    try:
        return codec_name(declared, cpg_path.name)
    except InputError:
        return _DEFAULT_ENCODING


def _sample_of_text(dbf_path: Path) -> bytes:
    """The fields' names and the first records, without the binary parts of the header."""
    with dbf_path.open("rb") as file:
        data = file.read(_SAMPLE_BYTES)
    _, header_bytes, _ = _DBF_SIZES.unpack_from(data)
    # The header's last byte only marks its end.
    descriptor_starts = range(_HEAD_BYTES, header_bytes - 1, _DBF_DESCRIPTOR_BYTES)
    names = [data[start : start + _DBF_NAME_SLOT_BYTES] for start in descriptor_starts]
    return b"\0".join([*names, data[header_bytes:]])


def decode_name(name: str, encoding: str) -> str:
    return name.encode(TRANSPARENT).decode(encoding, "ignore")


def decode_column(column: pa.Array, encoding: str) -> tuple[pa.Array, Ints]:
    """The column as it was meant, and the rows in which a character was broken."""
    if is_ascii(column):
        return column, np.empty(0, dtype=np.int64)
    values, index = categories(column)
    # Joined, all the distinct values are decoded in one call.
    joined = "\0".join(values.fill_null("").to_pylist())
    joined = joined.encode(TRANSPARENT).decode(encoding, "replace")
    decoded = pa.array(joined.split("\0"), pa.string())
    decoded = pc.if_else(values.is_valid(), decoded, None)
    is_broken = to_bools(pc.match_substring(decoded, REPLACEMENT_CHARACTER))
    return decoded.take(index), np.flatnonzero(is_broken[index])
