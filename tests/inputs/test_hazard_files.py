"""Hazard as tables, mesh polygons, several files and ShakeMap."""

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from pytest import approx

import higai
from higai_layers import limits
from support import (
    HEIGHT,
    POLES,
    REAL_DATA,
    SOUTH,
    WEST,
    WIDTH,
    assess,
    layer,
    mesh_frame,
    messages,
    needs_real_data,
    north_up,
    raster,
    refusal,
    si_values,
    total,
    write_tiff,
)

SI = si_values()
PIPE = layer("LINESTRING(.1 .2, 3.9 3.7)")
SITE = layer("POINT(.5 .5)")
SLOPES = {"model": "fukuoka1996.slopes", "constants": {"houses": 10}}


def table(tmp_path, text, **keys):
    (tmp_path / "h.csv").write_text(text, encoding="utf-8")
    return {"path": tmp_path / "h.csv", "mesh": "250m", **keys}


def at_site(measure, entry):
    return assess(SITE, {measure: entry}, asset=POLES if measure == "intensity" else SLOPES)


@pytest.mark.parametrize(
    "code", ["5238000011.0", "5.238000011E9", "5238-00-00-11", "5238000011N", "５２３８００００１１", '"5,238,000,011"']
)
def test_mesh_code_spellings(tmp_path, code):
    assert at_site("pga", table(tmp_path, f"CODE,pga\n{code},300\n5238000012,1\n"))["a"]["pga"][0] == 300


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("513583,300", "row 3, column 'code': '513583' is not a possible 250m mesh code"),
        ("5238800011,300", "not a possible"),
        ("5.24E+09,300", "lost digits"),
        (",300", "a blank is not a mesh code"),
        ("5238000011,301", "h.csv, row 2 and h.csv, row 3: mesh 5238000011 has two values"),
        ("5238000012,-1", "row 3, column 'pga': '-1' is not a possible PGA"),
    ],
)
def test_faulty_rows_are_named(tmp_path, row, cause):
    assert cause in refusal(at_site, "pga", table(tmp_path, f"code,pga\n5238000011,300\n{row}\n5238000013,1\n"))


def test_repeats_that_agree_and_a_stated_nodata_mark_pass(tmp_path):
    entry = table(tmp_path, "code,pga\n5238000011,300\n5238000011,300\n5238000012,-1\n", nodata=-1)
    assert at_site("pga", entry)["a"]["pga"][0] == 300


def test_the_level_is_inferred_only_where_the_codes_allow_one(tmp_path):
    assert "250 m or 100 m" in refusal(at_site, "pga", table(tmp_path, "code,pga\n5238000011,300\n", mesh=None))
    hundred = table(tmp_path, "code,pga\n5238000011,300\n5238000005,1\n5238000090,1\n", mesh=None)
    assert at_site("pga", hundred)["mesh"]["mesh_code"][0] == "5238000011"
    assert at_site("pga", table(tmp_path, "code,pga\n52380000,300\n", mesh=None))["mesh"]["mesh_code"][0] == "52380000"


def test_two_far_cells_at_50_m_need_no_raster(tmp_path):
    code = higai.mesh.encode(lat=SITE.geometry.y[0], lon=SITE.geometry.x[0], level="50m")
    entry = table(tmp_path, f"code,pga\n{code},300\n362200000000,1\n685300000000,1\n", mesh="50m")
    assert at_site("pga", entry)["a"]["pga"][0] == 300


@pytest.mark.parametrize(
    ("text", "value"),
    [("6弱", 5.75), ("6-", 5.75), ("６強", 6.25), ("震度6弱", 5.75), ("6L", 5.75), ("6U", 6.25), ("7", 6.75)],
)
def test_intensity_classes(tmp_path, text, value):
    assert (
        at_site("intensity", table(tmp_path, f"code,震度\n5238000011,{text}\n5238000012,4\n"))["a"]["intensity"][0]
        == value
    )


def test_whole_number_intensities_are_ambiguous(tmp_path):
    text = "code,震度\n5238000011,6\n5238000012,5\n"
    assert "either half of its class" in refusal(at_site, "intensity", table(tmp_path, text))
    assert at_site("intensity", table(tmp_path, text, unit="instrumental"))["a"]["intensity"][0] == 6
    assert at_site("intensity", table(tmp_path, text.replace(",5\n", ",5.4\n")))["a"]["intensity"][0] == 6
    assert "either half" in refusal(at_site, "intensity", raster(np.array([[6]])))
    assert "6強" in messages(at_site("intensity", 6), "assumed")


@pytest.mark.parametrize(("unit", "value"), [("g", 0.5), ("%g", 50), ("m/s²", 4.903325)])
def test_pga_units(unit, value):
    entry = {"data": raster(np.array([[float(value)]]))}
    assert "set `unit`" in messages(at_site("pga", entry), "unlikely")
    stated = at_site("pga", {**entry, "unit": unit})
    assert (stated["a"]["pga"][0], messages(stated, "unlikely")) == (approx(490.3325), "")


def test_unlikely_and_impossible_raster_values():
    assert "m/s" in messages(assess(PIPE, {"si": raster(SI / 100)}), "unlikely")
    assert "mesh 5238000011: 101 is not a possible PL" in refusal(assess, PIPE, {"si": 50, "pl": raster(SI * 0 + 101)})


@pytest.mark.parametrize("epsg", [6668, 6676])
@pytest.mark.parametrize("coded", [True, False])
def test_mesh_polygons(tmp_path, epsg, coded):
    row, column = np.indices(SI.shape).reshape(2, -1)
    cells = layer(
        *shapely.box(column, row, column + 1, row + 1), **mesh_frame(SI)[["mesh_code", "si"] if coded else ["si"]]
    )
    cells.to_crs(epsg).to_file(tmp_path / "h.gpkg")
    assert total(assess(PIPE, {"si": tmp_path / "h.gpkg"})) == approx(total(assess(PIPE)))
    cells.loc[3, "geometry"] = cells.geometry[3].centroid.buffer(WIDTH / 5)
    if coded:
        assert total(assess(PIPE, {"si": cells})) == approx(total(assess(PIPE)))
    else:
        assert "position 3: the polygon is not one JIS mesh cell" in refusal(assess, PIPE, {"si": cells})


def test_mesh_codes_on_the_tokyo_datum():
    entry = {"data": mesh_frame(SI), "mesh": "250m", "crs": "EPSG:4301"}
    result = assess(PIPE.set_crs(4301, allow_override=True).to_crs(6668), {"si": entry})
    assert result["a"]["si"][0] == approx(assess(PIPE)["a"]["si"][0], rel=1e-5)


def test_several_files_for_one_measure(tmp_path):
    frame, expected = mesh_frame(SI), approx(total(assess(PIPE)))
    frame[:9].to_csv(tmp_path / "si_1.csv", index=False)
    frame[8:].to_excel(tmp_path / "si_2.xlsx", index=False)
    assert total(assess(PIPE, {"si": {"path": str(tmp_path / "si_*"), "mesh": "250m"}})) == expected
    halves = [
        write_tiff(tmp_path / "s.tif", SI[2::-1], north_up(3)),
        write_tiff(tmp_path / "n.tif", SI[:1:-1], north_up(4)),
    ]
    assert total(assess(PIPE, {"si": halves})) == expected
    write_tiff(halves[1], SI[:1:-1] + 1, north_up(4))
    assert "earlier file" in refusal(assess, PIPE, {"si": halves})


def test_bands(tmp_path):
    path = write_tiff(tmp_path / "h.tif", np.stack([SI * 0, SI[::-1]]), north_up(4))
    assert "several bands" in refusal(assess, PIPE, {"si": path})
    assert total(assess(PIPE, {"si": {"path": path, "band": 2}})) == total(assess(PIPE))


def test_a_national_raster_is_read_in_windows_and_has_a_limit(tmp_path, monkeypatch):
    # 40 GB if it were read whole.
    transform = rasterio.Affine(WIDTH / 10, 0, WEST - 5000 * WIDTH, 0, -HEIGHT / 10, SOUTH + 5000 * HEIGHT)
    options = {"tiled": True, "sparse_ok": True, "nodata": -1, "blockxsize": 1024, "blockysize": 1024, "BIGTIFF": "YES"}
    with rasterio.open(
        tmp_path / "h.tif", "w", "GTiff", 100_000, 100_000, 1, "EPSG:6668", transform, "float32", **options
    ) as file:
        file.write(np.kron(SI[::-1], np.ones((10, 10))), 1, window=((49_960, 50_000), (50_000, 50_040)))
    assert total(assess(PIPE, {"si": tmp_path / "h.tif"})) == approx(total(assess(PIPE)))
    monkeypatch.setattr(limits, "RASTER_CELLS", 10**9)
    assert "over the limit" in refusal(assess, PIPE, {"si": tmp_path / "h.tif"})


SHAKEMAP = """<?xml version="1.0"?><shakemap_grid xmlns="http://earthquake.usgs.gov/eqcenter/shakemap">
<grid_specification lon_min="138.0" lat_min="34.67" lon_max="138.1" lat_max="34.77" nlon="2" nlat="2"/>
<grid_field index="1" name="LON" units="dd"/><grid_field index="2" name="LAT" units="dd"/>
<grid_field index="3" name="MMI" units="intensity"/><grid_field index="4" name="PGA" units="pctg"/>
<grid_data>138.0 34.77 7 10\n138.1 34.77 7 20\n138.0 34.67 7 30\n138.1 34.67 7 40</grid_data></shakemap_grid>"""


def test_shakemap(tmp_path, monkeypatch):
    path = tmp_path / "grid.xml"
    path.write_text(SHAKEMAP)
    assert at_site("pga", path)["a"]["pga"][0] == approx(0.3 * 980.665)
    assert "MMI is not JMA" in refusal(at_site, "intensity", path)
    assert "MMI is not JMA" in refusal(at_site, "pga", {"path": path, "column": "MMI"})
    path.write_text(SHAKEMAP.replace("\n138.1 34.67 7 40", ""))
    assert "do not fit" in refusal(at_site, "pga", path)
    (tmp_path / "other.txt").write_text("40")
    path.write_text(SHAKEMAP.replace("?>", '?><!DOCTYPE a [<!ENTITY x SYSTEM "other.txt">]>').replace(" 40<", " &x;<"))
    assert "entities" in refusal(at_site, "pga", path)
    monkeypatch.setattr(limits, "XML_BYTES", 100)
    assert "over the limit" in refusal(at_site, "pga", path)


@needs_real_data
def test_a_real_shakemap_gives_its_own_nodes_back():
    path = REAL_DATA / "shakemap" / "lomaprieta_grid.xml"
    text = path.read_text()
    names = [part.split('"')[0] for part in text.split('<grid_field index="')[1:] for part in part.split('name="')[1:2]]
    nodes = pd.DataFrame(np.loadtxt(text.split("<grid_data>")[1].split("<")[0].splitlines()), columns=names)[::97]
    result = assess(nodes[["LON", "LAT"]], {"pga": path}, asset=SLOPES, angles="degrees")
    assert result["a"]["pga"].tolist() == approx((nodes["PGA"] * 9.80665).tolist())
