"""Control characters in users' text stay out of the documents that higai writes."""

import io
import sqlite3
import sys
import tomllib
import zipfile
from contextlib import closing
from xml.etree.ElementTree import fromstring

import numpy as np
import pytest
import rasterio
import shapely

import higai
from higai.draft.lines import comment, line
from higai.inputs.toml_file import parse_toml
from higai_layers.grid import Grid
from higai_layers.write.geotiff import write_geotiff
from support import command, layer, small_study

ODD = "a\x01\x1b\x7f\x85\ufffeb"
SHOWN = "a\ufffd\ufffd\ufffd\ufffd\ufffdb"


def test_project_styles_and_reports(tmp_path):
    path = small_study(tmp_path)
    layer(shapely.box(0, 0, 4, 4), code=[ODD]).to_file(tmp_path / "zones.geojson")
    path.write_text(r'title = "a\u0001\u001b\u007f\u0085\ufffeb"' + "\n" + path.read_text())
    higai.run(path, out=tmp_path / "out")
    assert command("report", tmp_path / "out").returncode == 0

    with closing(sqlite3.connect(tmp_path / "out" / "s.gpkg")) as connection:
        styles = [fromstring(style) for (style,) in connection.execute("SELECT styleQML FROM layer_styles")]
        (project,) = connection.execute("SELECT content FROM qgis_projects").fetchone()
    assert styles
    with zipfile.ZipFile(io.BytesIO(bytes.fromhex(project))) as archive:
        assert SHOWN in fromstring(archive.read("project.qgs")).findtext("title")
    with zipfile.ZipFile(tmp_path / "out" / "report.xlsx") as archive:
        texts = ["".join(fromstring(archive.read(name)).itertext()) for name in archive.namelist()]
    assert SHOWN in "".join(texts)
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert SHOWN in page
    assert not set(ODD[1:-1]) & set(page)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems take no such file name")
def test_file_names_in_another_encoding(tmp_path):
    path = small_study(tmp_path)
    (tmp_path / "si.csv").rename(tmp_path / "si\udc83.csv")
    path.write_text(path.read_text().replace("si.csv", "si*.csv"))
    result = higai.run(path.rename(tmp_path / "a\udc83.toml"), out=tmp_path / "out")["s"]
    assert "si\ufffd.csv" in result["provenance"]["name"].tolist()


def test_geotiff_metadata(tmp_path):
    grid = Grid.jis("1km")
    keys = grid.keys_at(np.array([135.0]), np.array([35.0]))
    write_geotiff(tmp_path / "a.tif", grid, keys, {ODD: np.ones(1)}, description=f"{ODD}\udc83")
    with rasterio.open(tmp_path / "a.tif") as file:
        assert file.descriptions == (SHOWN,)
        assert file.tags()["TIFFTAG_IMAGEDESCRIPTION"] == f"{SHOWN}\ufffd"


def test_a_draft_reads_back():
    entries = {"path": f"{ODD}\n.csv", ODD: "\\n\\u0001"}
    lines = [line(key, value, remark=ODD) for key, value in entries.items()]
    text = "\n".join([comment(f"{ODD}\nx\udc83"), *lines])
    assert tomllib.loads(text.encode().decode()) == entries
    assert parse_toml(text, "a.toml") == entries
