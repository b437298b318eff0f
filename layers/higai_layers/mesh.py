"""JIS X 0410 mesh codes, in whole steps of 1/4800° of latitude and 1/3200° of longitude."""

import numpy as np
from numpy.typing import ArrayLike

from higai_layers.arrays import Bools, Floats, Ints
from higai_layers.errors import InputError, suggest

STEPS_PER_DEG_LAT = 4800
STEPS_PER_DEG_LON = 3200
# About 0.1 mm: a coordinate this near an edge is on it.
SNAP_DEG = 1e-9

# Each level's divisions of the 80 km cell: "pair" adds a row and a column digit, "quarter" one digit.
_TO_1KM = (("pair", 8), ("pair", 10))
_DIVISIONS: dict[str, tuple[tuple[str, int], ...]] = {
    "80km": (),
    "10km": _TO_1KM[:1],
    "1km": _TO_1KM,
    "500m": (*_TO_1KM, ("quarter", 2)),
    "250m": _TO_1KM + (("quarter", 2),) * 2,
    "125m": _TO_1KM + (("quarter", 2),) * 3,
    "100m": (*_TO_1KM, ("pair", 10)),
    "50m": (*_TO_1KM, ("pair", 10), ("pair", 2)),
}
LEVELS = tuple(_DIVISIONS)
_FIRST_COLUMN = 100


def _divisions(level: str) -> tuple[tuple[str, int], ...]:
    if level not in _DIVISIONS:
        raise InputError(f"Unknown mesh level {level!r}. {suggest(str(level), LEVELS)}")
    return _DIVISIONS[level]


def cells_per_degree(level: str) -> tuple[float, float]:
    """Cells to one degree of longitude, and of latitude."""
    across = float(np.prod([parts for _, parts in _divisions(level)]))
    return across, across * STEPS_PER_DEG_LAT / STEPS_PER_DEG_LON


def digits(level: str) -> int:
    return 4 + sum(2 if kind == "pair" else 1 for kind, _ in _divisions(level))


def codes_of_cells(row: Ints, column: Ints, level: str) -> tuple[Ints, Bools]:
    """Codes of cells counted from the equator and Greenwich, and whether each has a code at all."""
    code, place = np.zeros_like(row), 1
    for kind, parts in reversed(_divisions(level)):
        (row, north), (column, east) = np.divmod(row, parts), np.divmod(column, parts)
        code = code + place * (10 * north + east if kind == "pair" else 2 * north + east + 1)
        place *= 100 if kind == "pair" else 10
    column = column - _FIRST_COLUMN
    return code + place * (100 * row + column), _in_code_area(row, column)


def cells_of_codes(codes: Ints, level: str) -> tuple[Ints, Ints, Bools]:
    """Row and column of each code, and whether the code is possible at this level."""
    row, column = np.zeros_like(codes), np.zeros_like(codes)
    possible, size = np.ones(codes.shape, dtype=bool), 1
    for kind, parts in reversed(_divisions(level)):
        codes, tail = np.divmod(codes, 100 if kind == "pair" else 10)
        north, east = np.divmod(tail, 10) if kind == "pair" else np.divmod(tail - 1, 2)
        possible &= (north >= 0) & (north < parts) & (east < parts)
        row, column, size = row + size * north, column + size * east, size * parts
    north, east = np.divmod(codes, 100)
    possible &= _in_code_area(north, east)
    return row + size * north, column + size * (east + _FIRST_COLUMN), possible


def _in_code_area(row: Ints, column: Ints) -> Bools:
    return (row >= 10) & (row <= 99) & (column >= 0) & (column < 80)


def encode(*, lat: ArrayLike, lon: ArrayLike, level: str) -> Ints:
    """Codes of the cells that hold the points (degrees). A cell owns its south and west edges.

    >>> int(encode(lat=35.658581, lon=139.745433, level="250m"))
    5339359921
    """
    lats, lons = np.broadcast_arrays(np.asarray(lat, dtype=float), np.asarray(lon, dtype=float))
    per_lon, per_lat = cells_per_degree(level)
    row = np.floor((np.nan_to_num(lats).clip(0, 90) + SNAP_DEG) * per_lat).astype(np.int64)
    column = np.floor((np.nan_to_num(lons).clip(0, 360) + SNAP_DEG) * per_lon).astype(np.int64)
    codes, possible = codes_of_cells(row, column, level)
    if not possible.all():
        first = np.flatnonzero(~possible)[0]
        raise InputError(
            f"Latitude {lats.flat[first]}, longitude {lons.flat[first]} (item {first}) has no mesh code. "
            "Codes cover latitudes 6.67 to 66.67 and longitudes 100 to 180: are the two swapped?"
        )
    return codes


def bounds(codes: ArrayLike, *, level: str) -> Floats:
    """West, south, east and north of each cell in degrees, on the last axis.

    >>> bounds(53394516, level="1km").round(4).tolist()
    [139.7, 35.675, 139.7125, 35.6833]
    """
    given = np.asarray(codes)
    try:
        numbers = given.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"Mesh codes must be whole numbers or strings of digits: {error}.") from None
    whole = np.nan_to_num(numbers).clip(0, 1e15).astype(np.int64)
    row, column, possible = cells_of_codes(whole, level)
    possible = possible & (whole == numbers)
    if not possible.all():
        first = np.flatnonzero(~possible)[0]
        raise InputError(
            f"{given.flat[first]} (item {first}) is not a {level} mesh code. "
            f"Those have {digits(level)} digits: check the code and the level."
        )
    per_lon, per_lat = cells_per_degree(level)
    return np.stack([column / per_lon, row / per_lat, (column + 1) / per_lon, (row + 1) / per_lat], axis=-1)
