from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from higai import mesh
from support import refusal

CODES = {
    "80km": 5339,
    "10km": 533935,
    "1km": 53393599,
    "500m": 533935992,
    "250m": 5339359921,
    "125m": 53393599212,
    "100m": 5339359906,
    "50m": 533935990600,
}
# How each level divides an 80 km cell: first with a digit each for row and column, then by quartering.
SQUARE_DIVISIONS = {"80km": [], "10km": [8], "100m": [8, 10, 10], "50m": [8, 10, 10, 2]}
QUARTERINGS = {"500m": 1, "250m": 2, "125m": 3}


def by_the_standard(lat, lon, level):
    """JIS X 0410 step by step, in exact fractions. `north` and `east` are the place within the cell so far."""
    row, north = divmod(lat * Fraction(3, 2), 1)
    column, east = divmod(lon - 100, 1)
    code = f"{row}{column:02}"
    for parts in SQUARE_DIVISIONS.get(level, [8, 10]):
        row, north = divmod(north * parts, 1)
        column, east = divmod(east * parts, 1)
        code += f"{row}{column}"
    for _ in range(QUARTERINGS.get(level, 0)):
        row, north = divmod(north * 2, 1)
        column, east = divmod(east * 2, 1)
        code += str(1 + 2 * row + column)
    return int(code)


@pytest.mark.parametrize(("level", "code"), CODES.items())
def test_known_point(level, code):
    assert mesh.encode(lat=35.658581, lon=139.745433, level=level) == code


def test_a_decimal_edge_belongs_to_the_cell_north_east_of_it():
    assert mesh.encode(lat=35.675, lon=139.7, level="1km") == 53394516


@given(st.integers(20 * 4800, 46 * 4800), st.integers(122 * 3200, 154 * 3200), st.sampled_from(list(CODES)))
def test_points_on_edges_match_exact_arithmetic(row, column, level):
    expected = by_the_standard(Fraction(row, 4800), Fraction(column, 3200), level)
    assert mesh.encode(lat=row / 4800, lon=column / 3200, level=level) == expected


@pytest.mark.parametrize("level", CODES)
def test_bounds_hold_their_points(level):
    lon, lat = np.random.default_rng(1).uniform([122, 20], [154, 46], (5000, 2)).T
    codes = mesh.encode(lat=lat, lon=lon, level=level)
    west, south, east, north = mesh.bounds(codes.astype(str), level=level).T
    assert ((west <= lon) & (lon < east)).all()
    assert ((south <= lat) & (lat < north)).all()
    assert (mesh.encode(lat=south, lon=west, level=level) == codes).all()


@pytest.mark.parametrize(
    ("code", "level"), [(513583, "10km"), (5339359925, "250m"), (53393599, "250m"), (np.nan, "1km")]
)
def test_impossible_codes_are_refused(code, level):
    assert str(code) in refusal(mesh.bounds, [code], level=level)


def test_swapped_coordinates_and_unknown_levels_are_refused():
    assert "swapped" in refusal(mesh.encode, lat=139.7, lon=35.6, level="1km")
    assert "'250m'" in refusal(mesh.encode, lat=35.6, lon=139.7, level="250")
