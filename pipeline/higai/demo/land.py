"""The synthetic prefecture's land and towns. It lies in open sea, so it cannot be taken for a real one."""

from typing import Any, NamedTuple

import geopandas
import numpy as np
import shapely
from pyproj import CRS

from higai_layers.arrays import Array, Floats
from higai_layers.crs import Projection

_PLANE = CRS.from_epsg(6674)
LONLAT = "EPSG:6668"
# Local coordinates are km east and north of this point of plane zone 6.
_ORIGIN_M = np.array([70_000.0, -350_000.0])

# The corners of the outline, anticlockwise.
_COAST_KM = [(1, 6), (6, 4), (11, 6.5), (16, 3), (21, 4.5), (25, 7.5), (31, 4.5), (35, 9)]
_HILLS_KM = [(34, 22), (21, 26), (3, 23)]
_CORNER_RADIUS_KM = 1.5
# Inner borders run this far past the outline, so that they are sure to cross it.
_OVERSHOOT_KM = 0.01
_BORDER_STEP_KM = 0.15
_WAVE_COUNT = 24
# There is no prefecture 99.
_FIRST_TOWN_CODE = 99201


class Town(NamedTuple):
    name: str
    east_km: float
    north_km: float
    # Of the built-up area.
    radius_km: float

    @property
    def population(self) -> int:
        return round(6000 * self.radius_km**2)


TOWNS = (
    Town("架空市", 17.0, 7.5, 3.6),
    Town("西浜市", 5.5, 8.5, 2.2),
    Town("東港市", 29.5, 9.0, 2.4),
    Town("中原町", 14.0, 15.0, 1.8),
    Town("川上町", 23.5, 16.0, 1.6),
    Town("北山村", 7.0, 19.5, 1.0),
    Town("奥谷村", 19.0, 22.0, 0.9),
    Town("高岳村", 30.0, 19.5, 0.9),
)
CENTRES_KM = np.array([(town.east_km, town.north_km) for town in TOWNS])


def layer(geometries_km: Array, columns: dict[str, Any]) -> geopandas.GeoDataFrame:
    """Geometries in local coordinates, as a layer in the plane zone."""
    geometries_m = shapely.transform(geometries_km, lambda km: km * 1000 + _ORIGIN_M)
    return geopandas.GeoDataFrame(columns, geometry=geometries_m, crs=_PLANE)


def to_km(lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    easting_m, northing_m = Projection.of(_PLANE).from_lonlat(lon, lat)
    east_km = (easting_m - _ORIGIN_M[0]) / 1000
    north_km = (northing_m - _ORIGIN_M[1]) / 1000
    return east_km, north_km


def relief(east_km: Floats, north_km: Floats, *, seed: int, wavelength_km: float) -> Floats:
    """A smooth random field with a standard deviation of about one."""
    random = np.random.default_rng(seed)
    east_per_km, north_per_km = random.normal(0, 2 * np.pi / wavelength_km, (2, _WAVE_COUNT))
    offset = random.uniform(0, 2 * np.pi, _WAVE_COUNT)
    phase = east_km[..., None] * east_per_km + north_km[..., None] * north_per_km + offset
    # Each wave has a variance of one half.
    deviation = (_WAVE_COUNT / 2) ** 0.5
    return np.cos(phase).sum(axis=-1) / deviation


def softness(east_km: Floats, north_km: Floats) -> Floats:
    """1 on the coastal plain and along a river, 0 in the hills."""
    plain = (14 - north_km) / 9
    from_river_km = east_km - 19 - 2.5 * np.sin(north_km / 3)
    river = np.exp(-((from_river_km / 1.5) ** 2))
    patches = relief(east_km, north_km, seed=5, wavelength_km=6)
    return np.clip(plain + 0.5 * river + 0.15 * patches, 0, 1)


def municipalities_km() -> Array:
    """A polygon for each of the towns, in their order."""
    # Roughening the shared borders, and only then forming polygons, leaves no gaps between neighbours.
    borders = shapely.segmentize(_straight_borders_km(), _BORDER_STEP_KM)
    rough_borders = shapely.node(shapely.transform(borders, _roughened))
    faces = shapely.get_parts(shapely.polygonize([rough_borders]))
    centres = shapely.points(CENTRES_KM)
    _, face_of_town = shapely.STRtree(faces).query(centres, predicate="within")
    return faces[face_of_town]


def municipality_frame(polygons_km: Array) -> geopandas.GeoDataFrame:
    columns = {
        "code": [str(_FIRST_TOWN_CODE + number) for number in range(len(TOWNS))],
        "name": [town.name for town in TOWNS],
        "人口": [town.population for town in TOWNS],
    }
    return layer(polygons_km, columns).to_crs(LONLAT)


def _straight_borders_km() -> shapely.Geometry:
    """The prefecture's outline, and the lines midway between its towns."""
    angular = shapely.Polygon(_COAST_KM + _HILLS_KM)
    outline = angular.buffer(-_CORNER_RADIUS_KM).buffer(_CORNER_RADIUS_KM)
    diagram = shapely.voronoi_polygons(shapely.multipoints(CENTRES_KM), extend_to=outline)
    cell_edges = shapely.boundary(shapely.get_parts(diagram))
    inner_borders = shapely.intersection(cell_edges, outline.buffer(_OVERSHOOT_KM))
    return shapely.union_all([*inner_borders, outline.boundary])


def _roughened(points_km: Floats) -> Floats:
    east_shift_km = _wander_km(points_km, bend_seed=1, wiggle_seed=3)
    north_shift_km = _wander_km(points_km, bend_seed=2, wiggle_seed=4)
    return points_km + np.column_stack([east_shift_km, north_shift_km])


def _wander_km(points_km: Floats, *, bend_seed: int, wiggle_seed: int) -> Floats:
    east_km, north_km = points_km.T
    bends = relief(east_km, north_km, seed=bend_seed, wavelength_km=9)
    wiggles = relief(east_km, north_km, seed=wiggle_seed, wavelength_km=1.5)
    return 0.35 * bends + 0.07 * wiggles
