"""A first look at each file: its layers, columns and encoding."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from higai.inputs.hazard_values import COLUMN_NAMES
from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.read.cells.mesh_codes import CODE_NAMES
from higai_layers.read.cells.raster import RASTER_SUFFIXES
from higai_layers.read.coordinates import COORDINATE_NAMES
from higai_layers.read.features import LAYER_SUFFIXES, is_table, open_table, open_unplaced
from higai_layers.read.layer import Layer
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.table import Table
from higai_layers.read.tables.table_file import TABLE_SUFFIXES, TEXT_SUFFIXES
from higai_layers.read.text import detect_encoding, read_bytes, require_file
from higai_layers.read.vectors import shapefile
from higai_layers.read.vectors.gdal import spatial_layers
from higai_layers.read.vectors.zipped import zipped_datasets

SAMPLE_FEATURES = 1_000
_DATA_SUFFIXES = (*LAYER_SUFFIXES, *TABLE_SUFFIXES, *RASTER_SUFFIXES, ".xml")
_SIDECAR_SUFFIXES = (
    ".shx",
    ".dbf",
    ".prj",
    ".cpg",
    ".qix",
    ".sbn",
    ".sbx",
    ".qmd",
    ".toml",
    ".dat",
    ".map",
    ".id",
    ".ind",
    ".mid",
)
_HEADER_HINTS = (*CODE_NAMES, *COORDINATE_NAMES, *chain.from_iterable(COLUMN_NAMES.values()))

# Keys of an assessment file, with their values.
Keys = dict[str, object]


@dataclass
class Candidate:
    """A layer, table or raster that may become a hazard, a zone layer or an asset."""

    path: Path
    source: Source
    name: str
    # The entries that any use of the file needs.
    keys: Keys
    # All of a table, or a layer's first rows.
    table: Table | None = None
    layer: Layer | None = None


def data_files(paths: Sequence[Path]) -> Iterator[Path]:
    """The files given and those in the folders given, without the files that only accompany another."""
    for path in dict.fromkeys(paths):
        require_file(path)
        suffix = path.suffix.lower()
        # A file geodatabase is a folder too.
        if path.is_dir() and suffix != ".gdb":
            entries = sorted(path.iterdir())
            yield from (entry for entry in entries if entry.suffix.lower() in _DATA_SUFFIXES)
        elif suffix not in _SIDECAR_SUFFIXES:
            yield path


def open_candidates(path: Path, folder: Path, reading: ReadContext) -> list[Candidate]:
    """One for each layer of the file. `folder` is where the assessment file will be."""
    suffix = path.suffix.lower()
    if suffix not in _DATA_SUFFIXES:
        raise InputError(at(path.name, Message("draft.unknown_suffix", "not a kind of file that higai reads.")))
    keys: Keys = {"path": _path_from(folder, path)}
    if suffix in TEXT_SUFFIXES and is_table(Source(path.name, path)):
        encoding = detect_encoding(read_bytes(path), path.name)
        keys["encoding"] = encoding.removesuffix("-sig")
    layer_names = _layer_names(path, reading)
    if len(layer_names) > 1:
        return [_open(path, name, {**keys, "layer": name}, reading) for name in layer_names]
    return [_open(path, None, keys, reading)]


def _path_from(folder: Path, path: Path) -> str:
    """Relative, unless it is on another drive."""
    if path.resolve().drive != folder.resolve().drive:
        return path.resolve().as_posix()
    return Path(os.path.relpath(path, folder)).as_posix()


def _layer_names(path: Path, reading: ReadContext) -> list[str]:
    """Empty for a kind of file that holds only one."""
    suffix = path.suffix.lower()
    if suffix in (".gpkg", ".gdb"):
        return spatial_layers(path)
    if suffix == ".zip":
        return list(zipped_datasets(path, reading))
    return []


def _open(path: Path, layer_name: str | None, keys: Keys, reading: ReadContext) -> Candidate:
    suffix = path.suffix.lower()
    source = Source(path.name, path, layer=layer_name)
    name = layer_name or path.stem
    if is_table(source):
        return Candidate(path, source, name, keys, open_table(source, reading, _HEADER_HINTS))
    if suffix not in LAYER_SUFFIXES:
        return Candidate(path, source, name, keys)
    layer = open_unplaced(source, reading)
    first_batch = next(layer.read(SAMPLE_FEATURES, None), None)
    table = None if first_batch is None else first_batch.table
    if suffix == ".shp":
        keys = {**keys, "encoding": shapefile.dbf_encoding(path)}
    return Candidate(path, source, name, keys, table, layer)
