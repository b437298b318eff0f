"""Default styles and a QGIS project, stored inside a GeoPackage."""

import datetime
import io
import json
import sqlite3
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
import pyarrow as pa
from pyproj import CRS

from higai_layers.crs import UTM_ZONES, Extent, Projection
from higai_layers.wkb import LINE_DIMENSION, POINT_DIMENSION, POLYGON_DIMENSION
from higai_layers.write.geopackage import GEOMETRY, connect, write_attributes
from higai_layers.write.qgis_style import QGIS_VERSION, Style, child, describe_style, document_text, qml

_GEOMETRY_NAMES = {POINT_DIMENSION: "Point", LINE_DIMENSION: "LineString", POLYGON_DIMENSION: "Polygon"}
_JGD2011_UTM_CODES = {zone: code for code, zone in UTM_ZONES.items()}
# The EPSG codes of WGS 84's UTM zones are these plus the zone.
_WGS84_UTM_NORTH = 32600
_WGS84_UTM_SOUTH = 32700
# The first view's margin is a share of the data's longer side, or of the least side if that is more.
_MARGIN_SHARE = 0.05
_LEAST_SIDE_M = 2000


@dataclass(frozen=True)
class Entry:
    """A layer in the project: a styled map layer, or (with no style) a table."""

    title: str
    layer: str
    style: Style | None = None
    visible: bool = False

    @staticmethod
    def of(style: Style, visible: bool = False) -> "Entry":
        return Entry(style.title, style.layer, style, visible)


@dataclass(frozen=True)
class Group:
    title: str
    entries: Sequence[Entry]
    visible: bool = True


class _System(NamedTuple):
    """A CRS as QGIS stores it. `authority_code` is like "EPSG:6668", or empty."""

    authority_code: str
    wkt: str


def write_styles(path: Path, styles: Sequence[Style]) -> None:
    """The first style of each layer is its default; QGIS offers the rest under Style → Load Style."""
    if not styles:
        return
    defaults: dict[str, Style] = {}
    rows = []
    for style in styles:
        default = defaults.setdefault(style.layer, style)
        rows.append(_style_row(style, is_default=style is default))
    write_attributes(path, {"layer_styles": pa.Table.from_pylist(rows)})


def _style_row(style: Style, *, is_default: bool) -> dict[str, object]:
    return {
        # QGIS ignores a style in silence if these two are null.
        "f_table_catalog": "",
        "f_table_schema": "",
        "f_table_name": style.layer,
        "f_geometry_column": GEOMETRY,
        "styleName": style.title,
        "styleQML": qml(style),
        "styleSLD": "",
        "useAsDefault": is_default,
        "description": style.title,
        "owner": "",
        "ui": "",
        "update_time": _now(),
    }


def write_project(path: Path, title: str, groups: Sequence[Group], extent: Extent) -> None:
    """The project names its file, so `path` must already have its final name."""
    system = _local_system(extent)
    root = Element("qgis", projectname=title, version=QGIS_VERSION)
    child(root, "title", title)
    _add_system(child(root, "projectCrs"), system)
    with connect(path, write=True) as connection:
        _add_groups(root, groups, path.name, connection)
        _add_view(root, system, extent)
        _add_properties(root)
        _store_project(root, connection)


def _store_project(root: Element, connection: sqlite3.Connection) -> None:
    """QGIS expects a zipped project, in hexadecimal."""
    zipped = io.BytesIO()
    with zipfile.ZipFile(zipped, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("project.qgs", document_text(root))
    metadata = json.dumps({"last_modified_time": _now(), "last_modified_user": ""})
    connection.execute("CREATE TABLE qgis_projects (name TEXT PRIMARY KEY, metadata BLOB, content BLOB)")
    connection.execute("INSERT INTO qgis_projects VALUES ('map', ?, ?)", [metadata, zipped.getvalue().hex()])


def _now() -> str:
    return datetime.datetime.now(datetime.UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def _checked(visible: bool) -> str:
    return "Qt::Checked" if visible else "Qt::Unchecked"


def _add_groups(root: Element, groups: Sequence[Group], file_name: str, connection: sqlite3.Connection) -> None:
    """Each entry is both a layer of the project, and a node in the tree of the Layers panel."""
    tree = child(root, "layer-tree-group")
    layers = child(root, "projectlayers")
    for group in groups:
        if not group.entries:
            continue
        is_shown = group.visible and any(entry.visible for entry in group.entries)
        node = child(
            tree, "layer-tree-group", name=group.title, checked=_checked(group.visible), expanded=int(is_shown)
        )
        for entry in group.entries:
            _add_entry(entry, file_name, connection, group_node=node, layers=layers)


def _add_entry(
    entry: Entry, file_name: str, connection: sqlite3.Connection, *, group_node: Element, layers: Element
) -> None:
    identifier = f"higai_layer_{len(layers):04}"
    source = f"./{file_name}|layername={entry.layer}"
    layer = child(layers, "maplayer", type="vector")
    if entry.style:
        geometry_type, system = _geometry_type_and_system(entry.layer, connection)
        if geometry_type == "GEOMETRY":
            source += f"|geometrytype={_GEOMETRY_NAMES[entry.style.dimension]}"
        _add_system(child(layer, "srs"), system)
        describe_style(layer, entry.style)
    child(layer, "id", identifier)
    child(layer, "datasource", source)
    child(layer, "layername", entry.title)
    child(layer, "provider", "ogr", encoding="UTF-8")
    child(
        group_node,
        "layer-tree-layer",
        id=identifier,
        name=entry.title,
        source=source,
        checked=_checked(entry.visible),
        expanded=int(entry.visible),
        providerKey="ogr",
    )


def _geometry_type_and_system(layer: str, connection: sqlite3.Connection) -> tuple[str, _System]:
    query = (
        "SELECT geometry_type_name, organization, organization_coordsys_id, definition "
        "FROM gpkg_geometry_columns JOIN gpkg_spatial_ref_sys USING (srs_id) WHERE table_name = ?"
    )
    geometry_type, authority, code, definition = connection.execute(query, [layer]).fetchone()
    crs_text = f"EPSG:{code}" if authority == "EPSG" else definition
    return geometry_type, _system(crs_text)


@cache
def _system(crs_text: str) -> _System:
    authority_code = crs_text if crs_text.startswith("EPSG:") else ""
    return _System(authority_code, CRS.from_user_input(crs_text).to_wkt())


def _add_system(parent: Element, system: _System) -> None:
    element = child(parent, "spatialrefsys")
    child(element, "wkt", system.wkt)
    child(element, "authid", system.authority_code)


def _local_system(extent: Extent) -> _System:
    """The UTM zone, in which shapes and scale bars are true."""
    west, south, east, north = extent
    lon = (west + east) / 2
    lat = (south + north) / 2
    zone = int((lon + 180) // 6) % 60 + 1
    if zone in _JGD2011_UTM_CODES and lat > 0:
        code = _JGD2011_UTM_CODES[zone]
    elif lat >= 0:
        code = _WGS84_UTM_NORTH + zone
    else:
        code = _WGS84_UTM_SOUTH + zone
    return _system(f"EPSG:{code}")


def _add_view(root: Element, system: _System, extent: Extent) -> None:
    box = _view_box(system, extent)
    canvas = child(root, "mapcanvas", name="theMapCanvas")
    child(canvas, "units", "meters")
    canvas_extent = child(canvas, "extent")
    for side, text in box.items():
        child(canvas_extent, side, text)
    _add_system(child(canvas, "destinationsrs"), system)
    settings = child(root, "ProjectViewSettings")
    default_extent = child(settings, "DefaultViewExtent", **box)
    _add_system(default_extent, system)


def _view_box(system: _System, extent: Extent) -> dict[str, str]:
    """The extent with a margin, in the system's metres."""
    west, south, east, north = extent
    corner_lon = np.array([west, west, east, east])
    corner_lat = np.array([south, north, south, north])
    projection = Projection(system.wkt, metres_per_unit=1.0)
    easting, northing = projection.from_lonlat(corner_lon, corner_lat)
    margin_m = _MARGIN_SHARE * max(np.ptp(easting), np.ptp(northing), _LEAST_SIDE_M)
    box_m = {
        "xmin": easting.min() - margin_m,
        "ymin": northing.min() - margin_m,
        "xmax": easting.max() + margin_m,
        "ymax": northing.max() + margin_m,
    }
    return {side: f"{value_m:.1f}" for side, value_m in box_m.items()}


def _add_properties(root: Element) -> None:
    properties = child(root, "properties")
    projections = child(properties, "SpatialRefSys")
    child(projections, "ProjectionsEnabled", "1", type="int")
    paths = child(properties, "Paths")
    child(paths, "Absolute", "false", type="bool")
