"""Small inputs and independent answers that many tests share."""

import shutil
import subprocess
import sys
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import shapely

import higai

ROOT = Path(__file__).parents[1]
REAL_DATA = ROOT.parent / "shared" / "data"
needs_real_data = pytest.mark.skipif(not REAL_DATA.is_dir(), reason="the real data (../shared/data) is absent")

GEOD = pyproj.Geod(ellps="GRS80")
# The south-west corner of mesh 52380000, and the size of a 250 m cell.
WEST, SOUTH = 138.0, 34 + 2 / 3
WIDTH, HEIGHT = 1 / 320, 1 / 480
POLES = {"model": "fukuoka1996.poles"}
WATER = {"model": "fukuoka1996.water", "constants": {"material": "cast_iron", "diameter_mm": 100}}


def on_earth(geometry):
    """From coordinates counted in 250 m cells to degrees."""
    if isinstance(geometry, str):
        geometry = shapely.from_wkt(geometry)
    return shapely.transform(geometry, lambda cells: cells * [WIDTH, HEIGHT] + [WEST, SOUTH])


def layer(*geometries, **columns):
    return geopandas.GeoDataFrame(columns, geometry=[on_earth(each) for each in geometries], crs=6668)


def km(geometry):
    """Geodesic length of a geometry in cell coordinates."""
    return GEOD.geometry_length(on_earth(geometry)) / 1000


def si_values(size=4):
    """South row first. Every cell differs, and none reaches the water model's cap."""
    return 30 + 40 * np.arange(size * size, dtype=float).reshape(size, size) / size**2


def water_rate(si):
    return (0.025 * si - 0.51) * 0.925


def north_up(rows):
    return rasterio.Affine(WIDTH, 0, WEST, 0, -HEIGHT, SOUTH + rows * HEIGHT)


def raster(values):
    return higai.Raster(values[::-1], north_up(len(values)))


def mesh_frame(values, name="si"):
    row, column = np.indices(values.shape).reshape(2, -1)
    codes = higai.mesh.encode(lat=SOUTH + (row + 0.5) * HEIGHT, lon=WEST + (column + 0.5) * WIDTH, level="250m")
    return pd.DataFrame({"mesh_code": codes, name: values.ravel()})


def write_tiff(path, values, transform, crs=6668, scale=None, offset=None, **options):
    bands = values.reshape(-1, *values.shape[-2:])
    count, height, width = bands.shape
    with rasterio.open(
        path, "w", "GTiff", width, height, count, crs and f"EPSG:{crs}", transform, values.dtype, **options
    ) as file:
        file.write(bands)
        if scale:
            file.scales, file.offsets = [scale], [offset]
    return path


def source(value):
    return {"path": value} if isinstance(value, Path) else {"data": value}


def assessment(features, hazard=None, zones=None, asset=WATER, **keys):
    """One asset, `a`, in one scenario, `s`, with the zone layer `z`."""
    return higai.Assessment(
        scenarios={"s": {"pl": 0, **(hazard or {"si": raster(si_values())})}},
        zones=None if zones is None else {"z": {**source(zones), "code": "code"}},
        assets={"a": {**asset, **source(features), **keys}},
    )


def assess(*arguments, **keys):
    return higai.run(assessment(*arguments, **keys))["s"]


def total(result, column="damage"):
    return result["summary"][column].iloc[0]


def messages(result, kind):
    notices = result["notices"]
    return " | ".join(notices.loc[notices["kind"] == kind, "message"])


def refusal(call, *arguments, **keys):
    with pytest.raises(higai.InputError) as caught:
        call(*arguments, **keys)
    return str(caught.value)


def command(*arguments, cwd=None, env=None):
    line = [sys.executable, "-X", "utf8", "-m", "higai", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, encoding="utf-8", cwd=cwd, env=env, check=False)


def small_study(folder, scenarios=("s",)):
    """An assessment file with two pipes and two zones."""
    folder.mkdir(exist_ok=True)
    pipes = layer(
        "LINESTRING(.5 .5, 3.5 .5)", "LINESTRING(1 1.2, 3 3.5)", material=["CIP", "VP"], diameter_mm=[100, 75]
    )
    pipes.to_file(folder / "pipes.gpkg")
    layer(shapely.box(0, 0, 2, 4), shapely.box(2, 0, 3, 4), code=["01", "02"]).to_file(folder / "zones.geojson")
    mesh_frame(si_values()).to_csv(folder / "si.csv", index=False)
    text = "".join(f'[scenarios.{name}]\nsi = {{ path = "si.csv", mesh = "250m" }}\npl = 0\n' for name in scenarios)
    text += '[zones.towns]\npath = "zones.geojson"\ncode = "code"\n'
    text += '[assets.water]\nmodel = "fukuoka1996.water"\npath = "pipes.gpkg"\n'
    (folder / "assessment.toml").write_text(text, encoding="utf-8")
    return folder / "assessment.toml"


def example_study(name, folder, *edits, extra=""):
    """A copy of one of data/'s studies, with pairs of old and new text replaced."""
    shutil.copytree(ROOT / "data", folder / "data", dirs_exist_ok=True)
    path = folder / "data" / name / "study.toml"
    text = path.read_text(encoding="utf-8")
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    path.write_text(text + extra, encoding="utf-8")
    return path


def study(folder, text, out=None, **options):
    (folder / "study.toml").write_text(text, encoding="utf-8")
    return higai.risk.run_study(folder / "study.toml", out, **options)
