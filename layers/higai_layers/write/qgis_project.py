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
from xml.etree.ElementTree import Element, tostring

import numpy as np
import pyarrow as pa
from pyproj import CRS

from higai_layers.crs import Extent, Projection
from higai_layers.write.geopackage import GEOMETRY, connect, write_attributes
from higai_layers.write.qgis_style import QGIS_VERSION, Style, child, describe_style, qml

_GEOMETRY_NAMES = ("Point", "LineString", "Polygon")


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


def write_styles(path: Path, styles: Sequence[Style]) -> None:
    """The first style of each layer is its default; QGIS offers the rest under Style → Load Style."""
    defaults = {style.layer: style for style in reversed(styles)}
    rows = [
        {
            # QGIS ignores a style in silence if these two are null.
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": style.layer,
            "f_geometry_column": GEOMETRY,
            "styleName": style.title,
            "styleQML": qml(style),
            "styleSLD": "",
            "useAsDefault": defaults[style.layer] is style,
            "description": style.title,
            "owner": "",
            "ui": "",
            "update_time": _now(),
        }
        for style in styles
    ]
    if rows:
        write_attributes(path, {"layer_styles": pa.Table.from_pylist(rows)})


def write_project(path: Path, title: str, groups: Sequence[Group], extent: Extent) -> None:
    """The project names its file, so `path` must already have its final name."""
    root = Element("qgis", projectname=title, version=QGIS_VERSION)
    child(root, "title", title)
    crs = _local_crs(extent)
    _add_crs(child(root, "projectCrs"), crs)
    tree, layers = child(root, "layer-tree-group"), child(root, "projectlayers")
    with connect(path, write=True) as connection:
        for group in (group for group in groups if group.entries):
            shown = group.visible and any(entry.visible for entry in group.entries)
            node = child(
                tree, "layer-tree-group", name=group.title, checked=_checked(group.visible), expanded=int(shown)
            )
            for entry in group.entries:
                _add_layer(node, layers, entry, path.name, connection)
        _add_view(root, crs, extent)
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("project.qgs", "<!DOCTYPE qgis>\n" + tostring(root, encoding="unicode"))
        connection.execute("CREATE TABLE qgis_projects (name TEXT PRIMARY KEY, metadata BLOB, content BLOB)")
        metadata = json.dumps({"last_modified_time": _now(), "last_modified_user": ""})
        connection.execute("INSERT INTO qgis_projects VALUES ('map', ?, ?)", [metadata, packed.getvalue().hex()])


def _now() -> str:
    return datetime.datetime.now(datetime.UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def _checked(visible: bool) -> str:
    return "Qt::Checked" if visible else "Qt::Unchecked"


def _add_layer(node: Element, layers: Element, entry: Entry, file: str, connection: sqlite3.Connection) -> None:
    source, identifier = f"./{file}|layername={entry.layer}", f"higai_layer_{len(layers):04}"
    layer = child(layers, "maplayer", type="vector")
    if entry.style:
        kind, authority, code, definition = connection.execute(
            "SELECT geometry_type_name, organization, organization_coordsys_id, definition "
            "FROM gpkg_geometry_columns JOIN gpkg_spatial_ref_sys USING (srs_id) WHERE table_name = ?",
            [entry.layer],
        ).fetchone()
        source += f"|geometrytype={_GEOMETRY_NAMES[entry.style.dimension]}" if kind == "GEOMETRY" else ""
        _add_crs(child(layer, "srs"), _crs(f"EPSG:{code}" if authority == "EPSG" else definition))
        describe_style(layer, entry.style)
    for tag, text in (("id", identifier), ("datasource", source), ("layername", entry.title)):
        child(layer, tag, text)
    child(layer, "provider", "ogr", encoding="UTF-8")
    state = {"checked": _checked(entry.visible), "expanded": str(int(entry.visible)), "providerKey": "ogr"}
    child(node, "layer-tree-layer", id=identifier, name=entry.title, source=source, **state)


@cache
def _crs(text: str) -> tuple[str, str]:
    """Authority code (if any) and WKT."""
    return text if text.startswith("EPSG:") else "", CRS.from_user_input(text).to_wkt()


def _add_crs(parent: Element, crs: tuple[str, str]) -> None:
    system = child(parent, "spatialrefsys")
    child(system, "wkt", crs[1])
    child(system, "authid", crs[0])


def _local_crs(extent: Extent) -> tuple[str, str]:
    """The UTM zone, in which shapes and scale bars are true."""
    lon, lat = (extent[0] + extent[2]) / 2, (extent[1] + extent[3]) / 2
    zone = int((lon + 180) // 6) % 60 + 1
    in_japan = 51 <= zone <= 55 and lat > 0
    return _crs(f"EPSG:{6637 + zone if in_japan else (32600 if lat >= 0 else 32700) + zone}")


def _add_view(root: Element, crs: tuple[str, str], extent: Extent) -> None:
    lon, lat = np.repeat(extent[::2], 2), np.tile(extent[1::2], 2)
    easting, northing = Projection(crs[1], 1.0).from_lonlat(lon, lat)
    margin_m = 0.05 * max(np.ptp(easting), np.ptp(northing), 2000)
    box = {
        "xmin": easting.min() - margin_m,
        "ymin": northing.min() - margin_m,
        "xmax": easting.max() + margin_m,
        "ymax": northing.max() + margin_m,
    }
    canvas = child(root, "mapcanvas", name="theMapCanvas")
    child(canvas, "units", "meters")
    view = child(canvas, "extent")
    for name, value in box.items():
        child(view, name, f"{value:.1f}")
    _add_crs(child(canvas, "destinationsrs"), crs)
    _add_crs(
        child(
            child(root, "ProjectViewSettings"),
            "DefaultViewExtent",
            **{name: f"{value:.1f}" for name, value in box.items()},
        ),
        crs,
    )
    properties = child(root, "properties")
    child(child(properties, "SpatialRefSys"), "ProjectionsEnabled", "1", type="int")
    child(child(properties, "Paths"), "Absolute", "false", type="bool")
