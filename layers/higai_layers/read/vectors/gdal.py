"""Vector files that GDAL reads: what each is checked for before GDAL sees it, and which of its layers is meant."""

import re
from pathlib import Path

import pyogrio
from pyproj import CRS

from higai_layers.accounts import Account
from higai_layers.errors import InputError
from higai_layers.gdal_paths import gdal_path
from higai_layers.messages import Message, at, listing
from higai_layers.read.layer import Coded, Layer
from higai_layers.read.names import unique_names
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.vectors import geopackage, kml, mapinfo, shapefile
from higai_layers.read.vectors.domains import geodatabase_domains, says_more_than_codes
from higai_layers.read.vectors.gdal_calls import gdal_errors, quiet, wrong_content
from higai_layers.read.vectors.gdal_stream import Dataset, Field, Opening
from higai_layers.read.vectors.geojson import GEOJSON_SUFFIXES, as_utf8_geojson
from higai_layers.read.vectors.stated_keys import require_layer_among, require_utf8

GDAL_SUFFIXES = (".gpkg", ".shp", ".fgb", ".gdb", *GEOJSON_SUFFIXES, *mapinfo.MAPINFO_SUFFIXES)
_LISTED_SUFFIXES = (".gpkg", ".fgb", ".gdb")
# Each holds a NUL, at which GDAL's search for the text of another format ends. FlatGeobuf's is in its header's size.
_SIGNATURES = {".gpkg": rb"SQLite format 3\x00", ".fgb": rb"(?s)fgb.fgb....\x00", ".shp": rb"\x00\x00\x27\x0a"}
_HEAD_BYTES = 16


def spatial_layers(path: Path) -> list[str]:
    """The names that `layer` may give, for a file of any format but zip."""
    suffix = path.suffix.lower()
    if suffix in kml.KML_SUFFIXES:
        return kml.folder_names(path)
    if suffix not in _LISTED_SUFFIXES:
        return [path.stem]
    require_own_content(path, path.name)
    with gdal_errors(path.name), quiet():
        return [name for name, geometry_type in pyogrio.list_layers(gdal_path(path)) if geometry_type]


def require_own_content(path: Path, label: str) -> None:
    """GDAL goes by content, and some of its formats point at other files or at the network."""
    suffix = path.suffix.lower()
    if suffix == ".gdb" and not path.is_dir():
        fault = Message(
            "gdal.geodatabase_not_folder", "a File Geodatabase is a folder. Give the folder, or a zip of it."
        )
        raise InputError(at(label, fault))
    signature = _SIGNATURES.get(suffix)
    if signature is not None:
        with gdal_errors(label), path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
        if not re.match(signature, head):
            raise wrong_content(label, path.suffix)
    if suffix == ".gpkg":
        geopackage.require_geopackage(path, label)
    mapinfo.require_own_data(path, label)


def open_gdal(path: Path, source: Source, reading: ReadContext) -> Layer:
    label = source.label
    require_own_content(path, label)
    opening = _opening(path, source, reading)
    with gdal_errors(label), quiet():
        info = pyogrio.read_info(gdal_path(opening.path), layer=opening.layer, **opening.options)
    if source.layer != info["layer_name"]:
        require_layer_among([path.stem], source)
    # GDAL gives -1 where it cannot count without reading.
    stated_count = info["features"] if info["features"] >= 0 else None
    count = stated_count if opening.count is None else opening.count
    if count != stated_count and path.suffix.lower() == ".gpkg":
        # Without a filter, GDAL trusts the cached count to split the table into batches.
        opening.where = "1 = 1"
    if path.suffix.lower() == ".fgb" and not info["capabilities"]["fast_spatial_filter"]:
        # Only a file with no index can hold null geometries, for which GDAL's fast reader gives broken arrays.
        opening.settings = {"OGR_FLATGEOBUF_STREAM_BASE_IMPL": "YES"}
    fields = _fields(list(info["fields"]), list(info["dtypes"]), opening)
    _note_domains(fields, label, reading)
    crs = CRS.from_user_input(info["crs"]) if info["crs"] else None
    dataset = Dataset(opening, label, fields, count, reading.notices, Account(label))
    return Layer(label, crs, list(fields), count, dataset.read, dataset.account, coded=_coded_columns(fields))


def _coded_columns(fields: dict[str, Field]) -> dict[str, Coded]:
    plain_columns = {field.position: name for name, field in fields.items() if not field.domain}
    return {name: Coded(plain_columns[field.position], field.domain) for name, field in fields.items() if field.domain}


def _opening(path: Path, source: Source, reading: ReadContext) -> Opening:
    suffix = path.suffix.lower()
    if suffix == ".shp":
        shapefile.require_whole(path)
        return Opening(
            path,
            options={"encoding": shapefile.TRANSPARENT},
            encoding=shapefile.text_encoding(path, source),
            records=shapefile.sidecars(path)[".dbf"],
        )
    if suffix in GEOJSON_SUFFIXES:
        return Opening(as_utf8_geojson(path, source, reading), options={"DATE_AS_STRING": "YES"})
    if suffix == ".tab":
        copy, records = mapinfo.copy_tab(path, reading.scratch_folder())
        return Opening(copy, encoding=mapinfo.tab_encoding(copy, source), records=records)
    if suffix == ".mif":
        return mapinfo.copy_mif(path, reading.scratch_folder(), source)

    require_utf8(source)
    if suffix == ".fgb":
        return Opening(path)
    layer = _choose_layer(path, source)
    if suffix == ".gdb":
        return Opening(path, layer, domains=geodatabase_domains(path, layer, source.label))
    count = geopackage.count_rows(path, layer, source.label)
    return Opening(path, layer, count=count, domains=geopackage.coded_values(path, layer, source.label))


def _fields(gdal_names: list[str], dtypes: list[str], opening: Opening) -> dict[str, Field]:
    """By our name for each column. A field with a domain gives two: its descriptions, and last its codes."""
    domains = {name.lower(): domain for name, domain in opening.domains.items() if says_more_than_codes(domain)}
    names = list(gdal_names)
    if opening.encoding is not None:
        names = [shapefile.decode_name(name, opening.encoding) for name in gdal_names]
    fields = []
    for position, (name, dtype) in enumerate(zip(gdal_names, dtypes, strict=True)):
        is_time = dtype.startswith("datetime64") and dtype != "datetime64[D]"
        fields.append(Field(name, position, is_time, domains.get(name.lower())))
    coded = [field for field in fields if field.domain]
    names += [f"{field.gdal_name}_code" for field in coded]
    fields += [field._replace(domain=None) for field in coded]
    return dict(zip(unique_names(names), fields, strict=True))


def _note_domains(fields: dict[str, Field], label: str, reading: ReadContext) -> None:
    coded = [name for name, field in fields.items() if field.domain]
    if coded:
        message = Message(
            "gdal.domains_decoded",
            "The codes in {columns} were read as the file's field domains describe them. "
            "The codes themselves are in columns whose names end in _code.",
            columns=listing(coded),
        )
        reading.notices.add(label, "assumed", message)


def _choose_layer(path: Path, source: Source) -> str:
    layers = spatial_layers(path)
    require_layer_among(layers, source)
    if source.layer is not None:
        return source.layer
    if len(layers) == 1:
        return layers[0]
    if layers:
        fault = Message(
            "gdal.several_layers",
            "the file holds {count} map layers. Name one with `layer`: {layers}.",
            count=len(layers),
            layers=listing(layers),
        )
    else:
        fault = Message("gdal.no_layers", "the file holds 0 map layers. Export a table without geometry as CSV.")
    raise InputError(at(source.label, fault))
