"""The layers or tables in a zip, and which of them a source means."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path, PurePosixPath

from higai_layers.errors import InputError, suggest
from higai_layers.messages import Message, at, listing, sentences
from higai_layers.read import archive
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.tables.table_file import TABLE_SUFFIXES
from higai_layers.read.vectors import citygml, mapinfo
from higai_layers.read.vectors.citygml import CITYGML_SUFFIXES
from higai_layers.read.vectors.gdal import GDAL_SUFFIXES
from higai_layers.read.vectors.geoparquet import PARQUET_SUFFIXES
from higai_layers.read.vectors.kml import KML_SUFFIXES

DATASET_SUFFIXES = (*GDAL_SUFFIXES, *PARQUET_SUFFIXES, *KML_SUFFIXES, *CITYGML_SUFFIXES)
# Where one layer comes in several formats, the first of these that has it is read.
_PREFERRED_SUFFIXES = (
    (".shp",),
    (".gpkg", ".fgb", ".gdb", ".geojson", ".json", *PARQUET_SUFFIXES),
    (".tab",),
    (".mif",),
    (*KML_SUFFIXES, *CITYGML_SUFFIXES),
)
_MAP_JSON = re.compile(rb'"(features|Feature|FeatureCollection|Topology)"')
_ARCHIVE_SUFFIXES = (".zip", ".7z", ".lzh", ".rar", ".tar", ".gz", ".tgz")
# Notes, and what Excel leaves beside an open workbook.
_NOT_DATA = re.compile(r"read_?me|licen[cs]e|~\$", re.IGNORECASE)


def _contents(path: Path) -> tuple[dict[str, str], dict[str, str]]:
    """The datasets and the tables: each one's path in the archive, by the name that `layer` would give it."""
    datasets = set()
    tables = []
    for name, head in archive.heads(path).items():
        member = PurePosixPath(name)
        geodatabases = [parent for parent in member.parents if parent.suffix.lower() == ".gdb"]
        if geodatabases:
            datasets.add(geodatabases[0])
        elif _is_dataset(member.suffix.lower(), head):
            datasets.add(member)
        elif member.suffix.lower() in TABLE_SUFFIXES and not _NOT_DATA.match(member.name):
            tables.append(member)
    return _by_name(_without_twins(datasets)), _by_name(tables)


def _is_dataset(suffix: str, head: bytes) -> bool:
    if suffix == ".tab":
        return mapinfo.is_tab_header(head)
    if suffix in CITYGML_SUFFIXES:
        return citygml.is_city_model(head)
    if suffix == ".json":
        return bool(_MAP_JSON.search(head.replace(b"\0", b"")))
    return suffix in DATASET_SUFFIXES


def _without_twins(datasets: Collection[PurePosixPath]) -> list[PurePosixPath]:
    """MLIT ships each layer both as shapefile and as GeoJSON."""
    kept: list[PurePosixPath] = []
    for suffixes in _PREFERRED_SUFFIXES:
        taken = {dataset.with_suffix("") for dataset in kept}
        kept += [each for each in datasets if each.suffix.lower() in suffixes and each.with_suffix("") not in taken]
    return kept


def _by_name(members: Collection[PurePosixPath]) -> dict[str, str]:
    by_stem = {member.stem: str(member) for member in sorted(members)}
    if len(by_stem) == len(members):
        return by_stem
    return {str(member): str(member) for member in sorted(members)}


def _named(members: Mapping[str, Path | str], layer: str | None) -> str | None:
    """The member that `layer` names, with or without its suffix and its folders."""
    if layer is None or layer in members:
        return layer
    found = [name for name, member in members.items() if f"/{Path(member).as_posix()}".endswith(f"/{layer}")]
    return found[0] if len(found) == 1 else None


def means_table(path: Path, layer: str | None) -> bool:
    """Tables that come with map data are only read if `layer` names one."""
    datasets, tables = _contents(path)
    if not datasets:
        return bool(tables)
    return _named(datasets, layer) is None and _named(tables, layer) is not None


def zipped_datasets(path: Path, reading: ReadContext) -> dict[str, Path]:
    """The map layers in an archive, or else its tables, unpacked, by the name that `layer` would give them."""
    datasets, tables = _contents(path)
    folder = reading.scratch_folder()
    archive.unpack(path, folder)
    unpacked = {name: folder / member for name, member in (datasets or tables).items()}
    return {name: file for name, file in unpacked.items() if not is_citygml(file) or citygml.holds_buildings(file)}


def is_citygml(path: Path) -> bool:
    return path.suffix.lower() in CITYGML_SUFFIXES


def unpacked_table(path: Path, source: Source, reading: ReadContext) -> tuple[Path, Source]:
    _, tables = _contents(path)
    _note_inner_archives(path, tables, source, reading)
    name, source = _choose(tables, source)
    folder = reading.scratch_folder()
    archive.unpack(path, folder, [tables[name]])
    return folder / tables[name], source


def unpacked_layer(path: Path, source: Source, reading: ReadContext) -> tuple[list[Path], Source]:
    """One dataset, or all the files that a city's buildings are split into."""
    datasets = zipped_datasets(path, reading)
    _note_inner_archives(path, datasets, source, reading)
    if not datasets or means_table(path, source.layer):
        fault = Message(
            "archive.no_map_data", "the archive holds no map data. Unpack it and give the file that you need."
        )
        raise InputError(at(source.label, fault))
    if source.layer is None and all(map(is_citygml, datasets.values())):
        return list(datasets.values()), source
    name, source = _choose(datasets, source)
    return [datasets[name]], source


def _note_inner_archives(path: Path, members: Mapping[str, Path | str], source: Source, reading: ReadContext) -> None:
    """They are never opened. That is an error if there is nothing else, and no surprise if `layer` names a member."""
    inner = [name for name in archive.heads(path) if name.lower().endswith(_ARCHIVE_SUFFIXES)]
    if not inner:
        return
    message = Message(
        "archive.inner_archives",
        "Archives inside the archive were not read: {names}. If they hold data that you need, unpack them.",
        names=listing(inner),
    )
    if not members:
        raise InputError(at(source.label, message))
    is_chosen = _named(members, source.layer) is not None
    reading.notices.add(source.label, "skipped", message, warning=not is_chosen)


def _choose(members: Mapping[str, Path | str], source: Source) -> tuple[str, Source]:
    """The member that the source means. Its `layer` is used up if that named the member."""
    name = _named(members, source.layer)
    if name is not None:
        return name, replace(source, layer=None)
    if len(members) == 1:
        return next(iter(members)), source
    fault = Message("archive.layer_not_named", "name one of the archive's layers with `layer`.")
    remedy = suggest(source.layer or "", members)
    raise InputError(at(source.label, sentences(fault, remedy)))
