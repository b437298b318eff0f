"""The buildings of CityGML files such as PLATEAU's: a footprint and the attributes of each."""

import mmap
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
import pyarrow as pa
import shapely
from pyproj import CRS

from higai_layers import wkb
from higai_layers.accounts import Account, Fate
from higai_layers.arrays import Floats
from higai_layers.crs import parse_crs
from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.overlay.shapes import to_geometries
from higai_layers.read.axes import MOST_LATITUDE_DEG
from higai_layers.read.layer import Batch, Layer
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.vectors import xml_stream
from higai_layers.read.vectors.footprints import footprints
from higai_layers.read.vectors.xml_stream import Records, descendants, local_name

CITYGML_SUFFIXES = (".gml", ".citygml")
_MEMBERS = ("cityObjectMember", "featureMember")
_BUILDING_TAG = re.compile(rb"<(\w+:)?Building[\s>]")
# Where a footprint is taken from, in order of preference. With none of these, it is the outline of all faces.
_OUTLINES = ("lod0FootPrint", "lod0RoofEdge", "lod0MultiSurface", "GroundSurface", "lod1Solid")
_FACES = ("Polygon", "PolygonPatch", "Triangle", "Rectangle")
# What these hold describes a part of the building, or how it is drawn.
_NOT_ATTRIBUTES = re.compile(
    r"lod\d(?!HeightType)|boundedBy|boundary|appearance|consistsOf|buildingPart|interior|.*Installation$|.*Room$"
)
_GENERIC_ATTRIBUTE = re.compile(r"(?i)(string|int|double|date|uri|measure)Attribute")
# What PLATEAU writes for "unknown", by a word in the attribute's name.
_UNKNOWN_MARKS = (("year", re.compile("0001|0000")), ("date", re.compile("0001-.*")), ("storeys", re.compile("9999")))
_UNKNOWN_MEASURE = re.compile(r"-9999(\.0*)?")
_EPSG_CODE = re.compile(r"EPSG.*?(\d+)$", re.IGNORECASE)


@dataclass
class _Buildings:
    records: Records = field(default_factory=Records)
    # The faces that make each footprint, with the axes in the file's order.
    faces: list[bytes | None] = field(default_factory=list)
    # Each city object's place in the file, counted from 1.
    numbers: list[int] = field(default_factory=list)
    other_numbers: list[int] = field(default_factory=list)
    srs_names: set[str] = field(default_factory=set)

    @property
    def object_count(self) -> int:
        return len(self.numbers) + len(self.other_numbers)


def is_city_model(head: bytes) -> bool:
    return b"CityModel" in head


def holds_buildings(path: Path) -> bool:
    """PLATEAU's archives hold roads, land use and terrain too. The file must not be empty."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        return _BUILDING_TAG.search(content) is not None


def open_citygml(paths: Sequence[Path], source: Source, reading: ReadContext) -> Layer:
    """The buildings of all these files, as one layer."""
    buildings = _Buildings()
    for path in paths:
        _read(path, source, buildings)
    if not buildings.numbers:
        fault = Message(
            "citygml.no_buildings",
            "the file holds no CityGML buildings, and other GML is not read. "
            "Give a `bldg` file, or export this one as GeoPackage.",
        )
        raise InputError(at(source.label, fault))
    account = Account(source.label, row_count=buildings.object_count)
    others = np.array(buildings.other_numbers, dtype=np.int64)
    account.add(Fate.OTHER_SHEET, others)
    message = Message("citygml.other_objects", "City objects that are not buildings were left out.")
    reading.notices.add(source.label, "skipped", message, count=len(others), examples=others)

    crs = _own_crs(buildings.srs_names, source.label)
    geometry = _footprints(buildings.faces, crs, source)
    return Layer.in_memory(Batch(buildings.records.table(buildings.numbers, account), geometry), crs)


def _read(path: Path, source: Source, buildings: _Buildings) -> None:
    dimension = "3"
    for element, _ in xml_stream.stream_elements(path, source, (*_MEMBERS, "Envelope")):
        is_envelope = local_name(element) == "Envelope"
        found = element.findall("{*}Building")
        if is_envelope:
            dimension = element.get("srsDimension", dimension)
        elif not found:
            buildings.other_numbers.append(buildings.object_count + 1)
        if is_envelope or found:
            buildings.srs_names.update(each.attrib["srsName"] for each in element.iter() if each.get("srsName"))
        for building in found:
            _add(buildings, building, dimension, source.label)


def _add(buildings: _Buildings, building: Element, dimension: str, label: str) -> None:
    number = buildings.object_count + 1
    gml_id = next((value for key, value in building.items() if key.endswith("}id")), "")
    stated = [each.attrib["srsDimension"] for each in building.iter() if each.get("srsDimension")]
    try:
        faces = [_face_wkb(face, stated[0] if stated else dimension) for face in _outline_faces(building)]
    except ValueError:
        raise xml_stream.bad_coordinates(label, gml_id or str(number)) from None
    attributes = [(name, _known(name, text.strip())) for name, text in _attributes(building)]
    buildings.records.add([("gml_id", gml_id), *attributes])
    buildings.faces.append(xml_stream.multi_wkb(wkb.MULTIPOLYGON, faces) if faces else None)
    buildings.numbers.append(number)


def _outline_faces(building: Element) -> list[Element]:
    """The building and each of its parts may be drawn in a different way."""
    parts = descendants(building, ("BuildingPart",))
    faces = []
    for body in (building, *parts):
        own = [child for child in body if child.find("{*}BuildingPart") is None]
        faces += _best_faces(own)
    return faces


def _best_faces(elements: list[Element]) -> list[Element]:
    for name in _OUTLINES:
        outlines = [outline for element in elements for outline in descendants(element, (name,))]
        faces = [face for outline in outlines for face in descendants(outline, _FACES)]
        if faces:
            return faces
    return [face for element in elements for face in descendants(element, _FACES)]


def _face_wkb(face: Element, dimension: str) -> bytes:
    rings = [*face.findall("{*}exterior"), *face.findall("{*}interior")]
    return xml_stream.polygon_wkb([_vertices(ring, dimension) for ring in rings])


def _vertices(ring: Element, dimension: str) -> Floats:
    lists = descendants(ring, ("posList", "pos", "coordinates"))
    text = " ".join(each.text or "" for each in lists)
    if lists:
        dimension = lists[0].get("srsDimension", dimension)
    numbers = np.array(text.replace(",", " ").split(), dtype=float)
    if not len(numbers) or int(dimension) not in (2, 3):
        raise ValueError(text)
    return numbers.reshape(-1, int(dimension))[:, :2]


def _attributes(building: Element) -> Iterator[tuple[str, str]]:
    """Each element that holds text, however deep, by its name without a prefix."""
    waiting = list(reversed(building))
    while waiting:
        element = waiting.pop()
        name = local_name(element)
        if _GENERIC_ATTRIBUTE.fullmatch(name):
            yield element.get("name") or element.findtext("{*}name") or name, element.findtext("{*}value", "")
        elif _NOT_ATTRIBUTES.match(name):
            continue
        elif len(element):
            waiting += reversed(element)
        elif element.text:
            yield name, element.text


def _known(name: str, text: str) -> str:
    """The text, or a blank if it stands for "unknown"."""
    is_marked = any(word in name.lower() and mark.fullmatch(text) for word, mark in _UNKNOWN_MARKS)
    return "" if is_marked or _UNKNOWN_MEASURE.fullmatch(text) else text


def _own_crs(srs_names: set[str], label: str) -> CRS | None:
    """The horizontal part. A name is never looked up, even if it is a URL."""
    horizontal = {}
    for name in sorted(srs_names):
        # A compound name lists the horizontal system first.
        first_name = re.sub(r"(,crs:.*?),crs:.*|&2=.*", r"\1", name.strip())
        code = _EPSG_CODE.search(first_name)
        if code:
            crs = parse_crs(f"EPSG:{code[1]}", label)
            flat = crs.sub_crs_list[0] if crs.is_compound else crs.to_2d()
            horizontal[flat.name] = flat
    if len(horizontal) > 1:
        fault = Message("citygml.several_crss", "the buildings are in more than one CRS. Export them in one.")
        raise InputError(at(label, fault))
    return next(iter(horizontal.values()), None)


def _footprints(faces: list[bytes | None], crs: CRS | None, source: Source) -> pa.Array:
    geometries = to_geometries(pa.array(faces, pa.large_binary()))
    if crs is None and source.crs is not None:
        crs = parse_crs(source.crs, source.label)
    if crs is not None and _is_north_first(crs, shapely.get_coordinates(geometries)):
        geometries = shapely.transform(geometries, np.fliplr)
    return pa.array(shapely.to_wkb(footprints(geometries), flavor="iso"), pa.large_binary())


def _is_north_first(crs: CRS, coordinates: Floats) -> bool:
    """GML follows the CRS's order of axes, but a first number over 90 is no latitude."""
    if crs.is_geographic and len(coordinates) and np.median(np.abs(coordinates[:, 0])) > MOST_LATITUDE_DEG:
        return False
    return crs.axis_info[0].direction == "north"
