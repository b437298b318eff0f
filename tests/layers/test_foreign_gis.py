"""The variables that PostGIS or OSGeo4W leave. Each test needs a new process, as the libraries read them once."""

import json
import os
import shutil
import sqlite3
import struct
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import rasterio

from support import north_up, write_tiff

RASTERIO_DATA = Path(rasterio.__file__).with_name("proj_data")
pytestmark = pytest.mark.skipif(not RASTERIO_DATA.is_dir(), reason="rasterio is not from a wheel")

PROGRAM = """
import json, os, pathlib
{first}
before = dict(os.environ)
import higai, numpy, pyproj
from higai_layers.crs import Projection
from higai_layers.grid import Grid
from higai_layers.read.cells.geotiff import open_geotiff
from higai_layers.write.geotiff import write_geotiff
import pyogrio

grid = Grid.jis("250m")
lon, lat = numpy.array([138.4]), numpy.array([34.9])
write_geotiff(pathlib.Path("new.tif"), grid, grid.keys_at(lon, lat), dict(a=numpy.ones(1)))
with open_geotiff(pathlib.Path("tokyo.tif")) as dataset:
    crs = pyproj.CRS(dataset.crs.to_wkt())
new_lon, new_lat = Projection.of(crs).to_lonlat(lon, lat)
assert before.items() <= os.environ.items()
print(json.dumps([(new_lon - lon).item() * 3600, (new_lat - lat).item() * 3600]))
"""


@pytest.fixture
def foreign(tmp_path):
    """Another installation, with an older database and a plugin that cannot be loaded."""
    folder = tmp_path / "postgis"
    folder.mkdir()
    shutil.copyfile(RASTERIO_DATA / "proj.db", folder / "proj.db")
    with closing(sqlite3.connect(folder / "proj.db")) as connection, connection:
        connection.execute("UPDATE metadata SET value = 0 WHERE key = 'DATABASE.LAYOUT.VERSION.MINOR'")
    for suffix in ("so", "dll", "dylib"):
        (folder / f"gdal_Other.{suffix}").write_bytes(b"for another GDAL")
    write_tiff(tmp_path / "tokyo.tif", np.ones((4, 4)), north_up(4), crs=4301)
    return folder


def shift_seconds(folder, variables, first=""):
    """East and north, from a Tokyo Datum raster to JGD2011."""
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM.format(first=first)],
        capture_output=True,
        text=True,
        cwd=folder.parent,
        env=os.environ | dict.fromkeys(variables, str(folder)),
        check=False,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)


@pytest.mark.parametrize(
    ("variables", "first"),
    [(["PROJ_LIB", "GDAL_DATA", "GDAL_DRIVER_PATH"], ""), (["PROJ_DATA"], "import pyogrio, pyproj, rasterio")],
)
def test_a_raster_keeps_its_datum(foreign, variables, first):
    # The usual approximation, from the position alone, gives 11.1 seconds west and 11.9 north.
    assert shift_seconds(foreign, variables, first) == pytest.approx([-11.1, 11.9], abs=0.2)
    with rasterio.open(foreign.parent / "new.tif") as written:
        assert written.crs.to_epsg() == 6668


def write_uniform_grid(path, *, west_s, north_s):
    """NTv2, with four nodes around Japan. Its angles are in seconds, and its longitudes run west."""
    entries = [("NUM_OREC", 11), ("NUM_SREC", 11), ("NUM_FILE", 1), ("GS_TYPE", "SECONDS"), ("VERSION", "NTv2.0")]
    entries += [("SYSTEM_F", "TOKYO"), ("SYSTEM_T", "JGD2000")]
    entries += [(name, 6378137.0) for name in ("MAJOR_F", "MINOR_F", "MAJOR_T", "MINOR_T")]
    entries += [("SUB_NAME", "ALL"), ("PARENT", "NONE"), ("CREATED", ""), ("UPDATED", "")]
    degrees = {"S_LAT": 20, "N_LAT": 50, "E_LONG": -150, "W_LONG": -120, "LAT_INC": 30, "LONG_INC": 30}
    entries += [(name, value * 3600.0) for name, value in degrees.items()]
    entries += [("GS_COUNT", 4)]
    content = b""
    for name, value in entries:
        content += name.ljust(8).encode()
        if isinstance(value, str):
            content += value.ljust(8).encode()
        else:
            content += struct.pack("<d" if isinstance(value, float) else "<q", value)
    path.write_bytes(content + struct.pack("<4f", north_s, west_s, 0, 0) * 4)


@pytest.mark.parametrize(("variable", "first"), [("PROJ_LIB", ""), ("PROJ_DATA", "import pyproj; pyproj.CRS(4301)")])
def test_a_japanese_grid_there_is_used(foreign, variable, first):
    write_uniform_grid(foreign / "tky2jgd.gsb", west_s=10, north_s=13)
    assert shift_seconds(foreign, [variable], first) == pytest.approx([-10, 13], abs=1e-3)
