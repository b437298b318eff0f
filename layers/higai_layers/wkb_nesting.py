"""Geometries whose collections nest too deeply. GEOS reads them by recursion, and would crash."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from higai_layers import limits, wkb
from higai_layers.arrays import Ints
from higai_layers.errors import InputError
from higai_layers.messages import Text, at
from higai_layers.nesting import geometry_too_deep

# Collections, multi-geometries, and the curves and surfaces that are made of parts.
_KINDS_WITH_PARTS = (4, 5, 6, 7, 9, 10, 11, 12, 15, 16)
_KIND_MODULUS = 1000
_LEAST_BYTES_PER_LEVEL = 9
# Only a damaged multi-geometry nests. One of this size has too few levels to do harm, and GEOS rejects it.
_HARMLESS_BYTES = 4096
_CLOSED = -1


def _header_pattern() -> str:
    """Matches the start of a geometry with parts, in either byte order. Its top byte may hold flags."""
    codes = [divmod(kind + extra, 256) for kind in _KINDS_WITH_PARTS for extra in (0, 1000, 2000, 3000)]
    little_endian = "|".join(rf"\x{low:02x}\x{high:02x}" for high, low in codes)
    big_endian = "|".join(rf"\x{high:02x}\x{low:02x}" for high, low in codes)
    return rf"(?s)\x01(?:{little_endian})\x00|\x00.\x00(?:{big_endian})"


_HEADER = _header_pattern()


def require_shallow_wkb(geometry: pa.Array, place: Callable[[int], Text]) -> None:
    """`place` names a geometry by its position."""
    suspects = _suspects(geometry)
    if not len(suspects):
        return
    deep = _first_too_deep(geometry.take(suspects))
    if deep is not None:
        raise InputError(at(place(int(suspects[deep])), geometry_too_deep()))


def _suspects(geometry: pa.Array) -> Ints:
    """Going through the parts is slow, so it is kept for those that could be too deep."""
    sizes = pc.binary_length(geometry).fill_null(0).to_numpy()
    large = np.flatnonzero(sizes > _LEAST_BYTES_PER_LEVEL * limits.NESTING_LEVELS)
    if not len(large):
        return large
    kinds = wkb.type_codes(geometry)[large] % _KIND_MODULUS
    multis = large[np.isin(kinds, _KINDS_WITH_PARTS) & (sizes[large] > _HARMLESS_BYTES)]
    header_counts = pc.count_substring_regex(geometry.take(multis), _HEADER).to_numpy()
    return np.union1d(large[kinds == wkb.COLLECTION], multis[header_counts > limits.NESTING_LEVELS])


def _first_too_deep(geometry: pa.Array) -> int | None:
    # By feature, the geometries still to come; and for each open level, how many will be left when it closes.
    to_come = np.ones(len(geometry), dtype=np.int64)
    closes_at = np.full((len(geometry), limits.NESTING_LEVELS), _CLOSED)
    for feature, codes, counts in wkb.part_headers(geometry):
        has_parts = np.isin(codes % _KIND_MODULUS, _KINDS_WITH_PARTS)
        opening = feature[has_parts]
        levels = closes_at[opening]
        levels[levels >= to_come[opening, None]] = _CLOSED
        depth = np.count_nonzero(levels != _CLOSED, axis=1)
        if (depth == limits.NESTING_LEVELS).any():
            return int(opening[depth.argmax()])
        to_come[feature] -= 1
        levels[np.arange(len(opening)), depth] = to_come[opening]
        closes_at[opening] = levels
        to_come[opening] += counts[has_parts]
    return None
