"""JIS X 0410 mesh codes, in whole steps of 1/4800° of latitude and 1/3200° of longitude.

A code names an 80 km cell with four digits. Each finer level divides the cell and adds digits for the part.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from higai_layers.arrays import Array, Bools, Floats, Ints
from higai_layers.errors import InputError, suggest
from higai_layers.messages import Message, sentences

STEPS_PER_DEG_LAT = 4800
STEPS_PER_DEG_LON = 3200
# About 0.1 mm: a coordinate this near an edge is on it.
SNAP_DEG = 1e-9

# An 80 km cell has two digits for its row, and two for its column counted from this one, at 100° E.
_DIGITS_80KM = 4
_FIRST_COLUMN = 100
# Longer than any code, and still exact as a float.
_BEYOND_ALL_CODES = 1e15


@dataclass(frozen=True)
class _Square:
    """A division into `parts` by `parts`, which adds a digit for the row and one for the column."""

    parts: int
    digits = 2

    def suffix(self, row: Ints, column: Ints) -> Ints:
        return 10 * row + column

    def row_and_column(self, suffix: Ints) -> tuple[Ints, Ints]:
        return np.divmod(suffix, 10)


class _Quarters:
    """A division into four, which adds one digit: 1 and 2 along the south, 3 and 4 along the north."""

    parts = 2
    digits = 1

    def suffix(self, row: Ints, column: Ints) -> Ints:
        return 2 * row + column + 1

    def row_and_column(self, suffix: Ints) -> tuple[Ints, Ints]:
        return np.divmod(suffix - 1, 2)


_Divisions = tuple[_Square | _Quarters, ...]
_TO_1KM = (_Square(8), _Square(10))
# Each level's divisions of the 80 km cell.
_DIVISIONS: dict[str, _Divisions] = {
    "80km": (),
    "10km": (_Square(8),),
    "1km": _TO_1KM,
    "500m": (*_TO_1KM, _Quarters()),
    "250m": (*_TO_1KM, _Quarters(), _Quarters()),
    "125m": (*_TO_1KM, _Quarters(), _Quarters(), _Quarters()),
    "100m": (*_TO_1KM, _Square(10)),
    "50m": (*_TO_1KM, _Square(10), _Square(2)),
}
LEVELS = tuple(_DIVISIONS)


def _divisions(level: str) -> _Divisions:
    if level not in _DIVISIONS:
        fault = Message("mesh.unknown_level", "Unknown mesh level {level!r}.", level=level)
        raise InputError(sentences(fault, suggest(str(level), LEVELS)))
    return _DIVISIONS[level]


def cells_per_degree(level: str) -> tuple[float, float]:
    """Cells to one degree of longitude, and of latitude."""
    # An 80 km cell is one degree wide.
    columns_per_deg = float(math.prod(division.parts for division in _divisions(level)))
    rows_per_deg = columns_per_deg * STEPS_PER_DEG_LAT / STEPS_PER_DEG_LON
    return columns_per_deg, rows_per_deg


def digits(level: str) -> int:
    return _DIGITS_80KM + sum(division.digits for division in _divisions(level))


def codes_of_cells(row: Ints, column: Ints, level: str) -> tuple[Ints, Bools]:
    """Codes of cells counted from the equator and Greenwich, and whether each has a code at all."""
    code = np.zeros_like(row)
    place_value = 1
    # From the last digits to the first, each step moving up to the enclosing cell.
    for division in reversed(_divisions(level)):
        row, inner_row = np.divmod(row, division.parts)
        column, inner_column = np.divmod(column, division.parts)
        code = code + place_value * division.suffix(inner_row, inner_column)
        place_value *= 10**division.digits
    column = column - _FIRST_COLUMN
    code = code + place_value * (100 * row + column)
    return code, _in_code_area(row, column)


def cells_of_codes(codes: Ints, level: str) -> tuple[Ints, Ints, Bools]:
    """Row and column of each code, and whether the code is possible at this level."""
    row = np.zeros_like(codes)
    column = np.zeros_like(codes)
    possible = np.ones(codes.shape, dtype=bool)
    cells_across = 1
    # From the last digits to the first, each step moving up to the enclosing cell.
    for division in reversed(_divisions(level)):
        codes, suffix = np.divmod(codes, 10**division.digits)
        part_row, part_column = division.row_and_column(suffix)
        possible &= (part_row >= 0) & (part_row < division.parts)
        possible &= part_column < division.parts
        row = row + cells_across * part_row
        column = column + cells_across * part_column
        cells_across *= division.parts
    row_80km, column_80km = np.divmod(codes, 100)
    possible &= _in_code_area(row_80km, column_80km)
    row = row + cells_across * row_80km
    column = column + cells_across * (column_80km + _FIRST_COLUMN)
    return row, column, possible


def _in_code_area(row_80km: Ints, column_80km: Ints) -> Bools:
    has_two_digit_row = (row_80km >= 10) & (row_80km <= 99)
    is_from_100_to_180_east = (column_80km >= 0) & (column_80km < 80)
    return has_two_digit_row & is_from_100_to_180_east


def encode(*, lat: ArrayLike, lon: ArrayLike, level: str) -> Ints:
    """Mesh codes of the cells that hold the points.

    A cell owns its south and west edges, and a point within 1e-9° (about 0.1 mm) of an edge is on it.

    The codes are those of Japan's grid squares, JIS X 0410. A 100 m code is the 1 km code followed by a row and a
    column digit. 50 m codes have several conventions: here, the 100 m code followed by a row and a column digit,
    0 or 1. The tests compare every level with the same rules worked in exact fractions, for points on cell edges.

    Parameters
    ----------
    lat
        Latitude in degrees, from 6.67 to 66.67. No datum is shifted: the codes are on that of the coordinates.
    lon
        Longitude in degrees, from 100 to 180. It broadcasts with `lat`.
    level
        "80km", "10km", "1km", "500m", "250m", "125m", "100m" or "50m".

    Returns
    -------
    numpy.ndarray
        The codes as integers, in the shape of the coordinates.

    Raises
    ------
    InputError
        If the level is unknown, or a point has no code. That includes NaN, which no integer can stand for.

    Examples
    --------
    >>> import higai
    >>> int(higai.mesh.encode(lat=35.658581, lon=139.745433, level="250m"))
    5339359921
    >>> higai.mesh.encode(lat=[35.66, 35.675], lon=139.7, level="1km").tolist()
    [53393596, 53394516]
    """
    try:
        lats, lons = np.broadcast_arrays(np.asarray(lat, dtype=float), np.asarray(lon, dtype=float))
    except (TypeError, ValueError) as error:
        fault = Message(
            "mesh.not_numbers", "`lat` and `lon` must be numbers, or arrays of one shape: {error}.", error=error
        )
        raise InputError(fault) from None
    columns_per_deg, rows_per_deg = cells_per_degree(level)
    row = _whole_cells(lats, rows_per_deg, most_deg=90)
    column = _whole_cells(lons, columns_per_deg, most_deg=360)
    codes, possible = codes_of_cells(row, column, level)
    if not possible.all():
        item = np.flatnonzero(~possible)[0]
        fault = Message(
            "mesh.point_has_no_code",
            "Latitude {lat}, longitude {lon} (item {item}) has no mesh code. "
            "Codes cover latitudes 6.67 to 66.67 and longitudes 100 to 180: are the two swapped?",
            lat=lats.flat[item],
            lon=lons.flat[item],
            item=item,
        )
        raise InputError(fault)
    return codes


def _whole_cells(degrees: Floats, cells_per_deg: float, *, most_deg: float) -> Ints:
    # NaN and wild values become ones that fit an integer, and still have no code.
    degrees = np.nan_to_num(degrees).clip(0, most_deg)
    return np.floor((degrees + SNAP_DEG) * cells_per_deg).astype(np.int64)


def bounds(codes: ArrayLike, *, level: str) -> Floats:
    """West, south, east and north of each mesh cell, in degrees.

    The codes are those of Japan's grid squares, JIS X 0410, with the 100 m and 50 m codes that `encode` describes.
    The tests check, at every level, that a point lies within the bounds of its code.

    Parameters
    ----------
    codes
        Mesh codes, as whole numbers or strings of digits.
    level
        "80km", "10km", "1km", "500m", "250m", "125m", "100m" or "50m". It must be given because the digits do not
        tell: 250 m and 100 m codes both have ten.

    Returns
    -------
    numpy.ndarray
        The shape of `codes`, with a last axis of four: west, south, east and north.

    Raises
    ------
    InputError
        If the level is unknown, or a code is not possible at that level. That includes NaN.

    Examples
    --------
    >>> import higai
    >>> higai.mesh.bounds(53394516, level="1km").round(4).tolist()
    [139.7, 35.675, 139.7125, 35.6833]
    >>> higai.mesh.bounds(["5339359921", "5339359922"], level="250m").shape
    (2, 4)
    """
    row, column = _checked_cells(np.asarray(codes), level)
    columns_per_deg, rows_per_deg = cells_per_degree(level)
    west = column / columns_per_deg
    south = row / rows_per_deg
    east = (column + 1) / columns_per_deg
    north = (row + 1) / rows_per_deg
    return np.stack([west, south, east, north], axis=-1)


def _checked_cells(codes: Array, level: str) -> tuple[Ints, Ints]:
    """Row and column of codes as a user gave them."""
    try:
        numbers = codes.astype(np.float64)
    except (TypeError, ValueError) as error:
        fault = Message(
            "mesh.codes_not_numbers", "Mesh codes must be whole numbers or strings of digits: {error}.", error=error
        )
        raise InputError(fault) from None
    whole = np.nan_to_num(numbers).clip(0, _BEYOND_ALL_CODES).astype(np.int64)
    row, column, possible = cells_of_codes(whole, level)
    possible = possible & (whole == numbers)
    if not possible.all():
        item = np.flatnonzero(~possible)[0]
        fault = Message(
            "mesh.impossible_code",
            "{code} (item {item}) is not a {level} mesh code. "
            "Those have {digits} digits: check the code and the level.",
            code=codes.flat[item],
            item=item,
            level=level,
            digits=digits(level),
        )
        raise InputError(fault)
    return row, column
