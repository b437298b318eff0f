"""The synthetic prefecture's land and earthquakes. It lies in open sea, so it cannot be taken for a real one."""

from typing import Any

import geopandas
import numpy as np
import shapely
from pyproj import CRS

from higai_layers.arrays import Floats
from higai_layers.crs import Projection

PLANE = CRS.from_epsg(6674)
# Local coordinates are km east and north of this point of plane zone 6.
_ORIGIN_M = np.array([70_000.0, -350_000.0])
# Name, east and north (km), radius of the built-up area (km).
TOWNS = (
    ("架空市", 17.0, 7.5, 3.6),
    ("西浜市", 5.5, 8.5, 2.2),
    ("東港市", 29.5, 9.0, 2.4),
    ("中原町", 14.0, 15.0, 1.8),
    ("川上町", 23.5, 16.0, 1.6),
    ("北山村", 7.0, 19.5, 1.0),
    ("奥谷村", 19.0, 22.0, 0.9),
    ("高岳村", 30.0, 19.5, 0.9),
)
CENTRES_KM = np.array([town[1:3] for town in TOWNS])


def in_plane(geometries_km: Any) -> Any:
    return shapely.transform(geometries_km, lambda km: km * 1000 + _ORIGIN_M)


def to_km(lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    easting, northing = Projection.of(PLANE).from_lonlat(lon, lat)
    return (easting - _ORIGIN_M[0]) / 1000, (northing - _ORIGIN_M[1]) / 1000


def relief(east_km: Floats, north_km: Floats, seed: int, wavelength_km: float = 6.0) -> Floats:
    """A smooth random field with a standard deviation of about one."""
    random = np.random.default_rng(seed)
    waves = random.normal(0, 2 * np.pi / wavelength_km, (2, 24))
    phase = east_km[..., None] * waves[0] + north_km[..., None] * waves[1] + random.uniform(0, 2 * np.pi, 24)
    return np.cos(phase).sum(axis=-1) / 12**0.5


def _roughened(points_km: Floats) -> Floats:
    east, north = points_km.T
    shift = [0.35 * relief(east, north, seed, 9) + 0.07 * relief(east, north, seed + 2, 1.5) for seed in (1, 2)]
    return points_km + np.column_stack(shift)


def municipalities_km() -> Any:
    corners = [
        (1, 6),
        (6, 4),
        (11, 6.5),
        (16, 3),
        (21, 4.5),
        (25, 7.5),
        (31, 4.5),
        (35, 9),
        (34, 22),
        (21, 26),
        (3, 23),
    ]
    outline = shapely.Polygon(corners).buffer(-1.5).buffer(1.5)
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(CENTRES_KM), extend_to=outline))
    # Roughening the shared borders, and only then forming polygons, leaves no gaps between neighbours.
    borders = shapely.union_all(
        [*shapely.intersection(shapely.boundary(cells), outline.buffer(0.01)), outline.boundary]
    )
    rough = shapely.node(shapely.transform(shapely.segmentize(borders, 0.15), _roughened))
    faces = shapely.get_parts(shapely.polygonize([rough]))
    return faces[shapely.STRtree(faces).query(shapely.points(CENTRES_KM), predicate="within")[1]]


def municipality_frame(polygons_km: Any) -> geopandas.GeoDataFrame:
    columns = {
        "code": [f"99{201 + number}" for number in range(len(TOWNS))],
        "name": [town[0] for town in TOWNS],
        "人口": [round(6000 * town[3] ** 2) for town in TOWNS],
    }
    return geopandas.GeoDataFrame(columns, geometry=in_plane(polygons_km), crs=PLANE).to_crs(6668)


def softness(east_km: Floats, north_km: Floats) -> Floats:
    """1 on the coastal plain and along a river, 0 in the hills."""
    river = np.exp(-(((east_km - 19 - 2.5 * np.sin(north_km / 3)) / 1.5) ** 2))
    return np.clip((14 - north_km) / 9 + 0.5 * river + 0.15 * relief(east_km, north_km, 5), 0, 1)


def intensity(scenario: str, east_km: Floats, north_km: Floats) -> Floats:
    """Made up to look plausible; this is no ground-motion model."""
    source = {"inland": [(8, 16), (24, 11)], "offshore": [(0, -22), (60, -8)]}[scenario]
    distance_km = shapely.distance(shapely.points(east_km, north_km), shapely.LineString(source))
    peak, reach_km = {"inland": (6.15, 5), "offshore": (6.05, 22)}[scenario]
    site = 0.55 * softness(east_km, north_km) + 0.06 * relief(east_km, north_km, 6, 2)
    return peak - 1.9 * np.log10(1 + distance_km / reach_km) + site


def pl(shaking: Floats, east_km: Floats, north_km: Floats) -> Floats:
    soft = softness(east_km, north_km)
    return np.where(soft > 0.4, np.clip(42 * (soft - 0.5) * (shaking - 5), 0, 45), np.nan)
