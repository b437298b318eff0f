"""The synthetic prefecture's pipes, poles and slopes."""

from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from higai.demo import land
from higai_layers.arrays import Floats

_BLOCK_KM = 0.16


def streets(prefecture_km: Any, random: np.random.Generator) -> tuple[Any, Floats]:
    """Street segments, and how far out in its town each lies (0 at the centre, about 1 at the edge)."""
    segments, reaches = [], []
    for _, east, north, radius in land.TOWNS:
        steps = np.arange(-1.4 * radius, 1.4 * radius, _BLOCK_KM)
        nodes = (steps[:, None] + 1j * steps) * np.exp(1j * random.uniform(0, 1.5)) + complex(east, north)
        nodes += 0.06 * (land.relief(nodes.real, nodes.imag, 7, 3) + 1j * land.relief(nodes.real, nodes.imag, 8, 3))
        ends = np.concatenate([np.stack([grid[:-1].ravel(), grid[1:].ravel()], axis=1) for grid in (nodes, nodes.T)])
        middle = ends.mean(axis=1)
        reach = np.abs(middle - complex(east, north)) / radius + 0.15 * land.relief(middle.real, middle.imag, 9, 3)
        kept = (reach < 1) & (random.random(len(reach)) < 0.92)
        segments.append(shapely.linestrings(ends.real[kept], ends.imag[kept]))
        reaches.append(reach[kept])
    lines = np.concatenate(segments)
    shapely.prepare(prefecture_km)
    ashore = shapely.contains(prefecture_km, lines)
    return lines[ashore], np.concatenate(reaches)[ashore]


def _layer(geometries_km: Any, columns: dict[str, Any]) -> geopandas.GeoDataFrame:
    return geopandas.GeoDataFrame(columns, geometry=land.in_plane(geometries_km), crs=land.PLANE)


def water(lines: Any, reach: Floats, random: np.random.Generator) -> geopandas.GeoDataFrame:
    count = len(lines)
    old = random.choice(["CIP", "ACP", "DIP", "VP", "不明"], count, p=[0.3, 0.12, 0.4, 0.17, 0.01])
    new = random.choice(["DIP", "VP", "ACP", "SP"], count, p=[0.68, 0.25, 0.03, 0.04])
    material = np.where(reach + random.normal(0, 0.15, count) < 0.45, old, new)
    diameter = np.where(
        material == "VP",
        random.choice([50, 75, 100], count),
        random.choice([75, 100, 150, 200, 400], count, p=[0.2, 0.4, 0.25, 0.12, 0.03]),
    )
    return _layer(lines, {"管種": material, "口径": diameter})


def gas(lines: Any, random: np.random.Generator) -> geopandas.GeoDataFrame:
    medium = random.random(len(lines)) < 0.1
    low = random.choice(
        ["polyethylene", "steel_mechanical", "steel_screw", "cast_iron_mechanical"],
        len(lines),
        p=[0.5, 0.2, 0.15, 0.15],
    )
    return _layer(
        lines,
        {"material": np.where(medium, "steel_welded", low), "pressure": np.where(medium, "medium", "low")},
    )


def sewer(lines: Any, random: np.random.Generator) -> geopandas.GeoDataFrame:
    return _layer(lines, {"管材質": random.choice(["V", "H", "T"], len(lines), p=[0.6, 0.33, 0.07])})


def poles(lines: Any) -> pd.DataFrame:
    along = shapely.line_interpolate_point(lines[:, None], [0.25, 0.75], normalized=True).ravel()
    points = _layer(along, {}).to_crs(6668).geometry
    return pd.DataFrame({"番号": np.arange(len(points)) + 1, "緯度": points.y.round(6), "経度": points.x.round(6)})


def slopes(prefecture_km: Any, random: np.random.Generator) -> geopandas.GeoDataFrame:
    sites = land.CENTRES_KM[random.integers(len(land.TOWNS), size=1500)] + random.normal(0, 2.2, (1500, 2))
    sites = sites[(land.softness(*sites.T) < 0.45) & shapely.contains_xy(prefecture_km.buffer(-0.3), *sites.T)]
    crests = shapely.linestrings(sites[:, None] + random.normal(0, 0.06, (len(sites), 3, 2)).cumsum(axis=1))
    kind = random.choice(["急傾斜地", "土石流"], len(sites), p=[0.8, 0.2])
    return _layer(
        shapely.buffer(crests, 0.035, quad_segs=2),
        {"現象": kind, "人家戸数": 1 + random.poisson(7, len(sites))},
    )
