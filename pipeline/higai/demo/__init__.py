"""A synthetic prefecture, written in the formats that real inputs come in."""

from collections.abc import Callable
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from higai.demo import assets, land, tables
from higai.hazard.conversions import converted
from higai_layers import mesh
from higai_layers.arrays import Floats
from higai_layers.errors import InputError
from higai_layers.write.text import replacing

_WEST, _SOUTH, _EAST, _NORTH = 136.7375, 32.85, 137.1375, 33.1


def write_demo(folder: Path) -> Path:
    """Write the inputs and return the assessment file. Files that are already there are never replaced."""
    assessment, text = folder / "assessment.toml", (files(__name__) / "assessment.toml").read_bytes()
    if assessment.read_bytes() != text if assessment.is_file() else (folder / "inputs").exists():
        raise InputError(f"{folder}: it holds an assessment or inputs of your own. Give the demo another folder.")
    with replacing(assessment) as draft:
        draft.write_bytes(text)
    for name, write in _writers().items():
        if not (folder / name).exists():
            with replacing(folder / name) as draft:
                write(draft)
    return assessment


def _writers() -> dict[str, Callable[[Path], object]]:
    random, zones = np.random.default_rng(1996), land.municipalities_km()
    prefecture = shapely.union_all(zones)
    lines, reach = assets.streets(prefecture, random)
    layers = {
        "water.gpkg": assets.water(lines, reach, random),
        "gas.gpkg": assets.gas(lines[reach < 0.6], random),
        "sewer.gpkg": assets.sewer(lines[reach < 0.8], random),
        "slopes.gpkg": assets.slopes(prefecture, random),
    }
    towns, water = land.municipality_frame(zones), layers["water.gpkg"]
    inputs = {
        **{name: _geopackage_writer(layer) for name, layer in layers.items()},
        "municipalities.geojson": towns.to_file,
        "poles.csv": _csv_writer(assets.poles(lines)),
        "inland.csv": lambda path: _mesh_table("inland", prefecture).to_csv(path, index=False, encoding="cp932"),
        "offshore.csv": lambda path: _mesh_table("offshore", prefecture).to_csv(path, index=False, encoding="cp932"),
        "inland_si.tif": lambda path: _write_raster(path, "si", "250m"),
        "inland_pga.tif": lambda path: _write_raster(path, "pga", "500m"),
    }
    more = {
        "buildings.gpkg": _geopackage_writer(tables.buildings(lines, random)),
        "km_by_mesh.xlsx": lambda path: tables.km_by_mesh(water).to_excel(path, index=False),
        "km_by_class.csv": _csv_writer(tables.km_by_class(water)),
        "people.csv": _csv_writer(tables.people(water)),
        "poles_by_city.csv": _csv_writer(tables.poles_by_city(towns)),
    }
    return {
        f"{folder}/{name}": write
        for folder, each in (("inputs", inputs), ("more", more))
        for name, write in each.items()
    }


def _csv_writer(table: pd.DataFrame) -> Callable[[Path], object]:
    return lambda path: table.to_csv(path, index=False, encoding="utf-8-sig")


def _geopackage_writer(layer: Any) -> Callable[[Path], object]:
    return lambda path: layer.to_file(path, dataset_options={"VERSION": "1.2"})


def _cell_centres(level: str) -> tuple[Floats, Floats]:
    per_lon, per_lat = mesh.cells_per_degree(level)
    columns, rows = np.arange(round((_EAST - _WEST) * per_lon)), np.arange(round((_NORTH - _SOUTH) * per_lat))
    lon, lat = np.meshgrid(_WEST + (columns + 0.5) / per_lon, _NORTH - (rows + 0.5) / per_lat)
    return lon, lat


def _mesh_table(scenario: str, prefecture_km: Any) -> pd.DataFrame:
    lon, lat = _cell_centres("250m")
    ashore = shapely.contains_xy(prefecture_km.buffer(0.3), *land.to_km(lon, lat))
    lon, lat = lon[ashore], lat[ashore]
    place = land.to_km(lon, lat)
    shaking = land.intensity(scenario, *place)
    codes = mesh.encode(lat=lat, lon=lon, level="250m")
    return pd.DataFrame(
        {"メッシュコード": codes, "計測震度": shaking.round(2), "PL値": land.pl(shaking, *place).round(1)}
    )


def _write_raster(path: Path, measure: str, level: str) -> None:
    import rasterio

    values = converted(land.intensity("inland", *land.to_km(*_cell_centres(level))), "intensity", measure)
    height, width = values.shape
    transform = rasterio.Affine((_EAST - _WEST) / width, 0, _WEST, 0, (_SOUTH - _NORTH) / height, _NORTH)
    with rasterio.open(path, "w", "GTiff", width, height, 1, "EPSG:6668", transform, "float32") as raster:
        raster.write(values.round(1).astype("float32"), 1)
