"""Well-known binary to coordinate arrays and back, with no geometry objects in between."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from higai_layers.arrays import Array, Bools, Floats, Ints, expand

POINT, LINE, POLYGON, MULTIPOINT, MULTILINE, MULTIPOLYGON, COLLECTION = range(1, 8)
_NAMES = ("Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon")


def _buffers(wkb: pa.Array) -> tuple[Ints, Array]:
    width = np.int64 if pa.types.is_large_binary(wkb.type) else np.int32
    _, offsets, data = wkb.buffers()
    bounds = np.frombuffer(offsets, dtype=width)[wkb.offset : wkb.offset + len(wkb) + 1]
    return bounds.astype(np.int64), np.frombuffer(data or b"", dtype=np.uint8)


def _read(data: Array, at: Array, dtype: str) -> Array:
    """Values at any byte positions, aligned or not."""
    size = len(data) - np.dtype(dtype).itemsize + 1
    return np.ndarray((size,), dtype=dtype, buffer=data, strides=(1,))[at]


def type_codes(wkb: pa.Array) -> Ints:
    """ISO type of each geometry (1002 is a line with Z); 0 for null."""
    codes = np.zeros(len(wkb), dtype=np.int64)
    if len(wkb) > wkb.null_count:
        bounds, data = _buffers(wkb)
        present = (np.diff(bounds) >= 5) & wkb.is_valid().to_numpy(zero_copy_only=False)
        starts = bounds[:-1][present]
        if len(starts):
            raw = _read(data, starts + 1, "<u4")
            raw = np.where(data[starts] == 1, raw, raw.byteswap()).astype(np.int64)
            # Extended WKB flags Z and M in the top bits.
            codes[present] = (raw & 0xFFFF) + 1000 * (raw >> 31 & 1) + 2000 * (raw >> 30 & 1)
    return codes


def simple_coordinates(wkb: pa.Array) -> tuple[Floats, Floats, Ints, int] | None:
    """Eastings, northings, vertex counts and dimension, if all are points or all are one-part lines."""
    codes = type_codes(wkb)
    if not len(codes) or (codes != codes[0]).any():
        return None
    extra, kind = divmod(int(codes[0]), 1000)
    header = {POINT: 5, LINE: 9, MULTILINE: 18}.get(kind)
    if header is None or extra > 3:
        return None
    bounds, data = _buffers(wkb)
    stride = (16, 24, 24, 32)[extra]
    counts, spare = np.divmod(np.diff(bounds) - header, stride)
    starts = bounds[:-1]
    if spare.any() or counts.min() < 1 or (data[starts] != 1).any():
        return None
    stated = 1 if kind == POINT else _read(data, starts + header - 4, "<u4")
    if np.any(stated != counts):
        return None
    feature, place = expand(counts)
    at = (starts + header)[feature] + place * stride
    return _read(data, at, "<f8"), _read(data, at + 8, "<f8"), counts, int(kind != POINT)


def _from_records(records: Array, present: Bools) -> pa.Array:
    offsets = np.arange(len(records) + 1, dtype=np.int64) * records.itemsize
    buffers = [pa.array(present).buffers()[1], pa.py_buffer(offsets), pa.py_buffer(records.view(np.uint8))]
    return pa.Array.from_buffers(pa.large_binary(), len(records), buffers).cast(pa.binary())


def points(easting: Floats, northing: Floats) -> pa.Array:
    """Points; null where a coordinate is NaN."""
    records = np.empty(len(easting), dtype=[("order", "u1"), ("type", "<u4"), ("at", "<f8", 2)])
    records["order"], records["type"], records["at"] = 1, POINT, np.column_stack([easting, northing])
    return _from_records(records, np.isfinite(easting) & np.isfinite(northing))


def quadrilaterals(easting: Floats, northing: Floats) -> pa.Array:
    """Polygons from rows of four corners; null where a coordinate is not finite."""
    records = np.empty(len(easting), dtype=[("order", "u1"), ("head", "<u4", 3), ("ring", "<f8", (5, 2))])
    records["order"], records["head"] = 1, (POLYGON, 1, 5)
    records["ring"] = np.stack([easting, northing], axis=-1)[:, [0, 1, 2, 3, 0]]
    return _from_records(records, np.isfinite((easting + northing).sum(axis=1)))


def layer_type(codes: set[int]) -> str:
    """The layer type that holds all these geometry types, once `promote` has made singles multi."""
    kinds = {code % 1000 for code in codes if code}
    families = {(kind - 1) % 3 for kind in kinds}
    if len(families) != 1 or max(kinds) > MULTIPOLYGON:
        return "Unknown"
    return _NAMES[max(kinds) - 1] + (" Z" if any(code // 1000 in (1, 3) for code in codes) else "")


def promote(wkb: pa.Array) -> pa.Array:
    """Single geometries wrapped as multi-geometries of one part."""
    codes = type_codes(wkb)
    single = (codes > 0) & (codes % 1000 <= POLYGON)
    if not single.any():
        return wkb
    heads = np.empty(len(wkb), dtype=[("order", "u1"), ("type", "<u4"), ("parts", "<u4")])
    heads["order"], heads["type"], heads["parts"] = 1, codes + 3, 1
    prefix = _from_records(heads, single).fill_null(b"").cast(wkb.type)
    return pc.binary_join_element_wise(prefix, wkb, pa.scalar(b"", wkb.type))
