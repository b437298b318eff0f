"""The demo's files: what each is called, and how it is written."""

import io
from collections.abc import Callable
from functools import partial
from importlib.resources import files
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import shapely

from higai.demo import assets, hazards, land, tables
from higai.language import LANGUAGES, of_files
from higai_layers.errors import InputError
from higai_layers.machine import writing_temporary_files
from higai_layers.messages import Message, at
from higai_layers.write.text import replacing

_SEED = 1996
# How far out in a town these networks go, where water goes to 1.
_GAS_REACH = 0.6
_SEWER_REACH = 0.8

Writer = Callable[[Path], object]


def write_demo(folder: Path) -> Path:
    """Write the inputs and return the assessment file. Files that are already there are never replaced."""
    assessment = folder / "assessment.toml"
    if _is_in_use(assessment):
        fault = Message(
            "demo.folder_in_use", "it holds an assessment or inputs of your own. Give the demo another folder."
        )
        raise InputError(at(str(folder), fault))
    with replacing(assessment) as draft:
        draft.write_bytes(_template(of_files().code))
    for name, write in _writers().items():
        path = folder / name
        if not path.exists():
            with replacing(path) as draft:
                write(draft)
    return assessment


def _template(language_code: str) -> bytes:
    """They differ in their comments and title alone."""
    name = "assessment.ja.toml" if language_code == "ja" else "assessment.toml"
    return (files("higai.demo") / name).read_bytes()


def _is_in_use(assessment: Path) -> bool:
    """Whether the assessment file's folder holds work other than an earlier demo."""
    if assessment.is_file():
        return assessment.read_bytes() not in [_template(code) for code in LANGUAGES]
    return (assessment.parent / "inputs").exists()


def _writers() -> dict[str, Writer]:
    """A function to write each file, by its path in the demo's folder."""
    municipalities_km = land.municipalities_km()
    prefecture_km = shapely.union_all(municipalities_km)
    towns = land.municipality_frame(municipalities_km)

    # These draw from one generator, so a change in their order changes the demo's figures.
    random = np.random.default_rng(_SEED)
    streets_km, reach = assets.streets(prefecture_km, random)
    water = assets.water(streets_km, reach, random)
    gas = assets.gas(streets_km[reach < _GAS_REACH], random)
    sewer = assets.sewer(streets_km[reach < _SEWER_REACH], random)
    slopes = assets.slopes(prefecture_km, random)
    buildings = assets.buildings(streets_km, random)

    return {
        "inputs/water.gpkg": partial(_write_geopackage, water),
        "inputs/gas.gpkg": partial(_write_geopackage, gas),
        "inputs/sewer.gpkg": partial(_write_geopackage, sewer),
        "inputs/slopes.gpkg": partial(_write_geopackage, slopes),
        "inputs/municipalities.geojson": partial(_write_layer, towns, driver="GeoJSON"),
        "inputs/poles.csv": partial(_write_csv, assets.poles(streets_km)),
        "inputs/inland.csv": partial(hazards.write_mesh_table, hazards.INLAND, prefecture_km),
        "inputs/offshore.csv": partial(hazards.write_mesh_table, hazards.OFFSHORE, prefecture_km),
        "inputs/inland_si.tif": partial(hazards.write_raster, hazards.INLAND, "si", "250m"),
        "inputs/inland_pga.tif": partial(hazards.write_raster, hazards.INLAND, "pga", "500m"),
        "more/buildings.gpkg": partial(_write_geopackage, buildings),
        "more/km_by_mesh.xlsx": partial(_write_workbook, tables.km_by_mesh(water)),
        "more/km_by_class.csv": partial(_write_csv, tables.km_by_class(water)),
        "more/people.csv": partial(_write_csv, tables.people(water)),
        "more/poles_by_city.csv": partial(_write_csv, tables.poles_by_city(towns)),
    }


def _write_geopackage(layer: geopandas.GeoDataFrame, path: Path) -> None:
    _write_layer(layer, path, driver="GPKG", dataset_options={"VERSION": "1.2"})


def _write_layer(layer: geopandas.GeoDataFrame, path: Path, **options: object) -> None:
    """By way of memory, since GDAL may not report a full disk."""
    content = io.BytesIO()
    layer.to_file(content, layer=path.stem, **options)
    path.write_bytes(content.getvalue())


def _write_csv(table: pd.DataFrame, path: Path) -> None:
    table.to_csv(path, index=False, encoding="utf-8-sig")


def _write_workbook(table: pd.DataFrame, path: Path) -> None:
    content = io.BytesIO()
    with writing_temporary_files():
        table.to_excel(content, index=False)
    path.write_bytes(content.getvalue())
