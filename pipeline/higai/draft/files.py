"""A first look at each file: its layers, columns and encoding."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from higai.inputs.hazard_values import COLUMN_NAMES
from higai_layers.errors import InputError
from higai_layers.read import shapefile
from higai_layers.read.coordinates import COORDINATE_NAMES
from higai_layers.read.features import LAYER_SUFFIXES, is_table, open_table, open_unplaced, zipped_datasets
from higai_layers.read.gdal import spatial_layers
from higai_layers.read.layer import Layer
from higai_layers.read.mesh_codes import CODE_NAMES
from higai_layers.read.raster import RASTER_SUFFIXES
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.table import TABLE_SUFFIXES, TEXT_SUFFIXES, Table
from higai_layers.read.text import detect_encoding, read_bytes, require_file

_KNOWN = (*LAYER_SUFFIXES, *TABLE_SUFFIXES, *RASTER_SUFFIXES, ".xml", ".xls")
_SIDECARS = (".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx", ".qmd", ".toml")
_HINTS = (*CODE_NAMES, *COORDINATE_NAMES, *(name for names in COLUMN_NAMES.values() for name in names))


@dataclass
class Look:
    """`keys` are the entries that any use of the file needs. `table` is all of a table, or a layer's first rows."""

    source: Source
    name: str
    keys: dict[str, object] = field(default_factory=dict)
    table: Table | None = None
    layer: Layer | None = None


def candidates(paths: Sequence[Path]) -> Iterator[Path]:
    for path in dict.fromkeys(paths):
        require_file(path)
        if path.is_dir() and path.suffix.lower() != ".gdb":
            yield from (entry for entry in sorted(path.iterdir()) if entry.suffix.lower() in _KNOWN)
        elif path.suffix.lower() not in _SIDECARS:
            yield path


def look_at(path: Path, folder: Path, reading: ReadContext) -> list[Look]:
    suffix = path.suffix.lower()
    if suffix not in _KNOWN:
        raise InputError(f"{path.name}: not a kind of file that higai reads.")
    same_drive = path.resolve().drive == folder.resolve().drive
    keys: dict[str, object] = {"path": Path(os.path.relpath(path, folder) if same_drive else path.resolve()).as_posix()}
    if suffix in TEXT_SUFFIXES:
        keys["encoding"] = detect_encoding(read_bytes(path), path.name).removesuffix("-sig")
    names = (
        spatial_layers(path)
        if suffix in (".gpkg", ".gdb")
        else [*zipped_datasets(path, reading)]
        if suffix == ".zip"
        else []
    )
    looks = []
    for name in names if len(names) > 1 else [None]:
        look = Look(
            Source(path.name, path, layer=name), name or path.stem, {**keys, **({"layer": name} if name else {})}
        )
        if is_table(look.source):
            look.table = open_table(look.source, reading, _HINTS)
        elif suffix in LAYER_SUFFIXES:
            look.layer = open_unplaced(look.source, reading)
            look.table = next((batch.table for batch in look.layer.read(1000, None)), None)
            if suffix == ".shp":
                look.keys["encoding"] = shapefile.dbf_encoding(path)
        looks.append(look)
    return looks
