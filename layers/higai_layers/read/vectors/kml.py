"""KML and KMZ. They are read here because GDAL turns Japanese field names into underscores, and follows links."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
import pyarrow as pa
from pyproj import CRS

from higai_layers import wkb
from higai_layers.accounts import Account, Fate
from higai_layers.arrays import Floats
from higai_layers.errors import InputError
from higai_layers.messages import Message, at, listing
from higai_layers.read import archive
from higai_layers.read.layer import NO_FEATURES, Batch, Layer
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.vectors import xml_stream
from higai_layers.read.vectors.gdal_calls import wrong_content
from higai_layers.read.vectors.stated_keys import require_layer_among
from higai_layers.read.vectors.xml_stream import Records, descendants, local_name

KML_SUFFIXES = (".kml", ".kmz")
_WGS84_EPSG = 4326
_CONTAINERS = ("Folder", "Document")
# Kinds of geometry that stand alone, and the WKB kind of several of each.
_MULTI_KINDS = {
    "Point": wkb.MULTIPOINT,
    "LineString": wkb.MULTILINE,
    "LinearRing": wkb.MULTILINE,
    "Polygon": wkb.MULTIPOLYGON,
}
_OWN_TEXTS = ("name", "description", "address", "when", "begin", "end")
_SPACED_COMMA = re.compile(r"\s*,\s*")


@dataclass
class _Placemarks:
    records: Records = field(default_factory=Records)
    geometries: list[bytes | None] = field(default_factory=list)
    # The name of the folder or document that holds each.
    folders: list[str] = field(default_factory=list)
    link_count: int = 0


def folder_names(path: Path) -> list[str]:
    with ReadContext() as reading:
        placemarks = _read(path, Source(path.name, path), reading)
    return list(dict.fromkeys(placemarks.folders))


def open_kml(path: Path, source: Source, reading: ReadContext) -> Layer:
    """All placemarks, or those of the folder that `layer` names."""
    placemarks = _read(path, source, reading)
    count = placemarks.records.count
    links = Message(
        "kml.links",
        "The file links to other files, which are never opened. Save their features into it if they are needed.",
    )
    if not count:
        raise InputError(at(source.label, links if placemarks.link_count else NO_FEATURES))
    reading.notices.add(source.label, "skipped", links, warning=True, count=placemarks.link_count)

    table = placemarks.records.table(range(1, count + 1), Account(source.label, row_count=count))
    batch = Batch(table, pa.array(placemarks.geometries, pa.large_binary()))
    folders = list(dict.fromkeys(placemarks.folders))
    require_layer_among(folders if len(folders) > 1 else [*folders, path.stem], source)
    if source.layer in folders:
        is_chosen = np.array(placemarks.folders) == source.layer
        table.claim(Fate.OTHER_SHEET, ~is_chosen)
        batch = batch.take(is_chosen)
    elif len(folders) > 1:
        message = Message(
            "kml.several_folders",
            "The placemarks of all folders were read as one layer: {folders}. To read one, name it with `layer`.",
            folders=listing(folders),
        )
        reading.notices.add(source.label, "assumed", message, warning=True)
    return Layer.in_memory(batch, CRS.from_epsg(_WGS84_EPSG))


def _read(path: Path, source: Source, reading: ReadContext) -> _Placemarks:
    placemarks = _Placemarks()
    names: dict[Element, str] = {}
    for document in _documents(path, source, reading):
        for element, ancestors in xml_stream.stream_elements(document, source, ("Placemark", "NetworkLink", "name")):
            if not ancestors or local_name(ancestors[0]) not in ("kml", *_CONTAINERS):
                raise wrong_content(source.label, path.suffix)
            kind = local_name(element)
            if kind == "NetworkLink":
                placemarks.link_count += 1
            elif kind == "Placemark":
                folder = next((names[each] for each in reversed(ancestors) if each in names), path.stem)
                _add(placemarks, element, folder, source.label)
            elif local_name(ancestors[-1]) in _CONTAINERS and element.text:
                names[ancestors[-1]] = element.text.strip()
    return placemarks


def _documents(path: Path, source: Source, reading: ReadContext) -> list[Path]:
    """A KMZ may keep each layer in a file of its own."""
    if path.suffix.lower() == ".kml":
        return [path]
    names = [name for name in archive.heads(path) if name.lower().endswith(".kml")]
    if not names:
        raise wrong_content(source.label, path.suffix)
    folder = reading.scratch_folder()
    archive.unpack(path, folder, names)
    return [folder / name for name in names]


def _add(placemarks: _Placemarks, placemark: Element, folder: str, label: str) -> None:
    try:
        placemarks.geometries.append(_geometry(placemark))
    except ValueError:
        raise xml_stream.bad_coordinates(label, str(placemarks.records.count + 1)) from None
    data = list(_extended_data(placemark))
    own = [(local_name(each), each.text or "") for each in descendants(placemark, _OWN_TEXTS)]
    # The user's own fields keep their names.
    taken = {name.lower() for name, _ in data}
    own = [(f"kml_{name}" if name in taken else name, text) for name, text in [*own, ("folder", folder)]]
    placemarks.records.add([*own, *data])
    placemarks.folders.append(folder)


def _extended_data(placemark: Element) -> Iterator[tuple[str, str]]:
    for item in descendants(placemark, ("Data", "SimpleData")):
        text = item.findtext("{*}value") if local_name(item) == "Data" else item.text
        yield item.get("name") or "data", text or ""


def _geometry(placemark: Element) -> bytes | None:
    shapes = [shape for shape in _shapes(placemark) if shape.findtext(".//{*}coordinates", "").strip()]
    parts = [_shape_wkb(shape) for shape in shapes]
    if len(parts) <= 1:
        return parts[0] if parts else None
    kinds = {_MULTI_KINDS[local_name(shape)] for shape in shapes}
    return xml_stream.multi_wkb(kinds.pop() if len(kinds) == 1 else wkb.COLLECTION, parts)


def _shapes(placemark: Element) -> Sequence[Element]:
    holders = [placemark, *descendants(placemark, ("MultiGeometry",))]
    return [child for holder in holders for child in holder if local_name(child) in _MULTI_KINDS]


def _shape_wkb(shape: Element) -> bytes:
    if local_name(shape) == "Polygon":
        rings = [
            *shape.findall("{*}outerBoundaryIs//{*}coordinates"),
            *shape.findall("{*}innerBoundaryIs//{*}coordinates"),
        ]
        return xml_stream.polygon_wkb([_vertices(ring.text or "") for ring in rings])
    vertices = _vertices(shape.findtext(".//{*}coordinates", ""))
    if local_name(shape) == "Point":
        (vertex,) = vertices
        return xml_stream.point_wkb(vertex)
    return xml_stream.line_wkb(vertices)


def _vertices(text: str) -> Floats:
    """Longitude and latitude of each "lon,lat" or "lon,lat,height"."""
    tuples = [each.split(",") for each in _SPACED_COMMA.sub(",", text).split()]
    if any(len(each) not in (2, 3) for each in tuples):
        raise ValueError(text)
    return np.array([each[:2] for each in tuples], dtype=float).reshape(-1, 2)
