"""The synthetic prefecture's streets, and the pipes, poles, slopes and buildings on it.

The demo's figures depend on the order of the random draws.
"""

from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely
from numpy.random import Generator

from higai.demo import land
from higai_layers.arrays import Array, Floats

_BLOCK_KM = 0.16
_SHARE_OF_STREETS_BUILT = 0.92
# Where along a street its poles stand.
_POLE_POSITIONS = [0.25, 0.75]
_SLOPE_CANDIDATES = 1500
_SLOPE_HALF_WIDTH_KM = 0.035
_BUILDING_SIDE_KM = 0.01

# The share of each value.
_OLD_WATER_MATERIALS = {"CIP": 0.3, "ACP": 0.12, "DIP": 0.4, "VP": 0.17, "不明": 0.01}
_NEW_WATER_MATERIALS = {"DIP": 0.68, "VP": 0.25, "ACP": 0.03, "SP": 0.04}
_WATER_DIAMETERS_MM = {75: 0.2, 100: 0.4, 150: 0.25, 200: 0.12, 400: 0.03}
_LOW_PRESSURE_MATERIALS = {
    "polyethylene": 0.5,
    "steel_mechanical": 0.2,
    "steel_screw": 0.15,
    "cast_iron_mechanical": 0.15,
}
_SEWER_MATERIALS = {"V": 0.6, "H": 0.33, "T": 0.07}
_SLOPE_KINDS = {"急傾斜地": 0.8, "土石流": 0.2}
_STRUCTURES = {"木造": 0.75, "RC造": 0.1, "S造": 0.15}

_PVC_DIAMETERS_MM = [50, 75, 100]
_SHARE_AT_MEDIUM_PRESSURE = 0.1
# Water pipes are old up to about this reach.
_OLD_TOWN_REACH = 0.45
# Slopes lie on ground that is firmer than this, and this far from the prefecture's edge.
_MOST_SLOPE_SOFTNESS = 0.45
_SLOPE_MARGIN_KM = 0.3


def streets(prefecture_km: shapely.Geometry, random: Generator) -> tuple[Array, Floats]:
    """Street segments, and their reach: how far out in its town each lies (0 at the centre, about 1 at the edge)."""
    lines_by_town = []
    reach_by_town = []
    for town in land.TOWNS:
        lines_km, reach = _town_streets(town, random)
        lines_by_town.append(lines_km)
        reach_by_town.append(reach)
    lines_km = np.concatenate(lines_by_town)
    reach = np.concatenate(reach_by_town)
    shapely.prepare(prefecture_km)
    ashore = shapely.contains(prefecture_km, lines_km)
    return lines_km[ashore], reach[ashore]


def _town_streets(town: land.Town, random: Generator) -> tuple[Array, Floats]:
    """Points are complex numbers here, east + i · north in km, which makes a grid easy to turn."""
    centre = complex(town.east_km, town.north_km)
    crossings = _square_grid(town, random) + centre
    crossings += 0.06 * (_relief(crossings, seed=7) + 1j * _relief(crossings, seed=8))
    ends = np.concatenate([_neighbours(crossings), _neighbours(crossings.T)])
    middles = ends.mean(axis=1)
    round_reach = np.abs(middles - centre) / town.radius_km
    reach = round_reach + 0.15 * _relief(middles, seed=9)
    is_built = random.random(len(reach)) < _SHARE_OF_STREETS_BUILT
    kept = (reach < 1) & is_built
    lines_km = shapely.linestrings(ends.real[kept], ends.imag[kept])
    return lines_km, reach[kept]


def _square_grid(town: land.Town, random: Generator) -> Array:
    """Crossings about the origin, turned by a random angle, and wide enough for the town's ragged edge."""
    half_width_km = 1.4 * town.radius_km
    steps_km = np.arange(-half_width_km, half_width_km, _BLOCK_KM)
    upright = steps_km[:, None] + 1j * steps_km
    angle_rad = random.uniform(0, 1.5)
    return upright * np.exp(1j * angle_rad)


def _relief(points: Array, *, seed: int) -> Floats:
    return land.relief(points.real, points.imag, seed=seed, wavelength_km=3)


def _neighbours(grid: Array) -> Array:
    """Each point paired with the one in the next row."""
    starts = grid[:-1].ravel()
    ends = grid[1:].ravel()
    return np.stack([starts, ends], axis=1)


def water(streets_km: Array, reach: Floats, random: Generator) -> geopandas.GeoDataFrame:
    count = len(streets_km)
    old_material = _drawn(_OLD_WATER_MATERIALS, count, random)
    new_material = _drawn(_NEW_WATER_MATERIALS, count, random)
    is_old = reach + random.normal(0, 0.15, count) < _OLD_TOWN_REACH
    material = np.where(is_old, old_material, new_material)
    pvc_diameter_mm = random.choice(_PVC_DIAMETERS_MM, count)
    other_diameter_mm = _drawn(_WATER_DIAMETERS_MM, count, random)
    diameter_mm = np.where(material == "VP", pvc_diameter_mm, other_diameter_mm)
    return land.layer(streets_km, {"管種": material, "口径": diameter_mm})


def gas(streets_km: Array, random: Generator) -> geopandas.GeoDataFrame:
    count = len(streets_km)
    is_medium = random.random(count) < _SHARE_AT_MEDIUM_PRESSURE
    low_pressure_material = _drawn(_LOW_PRESSURE_MATERIALS, count, random)
    material = np.where(is_medium, "steel_welded", low_pressure_material)
    pressure = np.where(is_medium, "medium", "low")
    return land.layer(streets_km, {"material": material, "pressure": pressure})


def sewer(streets_km: Array, random: Generator) -> geopandas.GeoDataFrame:
    material = _drawn(_SEWER_MATERIALS, len(streets_km), random)
    return land.layer(streets_km, {"管材質": material})


def poles(streets_km: Array) -> pd.DataFrame:
    points_km = shapely.line_interpolate_point(streets_km[:, None], _POLE_POSITIONS, normalized=True)
    points = land.layer(points_km.ravel(), {}).to_crs(land.LONLAT).geometry
    numbers = np.arange(len(points)) + 1
    return pd.DataFrame({"番号": numbers, "緯度": points.y.round(6), "経度": points.x.round(6)})


def slopes(prefecture_km: shapely.Geometry, random: Generator) -> geopandas.GeoDataFrame:
    sites_km = _slope_sites_km(prefecture_km, random)
    count = len(sites_km)
    # A crest is a random walk of three points.
    steps_km = random.normal(0, 0.06, (count, 3, 2))
    crests_km = shapely.linestrings(sites_km[:, None] + steps_km.cumsum(axis=1))
    areas_km = shapely.buffer(crests_km, _SLOPE_HALF_WIDTH_KM, quad_segs=2)
    kind = _drawn(_SLOPE_KINDS, count, random)
    houses = 1 + random.poisson(7, count)
    return land.layer(areas_km, {"現象": kind, "人家戸数": houses})


def _slope_sites_km(prefecture_km: shapely.Geometry, random: Generator) -> Floats:
    """Points on firm ground around the towns."""
    town = random.integers(len(land.TOWNS), size=_SLOPE_CANDIDATES)
    offsets_km = random.normal(0, 2.2, (_SLOPE_CANDIDATES, 2))
    sites_km = land.CENTRES_KM[town] + offsets_km
    east_km, north_km = sites_km.T
    is_firm = land.softness(east_km, north_km) < _MOST_SLOPE_SOFTNESS
    is_inland = shapely.contains_xy(prefecture_km.buffer(-_SLOPE_MARGIN_KM), east_km, north_km)
    return sites_km[is_firm & is_inland]


def buildings(streets_km: Array, random: Generator) -> geopandas.GeoDataFrame:
    """One beside each street."""
    count = len(streets_km)
    middles_km = shapely.get_coordinates(shapely.centroid(streets_km))
    corners_km = middles_km + random.normal(0, 0.03, (count, 2))
    west_km, south_km = corners_km.T
    footprints_km = shapely.box(west_km, south_km, west_km + _BUILDING_SIDE_KM, south_km + _BUILDING_SIDE_KM)
    structure = _drawn(_STRUCTURES, count, random)
    year = random.integers(1950, 2025, count)
    return land.layer(footprints_km, {"構造": structure, "建築年": year})


def _drawn(shares: dict[Any, float], count: int, random: Generator) -> Array:
    return random.choice(list(shares), count, p=list(shares.values()))
