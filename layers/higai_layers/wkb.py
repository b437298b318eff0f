"""Well-known binary to coordinate arrays and back, with no geometry objects in between.

A geometry begins with a byte for its byte order and four for its type code. The code is its kind, plus 1000 if it has
Z and 2000 if it has M.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from higai_layers.arrays import Array, Bools, Floats, Ints, expand

POINT = 1
LINE = 2
POLYGON = 3
MULTIPOINT = 4
MULTILINE = 5
MULTIPOLYGON = 6
COLLECTION = 7
_ARC = 8
_TRIANGLE = 17
# Arcs and what is made of them; then polyhedral surfaces, TINs and triangles. GEOS reads neither sort.
CURVE_KINDS = (_ARC, 9, 10, 11, 12)
SURFACE_KINDS = (15, 16, _TRIANGLE)
_NAMES = ("Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon")
_SINGLE_TO_MULTI = MULTIPOINT - POINT

POINT_DIMENSION = 0
LINE_DIMENSION = 1
POLYGON_DIMENSION = 2

_WITH_Z = 1000
_WITH_M = 2000
# Extended WKB flags Z and M in the top bits instead.
_EXTENDED_Z_BIT = 31
_EXTENDED_M_BIT = 30
# With this bit, a CRS's number follows the type code.
_EXTENDED_CRS_BIT = 29
_CODE_MASK = 0xFFFF

_LITTLE_ENDIAN = 1
_ORDER_AND_TYPE_BYTES = 5
_COUNT_BYTES = 4
_COORDINATE_BYTES = 8
# What comes before the first vertex. A line's header ends with its count of vertices.
_HEADER_BYTES = {POINT: 5, LINE: 9, MULTILINE: 18}
_VERTEX_BYTES = {0: 16, _WITH_Z: 24, _WITH_M: 24, _WITH_Z + _WITH_M: 32}

_POINT_RECORD = np.dtype([("order", "u1"), ("type", "<u4"), ("vertex", "<f8", 2)])
_QUADRILATERAL_RECORD = np.dtype(
    [("order", "u1"), ("type", "<u4"), ("ring_count", "<u4"), ("vertex_count", "<u4"), ("ring", "<f8", (5, 2))]
)
_MULTI_HEADER_RECORD = np.dtype([("order", "u1"), ("type", "<u4"), ("part_count", "<u4")])


class SimpleCoordinates(NamedTuple):
    """The vertices of all features, one feature after another."""

    easting: Floats
    northing: Floats
    vertex_counts: Ints
    dimension: int


def _offsets_and_bytes(wkb: pa.Array) -> tuple[Ints, Array]:
    """Geometry i takes up the bytes from offset i to offset i + 1."""
    offset_type = np.int64 if pa.types.is_large_binary(wkb.type) else np.int32
    _, offset_buffer, data_buffer = wkb.buffers()
    offsets = np.frombuffer(offset_buffer, dtype=offset_type)
    # A slice shares the buffers of the whole array.
    offsets = offsets[wkb.offset : wkb.offset + len(wkb) + 1]
    data = np.frombuffer(data_buffer or b"", dtype=np.uint8)
    return offsets.astype(np.int64), data


def _read(data: Array, positions: Array, dtype: str) -> Array:
    """Values at any byte positions, aligned or not."""
    position_count = len(data) - np.dtype(dtype).itemsize + 1
    value_at_each_byte = np.ndarray((position_count,), dtype=dtype, buffer=data, strides=(1,))
    return value_at_each_byte[positions]


def type_codes(wkb: pa.Array) -> Ints:
    """ISO type of each geometry (1002 is a line with Z); 0 for null."""
    codes = np.zeros(len(wkb), dtype=np.int64)
    if len(wkb) == wkb.null_count:
        return codes
    offsets, data = _offsets_and_bytes(wkb)
    has_type = np.diff(offsets) >= _ORDER_AND_TYPE_BYTES
    has_type &= wkb.is_valid().to_numpy(zero_copy_only=False)
    starts = offsets[:-1][has_type]
    if not len(starts):
        return codes
    codes[has_type] = _codes_at(data, starts)
    return codes


def _whole_numbers(data: Array, starts: Ints, positions: Ints) -> Ints:
    """The numbers at these positions, in the byte order of the geometries that begin at `starts`."""
    stated = _read(data, positions, "<u4")
    return np.where(data[starts] == _LITTLE_ENDIAN, stated, stated.byteswap()).astype(np.int64)


def _codes_at(data: Array, starts: Ints) -> Ints:
    stated = _whole_numbers(data, starts, starts + 1)
    iso_codes = stated & _CODE_MASK
    iso_codes += _WITH_Z * (stated >> _EXTENDED_Z_BIT & 1)
    iso_codes += _WITH_M * (stated >> _EXTENDED_M_BIT & 1)
    return iso_codes


def _all_parts(offsets: Ints, data: Array) -> Iterator[tuple[Ints, Ints, Ints]]:
    """Feature, first byte and type code of every geometry and every part: the first of each feature, then the next."""
    feature = np.arange(len(offsets) - 1)
    starts = offsets[:-1]
    while (has_more := starts + _HEADER_BYTES[LINE] <= offsets[feature + 1]).any():
        feature = feature[has_more]
        starts = starts[has_more]
        codes = _codes_at(data, starts)
        yield feature, starts, codes
        starts = _next_starts(data, starts, codes, ends=offsets[feature + 1])


def part_headers(wkb: pa.Array) -> Iterator[tuple[Ints, Ints, Ints]]:
    """Feature, type code and count (of parts, rings or vertices) of every geometry and part, in their order."""
    offsets, data = _offsets_and_bytes(wkb)
    for feature, starts, codes in _all_parts(offsets, data):
        counts, _ = _counts_at(data, starts)
        yield feature, codes, counts


def _counts_at(data: Array, starts: Ints) -> tuple[Ints, Ints]:
    """The number that follows each header, and the position after that."""
    has_crs = _whole_numbers(data, starts, starts + 1) >> _EXTENDED_CRS_BIT & 1
    positions = starts + _ORDER_AND_TYPE_BYTES + _COUNT_BYTES * has_crs
    counts = _whole_numbers(data, starts, np.minimum(positions, len(data) - _COUNT_BYTES))
    return counts, positions + _COUNT_BYTES


def _next_starts(data: Array, starts: Ints, codes: Ints, ends: Ints) -> Ints:
    """A geometry that has parts is followed by the first of them, and any other by whatever comes after it."""
    extra, kinds = np.divmod(codes, _WITH_Z)
    vertex_bytes = _COORDINATE_BYTES * (2 + (extra + 1) // 2)
    counts, following = _counts_at(data, starts)
    following += np.where(kinds == POINT, vertex_bytes - _COUNT_BYTES, 0)
    following += np.where((kinds == LINE) | (kinds == _ARC), counts * vertex_bytes, 0)
    rings_left = np.where((kinds == POLYGON) | (kinds == _TRIANGLE), counts, 0)
    while (has_ring := (rings_left > 0) & (following + _COUNT_BYTES <= ends)).any():
        vertex_counts = _whole_numbers(data, starts[has_ring], following[has_ring])
        following[has_ring] += _COUNT_BYTES + vertex_counts * vertex_bytes[has_ring]
        rings_left -= 1
    return following


def holds_kinds(wkb: pa.Array, kinds: Sequence[int]) -> Bools:
    """Which geometries are of one of these kinds, or are collections with such a part."""
    own_kinds = type_codes(wkb) % _WITH_Z
    found = np.isin(own_kinds, kinds)
    collections = np.flatnonzero(own_kinds == COLLECTION)
    for feature, _, codes in _all_parts(*_offsets_and_bytes(wkb.take(collections))):
        found[collections[feature]] |= np.isin(codes % _WITH_Z, kinds)
    return found


def surfaces_as_polygons(wkb: pa.Array) -> pa.Array:
    """Triangles as polygons, and TINs and polyhedral surfaces as multipolygons. Only the type codes differ."""
    offsets, data = _offsets_and_bytes(wkb)
    renamed = data.copy()
    for _, starts, codes in _all_parts(offsets, data):
        kinds = codes % _WITH_Z
        new_codes = codes - kinds + np.where(kinds == _TRIANGLE, POLYGON, MULTIPOLYGON)
        code_bytes = new_codes.astype("<u4").view(np.uint8).reshape(-1, _COUNT_BYTES)
        code_bytes = np.where(data[starts, None] == _LITTLE_ENDIAN, code_bytes, code_bytes[:, ::-1])
        is_surface = np.isin(kinds, SURFACE_KINDS)
        renamed[starts[is_surface, None] + 1 + np.arange(_COUNT_BYTES)] = code_bytes[is_surface]
    validity, offset_buffer, _ = wkb.buffers()
    buffers = [validity, offset_buffer, pa.py_buffer(renamed)]
    return pa.Array.from_buffers(wkb.type, len(wkb), buffers, offset=wkb.offset)


def _kind(code: int) -> int:
    return code % _WITH_Z


def _has_z(code: int) -> bool:
    return code - _kind(code) in (_WITH_Z, _WITH_Z + _WITH_M)


def _dimension(kind: int) -> int:
    return (kind - POINT) % _SINGLE_TO_MULTI


def dimensions(type_codes: set[int]) -> list[int]:
    """Which of points (0), lines (1) and polygons (2) are among these types. Collections and nulls count as none.

    >>> dimensions({MULTIPOLYGON, 1002, LINE})
    [1, 2]
    >>> dimensions({0, COLLECTION})
    []
    """
    kinds = {_kind(code) for code in type_codes}
    return sorted({_dimension(kind) for kind in kinds if POINT <= kind <= MULTIPOLYGON})


def layer_type(codes: set[int]) -> str:
    """The layer type that holds all these geometry types, once `promote` has made singles multi."""
    widest_kind = max(map(_kind, codes), default=0)
    if len(dimensions(codes)) != 1 or widest_kind > MULTIPOLYGON:
        return "Unknown"
    name = _NAMES[widest_kind - POINT]
    if any(_has_z(code) for code in codes):
        return f"{name} Z"
    return name


def simple_coordinates(wkb: pa.Array) -> SimpleCoordinates | None:
    """The coordinates, if all are points or all are one-part lines, and so can be read without parsing."""
    code = _only_type_code(wkb)
    if code is None:
        return None
    kind = _kind(code)
    header_bytes = _HEADER_BYTES.get(kind)
    vertex_bytes = _VERTEX_BYTES.get(code - kind)
    if header_bytes is None or vertex_bytes is None:
        return None

    offsets, data = _offsets_and_bytes(wkb)
    starts = offsets[:-1]
    counts, spare_bytes = np.divmod(np.diff(offsets) - header_bytes, vertex_bytes)
    if spare_bytes.any() or counts.min() < 1:
        return None
    if (data[starts] != _LITTLE_ENDIAN).any():
        return None
    # A line of several parts may fill a whole number of vertices by chance, but its first part then states fewer.
    first_vertex = starts + header_bytes
    stated_counts = 1 if kind == POINT else _read(data, first_vertex - _COUNT_BYTES, "<u4")
    if np.any(stated_counts != counts):
        return None

    feature, vertex = expand(counts)
    positions = first_vertex[feature] + vertex * vertex_bytes
    easting = _read(data, positions, "<f8")
    northing = _read(data, positions + _COORDINATE_BYTES, "<f8")
    return SimpleCoordinates(easting, northing, counts, _dimension(kind))


def _only_type_code(wkb: pa.Array) -> int | None:
    codes = type_codes(wkb)
    if not len(codes) or (codes != codes[0]).any():
        return None
    return int(codes[0])


def _from_records(records: Array, present: Bools) -> pa.Array:
    """Each record's bytes as one value; null where it is not present."""
    _, validity_bits = pa.array(present).buffers()
    offsets = np.arange(len(records) + 1, dtype=np.int64) * records.itemsize
    buffers = [validity_bits, pa.py_buffer(offsets), pa.py_buffer(records.view(np.uint8))]
    values = pa.Array.from_buffers(pa.large_binary(), len(records), buffers)
    return values.cast(pa.binary())


def points(easting: Floats, northing: Floats) -> pa.Array:
    """Points; null where a coordinate is NaN."""
    records = np.empty(len(easting), dtype=_POINT_RECORD)
    records["order"] = _LITTLE_ENDIAN
    records["type"] = POINT
    records["vertex"] = np.column_stack([easting, northing])
    present = np.isfinite(easting) & np.isfinite(northing)
    return _from_records(records, present)


def quadrilaterals(easting: Floats, northing: Floats) -> pa.Array:
    """Polygons from rows of four corners; null where a coordinate is not finite."""
    closed_ring = [0, 1, 2, 3, 0]
    records = np.empty(len(easting), dtype=_QUADRILATERAL_RECORD)
    records["order"] = _LITTLE_ENDIAN
    records["type"] = POLYGON
    records["ring_count"] = 1
    records["vertex_count"] = len(closed_ring)
    records["ring"] = np.stack([easting, northing], axis=-1)[:, closed_ring]
    present = np.isfinite((easting + northing).sum(axis=1))
    return _from_records(records, present)


def promote(wkb: pa.Array) -> pa.Array:
    """Single geometries wrapped as multi-geometries of one part."""
    codes = type_codes(wkb)
    is_single = (codes > 0) & (codes % _WITH_Z <= POLYGON)
    if not is_single.any():
        return wkb
    headers = np.empty(len(wkb), dtype=_MULTI_HEADER_RECORD)
    headers["order"] = _LITTLE_ENDIAN
    headers["type"] = codes + _SINGLE_TO_MULTI
    headers["part_count"] = 1
    prefixes = _from_records(headers, is_single).fill_null(b"").cast(wkb.type)
    no_separator = pa.scalar(b"", wkb.type)
    return pc.binary_join_element_wise(prefixes, wkb, no_separator)
