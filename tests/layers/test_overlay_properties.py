"""The overlay against shapely and geodesics, on random shapes that often touch edges and borders."""

from collections import Counter
from itertools import product

import numpy as np
import pyarrow as pa
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import CRS, Transformer

from higai_layers.crs import Projection
from higai_layers.grid import Grid, rows_and_columns
from higai_layers.overlay import Shapes, ZoneIndex, overlay
from support import GEOD, HEIGHT, SOUTH, WEST, WIDTH, on_earth

GRID = Grid.jis("250m")
ZONES = shapely.from_wkt(
    [
        "POLYGON((0 0, 3 0, 3 2, 2.3 3.1, 3 6, 0 6, 0 0), (1 1, 2 1, 1.5 2.5, 1 1))",
        "POLYGON((3 0, 5.5 .7, 6 5, 3 6, 2.3 3.1, 3 2, 3 0))",
        "POLYGON((1 1, 2 1, 1.5 2.5, 1 1))",
    ]
)
INDEX = ZoneIndex(on_earth(ZONES), zone=np.arange(3), outside=3)
REGIONS = [*ZONES, shapely.box(-9, -9, 19, 19).difference(shapely.union_all(ZONES))]
# Halves land on edges, corners and borders.
halves = st.integers(-2, 14).map(lambda count: count / 2)
odd_numbers = st.integers(-1000, 7000).map(lambda count: count / 997)
coordinate = halves | odd_numbers
vertex = st.tuples(coordinate, coordinate)
lines = st.lists(vertex, min_size=2, max_size=6, unique=True).map(shapely.LineString)


def cut(geometries, grids=(GRID,), zones=(INDEX,), projection=None):
    wkb = pa.array(shapely.to_wkb(geometries))
    return overlay(Shapes.from_wkb(wkb, projection or Projection()), grids, zones)


def sizes(pieces):
    """Size by feature, column, row and zone."""
    row, column = rows_and_columns(pieces.cell_keys[0][pieces.cell])
    row -= round(SOUTH / HEIGHT)
    column -= round(WEST / WIDTH)
    keys = np.column_stack([pieces.feature, column, row, pieces.zones[0]]).tolist()
    return totals(map(tuple, keys), pieces.share * pieces.size[pieces.feature])


def shares_by_cell(pieces, grid_number):
    return totals(pieces.cell_keys[grid_number][pieces.cell], pieces.share)


def totals(keys, values):
    found = Counter()
    for key, value in zip(keys, values, strict=True):
        found[key] += value
    return found


def by_shapely(geometries, measure):
    """As `sizes`, by intersecting with each cell and each zone."""
    found = Counter()
    for feature, geometry in enumerate(geometries):
        for column, row in product(range(-2, 9), repeat=2):
            part = geometry.intersection(shapely.box(column, row, column + 1, row + 1))
            if part.is_empty:
                continue
            for zone, region in enumerate(REGIONS):
                found[feature, column, row, zone] += measure(part.intersection(region))
    return found


def length_m(geometry):
    if not geometry.length:
        return 0
    return GEOD.geometry_length(on_earth(geometry.segmentize(0.1)))


def area_m2(geometry):
    total_m2 = 0
    for part in shapely.get_parts(geometry):
        if part.area:
            polygon = on_earth(shapely.orient_polygons(part.segmentize(0.02)))
            part_m2, _ = GEOD.geometry_area_perimeter(polygon)
            total_m2 += part_m2
    return total_m2


def transformed(geometry, source_epsg, target_epsg):
    transformer = Transformer.from_crs(source_epsg, target_epsg, always_xy=True)
    return shapely.transform(geometry, transformer.transform, interleaved=False)


def assert_same(found, expected, *, tolerance):
    for key in {*found, *expected}:
        assert found[key] == pytest.approx(expected[key], abs=tolerance), key


@given(lines)
def test_pieces_add_up_to_the_geodesic_length(line):
    pieces = cut([on_earth(line)])
    assert pieces.size[0] == pytest.approx(length_m(line), rel=1e-8)
    assert pieces.share.sum() == pytest.approx(1, rel=1e-12)
    assert (pieces.share * pieces.size[0] > 1e-5).all()


@given(lines, st.floats(0.05, 3))
def test_reversing_or_subdividing_changes_nothing(line, step):
    expected = sizes(cut([on_earth(line)]))
    assert_same(sizes(cut([on_earth(line.reverse())])), expected, tolerance=1e-5)
    assert_same(sizes(cut([on_earth(line.segmentize(step))])), expected, tolerance=1e-3)


def test_lines_agree_with_shapely():
    geometries = shapely.linestrings(np.random.default_rng(2).uniform(-1, 7, (25, 4, 2)))
    assert_same(sizes(cut(on_earth(geometries))), by_shapely(geometries, length_m), tolerance=1e-4)


@pytest.mark.parametrize("rounded", [False, True])
def test_polygons_with_holes_agree_with_shapely(rounded):
    random = np.random.default_rng(3)
    corners = random.uniform(-1, 7, (12, 7, 2))
    if rounded:
        corners = (corners * 2).round() / 2
    shells = shapely.make_valid(shapely.polygons(corners), method="structure")
    hole_centres = shapely.points(random.uniform(1, 5, (12, 2)))
    holes = shapely.buffer(hole_centres, 1.3, quad_segs=2)
    frame = shapely.box(-1, -1, 7, 7).difference(shapely.box(0.5, 0.5, 4.5, 5))
    geometries = [*shapely.difference(shells, holes), *ZONES, frame]
    found = sizes(cut(on_earth(geometries)))
    areas_m2 = by_shapely(geometries, area_m2)
    expected = Counter({key: area for key, area in areas_m2.items() if area > 1e-3})
    assert_same(found, expected, tolerance=0.02)
    assert set(found) == set(expected)


def test_points_and_lines_agree_with_shapely_on_a_detailed_coast():
    random = np.random.default_rng(4)
    angle = np.linspace(0, 2 * np.pi, 20_000, endpoint=False)
    radius = 2.5 + 0.3 * np.sin(40 * angle) + random.uniform(0, 0.05, len(angle))
    coast = np.column_stack([3 + radius * np.cos(angle), 3 + radius * np.sin(angle)])
    island = shapely.Polygon(coast)
    index = ZoneIndex(on_earth(np.array([island])), zone=np.zeros(1, dtype=int), outside=1)

    points = random.uniform(-1, 7, (50_000, 2))
    zone = cut(on_earth(shapely.points(points)), zones=[index]).zones[0]
    differing = points[(zone == 0) != shapely.contains_xy(island, *points.T)]
    # Within a quarter of a millimetre, a point is on the border, which belongs to the zone.
    assert (shapely.distance(island, shapely.points(differing)) < 1e-6).all()
    assert not shapely.contains_xy(island, *differing.T).any()

    crossing = shapely.linestrings(random.uniform(0, 6, (30, 2, 2)))
    pieces = cut(on_earth(crossing), zones=[index])
    share_ashore = np.where(pieces.zones[0] == 0, pieces.share, 0)
    ashore_m = np.bincount(pieces.feature, share_ashore) * pieces.size
    expected_m = [length_m(line.intersection(island)) for line in crossing]
    assert ashore_m == pytest.approx(expected_m, abs=2e-3)


@pytest.mark.parametrize("wkt", ["LINESTRING(.2 .1, 5.7 4.3, 1 6)", "POLYGON((.2 .1, 5.7 1.3, 3 3, 1 6, .2 .1))"])
def test_a_second_grid_divides_pieces_as_it_would_alone(wkt):
    projected = Grid(Projection.of(CRS(6676)), (1 / 170, 0, 0.3, 0, 1 / 170, 0.1))
    grids = [Grid.jis("100m"), projected, GRID]
    together = cut([on_earth(wkt)], grids)
    for number, grid in enumerate(grids):
        alone = cut([on_earth(wkt)], [grid])
        assert_same(shares_by_cell(together, number), shares_by_cell(alone, 0), tolerance=1e-6)


@pytest.mark.parametrize("epsg", [6676, 3857])
def test_a_long_projected_line_has_its_true_length(epsg):
    line = transformed(shapely.LineString([(137.8, 34.5), (138.9, 35.6)]), 6668, epsg)
    expected = GEOD.geometry_length(transformed(line.segmentize(500), epsg, 6668))
    assert cut([line], projection=Projection.of(CRS(epsg))).size[0] == pytest.approx(expected, rel=1e-8)


def test_many_lines_give_what_each_gives_alone():
    starts = np.random.default_rng(5).uniform(0, 6, (20_000, 1, 2))
    bend = np.array([[0, 0], [0.3, 0.1], [0.2, 0.6]])
    geometries = on_earth(shapely.linestrings(starts + bend))
    together = cut(geometries).size
    assert together[::997].tolist() == [cut([each]).size[0] for each in geometries[::997]]
