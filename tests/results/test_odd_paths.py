"""Characters that GDAL's bindings take for parts of a URL are ordinary ones in a path."""

import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyogrio.util
import pytest
import shapely

import higai
from higai.demo import write_demo
from higai_layers.gdal_paths import gdal_path
from qgis_support import in_qgis
from support import ROOT, WATER, example_study, km, layer, north_up, small_study, water_rate, write_tiff

MIXED = "x.zip!重要;No#1 100%25 [a]&'{b}'"
PLACES = [(MIXED, suffix) for suffix in ("gpkg", "shp", "fgb", "geojson", "tab", "gdb", "parquet", "zip")]
PLACES += [("x.zip", "shp")]
if sys.platform != "win32":
    PLACES += [("what?a=1", "gpkg"), ("zip:", "shp"), ("file:", "gpkg"), ("file:", "parquet"), ("GPKG:a", "gpkg")]


@pytest.fixture
def odd(request, tmp_path, monkeypatch):
    """A relative path, since only that can start like a URL. The temporary folder is inside it."""
    monkeypatch.chdir(tmp_path)
    folder = Path(request.param)
    (folder / "temp").mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / folder / "temp"))
    return folder


@pytest.mark.parametrize(("odd", "suffix"), PLACES, indirect=["odd"])
def test_inputs_and_results_may_lie_anywhere(odd, suffix, tmp_path):
    plain = tmp_path / "plain"
    plain.mkdir()
    line = shapely.LineString([(0.5, 0.5), (3.5, 0.5)])
    pipes = layer(line, name=["a"])
    if suffix == "parquet":
        pipes.to_parquet(plain / "p.parquet")
    elif suffix == "zip":
        pipes.to_file(plain / "p.shp")
        shutil.move(shutil.make_archive(tmp_path / "p", "zip", plain), plain)
    else:
        pipes.to_file(plain / f"p.{suffix}", driver="OpenFileGDB" if suffix == "gdb" else None)
    write_tiff(plain / "p.tif", np.full((4, 4), 60.0), north_up(4))
    for file in plain.iterdir():
        file.rename(odd / f"a!b;c{file.suffix}")
    (odd / "a.toml").write_text(
        f'[scenarios."M7!x;y"]\nsi = "a!b;c.tif"\npl = 0\n[assets.water]\nmodel = "{WATER["model"]}"\n'
        f'path = "a!b;c.{suffix}"\nconstants = {{ material = "cast_iron", diameter_mm = 100 }}\n'
    )

    higai.run(odd / "a.toml", odd / "out")

    result = higai.load(odd / "out")["M7!x;y"]
    expected = km(line) * water_rate(60)
    assert result["water"]["damage"].sum() == pytest.approx(expected, rel=1e-3)
    result.to_geotiff(odd / "out" / "m!a;p.tif")
    assert {path.name for path in (odd / "out").iterdir()} == {"M7!x;y.gpkg", "summary.csv", "m!a;p.tif"}
    assert {path.name for path in tmp_path.iterdir()} == {"plain", odd.name}


def test_a_scenarios_name_cannot_reach_an_input(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = small_study(tmp_path, ['"M7!pipes"', "other"])
    before = (tmp_path / "pipes.gpkg").read_bytes()
    results = higai.run(path, "out")
    assert (tmp_path / "pipes.gpkg").read_bytes() == before
    assert len(results["M7!pipes"]["water"]) == 2


def test_a_study_may_write_anywhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = tmp_path / "重要!a;b"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    higai.risk.run_study(example_study("sewer-risk", folder), folder / "out")
    assert len(list((folder / "out").glob("*.gpkg"))) == 1


def test_the_demo_may_lie_anywhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_demo(Path("重要!a;b"))
    assert [path.name for path in tmp_path.iterdir()] == ["重要!a;b"]
    assert len(list(Path("重要!a;b/inputs").iterdir())) == 10


def test_qgis_finds_the_layers_of_the_project(tmp_path):
    out = tmp_path / "重要!a;b 100%"
    higai.run(small_study(tmp_path, ['"M7!a;b"']), out)
    project = in_qgis("project", out / "M7!a;b.gpkg")
    layers = [each for group in project["groups"].values() for each in group]
    assert layers
    assert all(each["valid"] for each in layers)


def test_the_users_own_calls_to_pyogrio_are_parsed_as_before():
    gdal_path(Path("a!b"))
    assert pyogrio.util.vsi_path("zip://a.zip!b.shp") == "/vsizip/a.zip/b.shp"


def test_rasters_are_opened_in_one_place():
    sources = [*(ROOT / "layers").rglob("*.py"), *(ROOT / "pipeline").rglob("*.py")]
    callers = [path.name for path in sources if "rasterio.open(" in path.read_text(encoding="utf-8")]
    assert callers == ["gdal_setup.py"]
