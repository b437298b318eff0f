"""MapInfo's TAB and MIF/MID. GDAL reads a checked copy, whose text passes through it byte for byte."""

import re
import shutil
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyogrio

from higai_layers.errors import InputError
from higai_layers.gdal_paths import gdal_path
from higai_layers.messages import Message, at
from higai_layers.read.source import Source
from higai_layers.read.text import decode, read_bytes
from higai_layers.read.vectors import shapefile
from higai_layers.read.vectors.gdal_calls import gdal_errors, quiet, wrong_content
from higai_layers.read.vectors.gdal_stream import Opening
from higai_layers.read.vectors.stated_keys import is_mostly, stated_encoding

MAPINFO_SUFFIXES = (".tab", ".mif")
_PARTS = {".tab": (".dat", ".map", ".id"), ".mif": (".mid",)}
_HEAD_BYTES = 64
_SAMPLE_FEATURES = 100_000
_TAB_START = re.compile(rb"(\xef\xbb\xbf)?\s*!table", re.IGNORECASE)
_OWN_DATA = re.compile(rb"^\s*type\s+(native|linked|dbf)\b", re.IGNORECASE | re.MULTILINE)
# Views and seamless tables are lists of other files.
_OTHER_TABLES = re.compile(rb'^\s*(create\s+view|open\s+table|"\\IsSeamless"\s*=\s*"TRUE")', re.I | re.M)
_CHARSET = re.compile(rb'(charset\s+"?)([\w-]+)', re.IGNORECASE)
_TRANSPARENT_CHARSET = rb"\g<1>ISO8859_1"
_MIF_HEADER = re.compile(r"\s*version\s+\d+\s(.*?)^\s*data\s*$", re.IGNORECASE | re.MULTILINE | re.DOTALL)
_MIF_CHARSET_LINE = re.compile(r"^[ \t]*charset[ \t]+\".*$", re.IGNORECASE | re.MULTILINE)
_MIF_OBJECT = re.compile(
    r"^[ \t]*(?:none|point|line|pline|region|arc|text|rect|roundrect|ellipse|multipoint)\b", re.I | re.M
)
_MIF_COLLECTION = re.compile(r"^[ \t]*collection[ \t]+(\d)", re.IGNORECASE | re.MULTILINE)
_MIF_COLUMNS = re.compile(r"^[ \t]*columns[ \t]+\d+", re.IGNORECASE | re.MULTILINE)
_MIF_NUMERIC_COLUMN = re.compile(
    r"(?P<name>.+?)[ \t]+(?:(?P<whole>integer|smallint|largeint)|float|decimal\s*\(.*\))\s*", re.IGNORECASE
)
_QUOTED = re.compile(r'"[^"]*"')
_ID_BYTES = 4


def is_tab_header(head: bytes) -> bool:
    """Tab-separated text has the same suffix."""
    return bool(_TAB_START.match(head))


def is_mapinfo_table(path: Path) -> bool:
    if path.suffix.lower() != ".tab" or not path.is_file():
        return False
    with gdal_errors(path.name), path.open("rb") as file:
        return is_tab_header(file.read(_HEAD_BYTES))


def parts(path: Path) -> dict[str, Path]:
    """The files that make up a table, by their suffix in lower case."""
    suffix = path.suffix.lower()
    wanted = _PARTS[suffix]
    if suffix == ".tab" and re.search(rb"(?im)^\s*type\s+dbf\b", read_bytes(path)):
        wanted = (".dbf", *wanted[1:])
    files = shapefile.sidecars(path, wanted)
    for part in wanted:
        if part not in files:
            fault = Message(
                "mapinfo.part_missing",
                "{part} is missing. Keep all of a MapInfo table's files together, or export it as GeoPackage.",
                part=path.stem + part,
            )
            raise InputError(at(path.name, fault))
    return {suffix: path, **files}


def require_own_data(path: Path, label: str) -> None:
    if path.suffix.lower() != ".tab":
        return
    header = read_bytes(path)
    if not is_tab_header(header) or _OTHER_TABLES.search(header) or not _OWN_DATA.search(header):
        fault = Message(
            "mapinfo.not_native",
            "this is not a MapInfo table that holds its own features. "
            "Views, seamless tables and images are not read: export the features as one table.",
        )
        raise InputError(at(label, fault))


def copy_tab(path: Path, folder: Path) -> tuple[Path, Path]:
    """The copy, and its file of records, which is laid out as a .dbf is."""
    files = parts(path)
    records = files.get(".dat") or files[".dbf"]
    shapefile.require_stated_size(records)
    if files[".id"].stat().st_size < _ID_BYTES * shapefile.record_count(records):
        raise InputError(at(files[".id"].name, shapefile.CUT_SHORT))
    for suffix, file in files.items():
        shutil.copyfile(file, folder / f"table{suffix}")
    header = read_bytes(path).removeprefix(b"\xef\xbb\xbf").lstrip()
    copy = folder / "table.tab"
    copy.write_bytes(_CHARSET.sub(_TRANSPARENT_CHARSET, header).replace(b"<", b"_"))
    return copy, records


def tab_encoding(copy: Path, source: Source) -> str:
    """By the bytes themselves, since a table that calls its text "Neutral" may hold either."""
    with gdal_errors(source.label), quiet():
        _, table = pyogrio.read_arrow(gdal_path(copy), read_geometry=False, max_features=_SAMPLE_FEATURES)
    columns = [column.drop_null().unique() for column in table.columns if pa.types.is_string(column.type)]
    texts = pa.concat_arrays([pa.array(table.column_names, pa.string()), *columns])
    sample = "\0".join(texts.to_pylist()).encode(shapefile.TRANSPARENT, "replace")
    detected = "utf-8" if is_mostly(sample, "utf-8") else "cp932"
    return stated_encoding(source, sample) or detected


def copy_mif(path: Path, folder: Path, source: Source) -> Opening:
    """The copy's text is UTF-8."""
    records_path = parts(path)[".mid"]
    drawing = _text(path, source)
    records = _text(records_path, source)
    header = _MIF_HEADER.match(drawing)
    if header is None:
        raise wrong_content(source.label, path.suffix)
    objects = drawing[header.end() :]
    count = _object_count(objects)
    record_count = len(_QUOTED.sub("x", records).rstrip("\n").splitlines())
    if record_count != count:
        raise shapefile.unequal_counts(source.label, count, record_count, records_path)

    clauses = _MIF_CHARSET_LINE.sub("", header[1]).strip()
    clauses, number_types = _numbers_as_text(clauses)
    copy = folder / "table.mif"
    copy.write_bytes(f'Version 300\nCharset "ISO8859_1"\n{clauses}\nData\n{objects}'.replace("<", "_").encode())
    copy.with_suffix(".mid").write_bytes(records.encode())
    return Opening(copy, encoding="utf-8", count=count, number_types=number_types)


def _numbers_as_text(clauses: str) -> tuple[str, dict[int, pa.DataType]]:
    """GDAL reads a blank number as 0. So numeric columns are declared as text, and their types kept by position."""
    heading = _MIF_COLUMNS.search(clauses)
    if heading is None:
        return clauses, {}
    lines = [line for line in clauses[heading.end() :].splitlines() if line.strip()]
    number_types = {}
    for position, line in enumerate(lines):
        column = _MIF_NUMERIC_COLUMN.fullmatch(line)
        if column:
            number_types[position] = pa.int64() if column["whole"] else pa.float64()
            lines[position] = f"{column['name']} Char(254)"
    return "\n".join([clauses[: heading.end()], *lines]), number_types


def _text(path: Path, source: Source) -> str:
    data = read_bytes(path)
    text = decode(data, path.name, stated_encoding(source, data))
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _object_count(objects: str) -> int:
    """A collection is one object, though each of its parts begins as an object does."""
    part_counts = np.array(_MIF_COLLECTION.findall(objects), dtype=np.int64)
    return len(_MIF_OBJECT.findall(objects)) - int(part_counts.sum()) + len(part_counts)
