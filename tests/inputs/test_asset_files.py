"""Asset layers in every format, CRS and state of repair."""

import json
import zipfile

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx

from support import POLES, assess, layer, messages, raster, refusal, total

LEDGER = {"model": "fukuoka1996.water"}
NAMES = ["髙橋①", "㈱表ソ"]
PIPES = layer(
    "LINESTRING(.1 .2, 3.9 2.7)",
    "MULTILINESTRING((1.5 3.5, 2.5 3.2), (3.1 1.1, 3.3 .3))",
    material=["普通鋳鉄管", "VP"],
    diameter_mm=[100, 75],
    name=NAMES,
)
# Short segments, so that they are the same lines in every projection.
PIPES.geometry = shapely.segmentize(PIPES.geometry.array, 5e-4)
SITES = layer("POINT(.5 .5)", "POINT(3.5 2.5)", "POINT(1.5 3.5)")
SHAKING = {"intensity": raster(np.array([[5.0, 5.7, 6.2, 6.2], [5.7] * 4, [5, 5, 5, 6.2], [5, 5.7, 5, 5]]))}
SITE_RATES = [0, 0.0049 * 0.99, 0.0013 * 0.98]


@pytest.fixture(scope="module")
def expected():
    return approx(assess(PIPES, asset=LEDGER)["a"]["damage"].tolist(), rel=1e-5)


def damages(path, **keys):
    found = assess(path, asset=LEDGER, **keys)["a"]
    assert found["name"].tolist() == NAMES
    return found["damage"].tolist()


def write(path, frame=PIPES, **options):
    if path.suffix == ".parquet":
        frame.to_parquet(path, **options)
    elif path.suffix in (".csv", ".xlsx"):
        table = frame.to_wkt(rounding_precision=-1)
        (table.to_csv if path.suffix == ".csv" else table.to_excel)(path, index=False)
    else:
        frame.to_file(path, **options, **({"SPATIAL_INDEX": "NO"} if path.suffix == ".fgb" else {}))
    return path


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "fgb", "parquet", "gdb", "csv", "xlsx"])
def test_formats_agree(tmp_path, expected, suffix):
    (tmp_path / "水道 台帳").mkdir()
    options = {"driver": "OpenFileGDB", "promote_to_multi": True} if suffix == "gdb" else {}
    assert damages(write(tmp_path / "水道 台帳" / f"配水管.{suffix}", **options)) == expected


@pytest.mark.parametrize("epsg", [2450, 6676, 4612, 4326, 3857, 4301, 30168])
def test_crss_agree(tmp_path, expected, epsg):
    result = assess(write(tmp_path / "a.gpkg", PIPES.to_crs(epsg)), asset=LEDGER)
    assert result["a"]["damage"].tolist() == expected
    assert result["a"].crs.to_epsg() == epsg
    assert ("stated accuracy" in messages(result, "datum")) == (epsg in (4301, 30168))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("encoding", "cpg"), [("cp932", None), ("cp932", "Shift_JIS"), ("cp932", "UTF-8"), ("utf-8", None)]
)
def test_shapefile_text_survives_a_missing_or_wrong_cpg(tmp_path, expected, encoding, cpg):
    path = write(tmp_path / "a.shp", encoding=encoding)
    path.with_suffix(".cpg").write_text(cpg) if cpg else path.with_suffix(".cpg").unlink()
    assert damages(path) == expected


@pytest.mark.filterwarnings("ignore")
def test_a_field_name_cut_in_mid_character(tmp_path, expected):
    path = write(tmp_path / "a.shp", PIPES.rename(columns={"material": "XXXXXXXXXX"}), encoding="cp932")
    dbf = path.with_suffix(".dbf")
    dbf.write_bytes(dbf.read_bytes().replace(b"XXXXXXXXXX", "A配水管材質名".encode("cp932")[:10]))
    assert damages(path, columns={"material": "A配水管材質名"}) == expected


@pytest.mark.filterwarnings("ignore")
def test_zipped_shapefile_with_cp932_names_in_a_subfolder(tmp_path, expected):
    write(tmp_path / "a.shp", encoding="cp932")
    with zipfile.ZipFile(tmp_path / "z.zip", "w") as archive:
        for part in tmp_path.glob("a.*"):
            archive.write(part, f"../FOLD/NAME{part.suffix}")
    packed = (tmp_path / "z.zip").read_bytes()
    (tmp_path / "z.zip").write_bytes(packed.replace(b"FOLD/NAME", "台帳/表示".encode("cp932")))
    assert damages(tmp_path / "z.zip", layer="表示") == damages(tmp_path / "z.zip") == expected


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("suffix", ["shp", "dbf", "gpkg", "fgb", "geojson", "parquet", "xlsx"])
def test_a_file_cut_short_is_refused(tmp_path, suffix):
    path = write(tmp_path / f"a.{suffix.replace('dbf', 'shp')}")
    part = path.with_suffix(f".{suffix}")
    part.write_bytes(part.read_bytes()[: -5000 if suffix == "gpkg" else -40])
    assert "a." in refusal(assess, path, asset=LEDGER)


@pytest.mark.filterwarnings("ignore")
def test_no_crs_names_the_plane_zone_that_fits(tmp_path, expected):
    plane = PIPES.to_crs(6676)
    write(tmp_path / "a.shp", plane).with_suffix(".prj").unlink()
    (tmp_path / "a.geojson").write_bytes(json.dumps(plane.__geo_interface__, ensure_ascii=False).encode("cp932"))
    write(tmp_path / "a.csv", plane)
    write(tmp_path / "a.gpkg", plane.set_crs(None, allow_override=True))
    for suffix in ("shp", "geojson", "csv", "gpkg"):
        assert 'crs = "EPSG:6676" (plane zone 8)' in refusal(damages, tmp_path / f"a.{suffix}")
        assert damages(tmp_path / f"a.{suffix}", crs="EPSG:6676") == expected


def test_several_layers_need_a_name(tmp_path, expected):
    write(tmp_path / "a.gpkg", layer="mains")
    write(tmp_path / "a.gpkg", SITES, layer="valves")
    assert "mains, valves" in refusal(damages, tmp_path / "a.gpkg")
    assert damages(tmp_path / "a.gpkg", layer="mains") == expected


def poles(tmp_path, columns, hazard=SHAKING, **keys):
    pd.DataFrame(columns).to_csv(tmp_path / "p.csv", index=False)
    return assess(tmp_path / "p.csv", hazard, asset=POLES, **keys)


@pytest.mark.parametrize("order", ["XY", "YX"])
def test_x_and_y_are_decided_by_the_hazard(tmp_path, order):
    plane = SITES.to_crs(6676).geometry
    columns = dict(zip(order, (plane.x, plane.y), strict=True))
    result = poles(tmp_path, columns, crs="EPSG:6676")
    assert result["a"]["rate"].tolist() == approx(SITE_RATES)
    assert f"'{order[0]}' was read as" in messages(result, "axes")
    assert "EPSG:6676" in refusal(poles, tmp_path, columns)
    assert "may point north" in refusal(poles, tmp_path, columns, {"intensity": 6.2}, crs="EPSG:6676")
    stated = poles(tmp_path, columns, {"intensity": 6.2}, crs="EPSG:6676", coordinates=list(order))
    assert stated["a"].geometry.x.tolist() == approx(plane.x.tolist())


def test_swapped_latitude_and_longitude(tmp_path):
    lon, lat = SITES.geometry.x, SITES.geometry.y
    result = poles(tmp_path, {"緯度": lon, "経度": lat})
    assert result["a"]["rate"].tolist() == approx(SITE_RATES)
    assert "'緯度' was read as the eastward" in messages(result, "axes")
    assert "row 4" in refusal(poles, tmp_path, {"lat": [*lat[:2], lon[2]], "lon": [*lon[:2], lat[2]]})
    flipped = geopandas.GeoDataFrame(geometry=shapely.points(lat, lon), crs=6668)
    assert "swapped" in refusal(assess, flipped, SHAKING, asset=POLES)


def spelt(degrees, form):
    return [
        form.format(int(value), int(value * 60 % 60), value * 3600 % 60, value * 60 % 60, value * 360_000 % 6000)
        for value in degrees
    ]


@pytest.mark.parametrize(
    ("form", "angles"),
    [("{0}°{1}′{2:.2f}″", None), ("{0}度{1}分{2:.2f}秒", None), ("{0}.{1:02}{4:04.0f}", "dd.mmss")],
)
def test_degrees_minutes_and_seconds(tmp_path, form, angles):
    columns = {"lat": spelt(SITES.geometry.y, form), "lon": spelt(SITES.geometry.x, form)}
    assert poles(tmp_path, columns, angles=angles)["a"]["rate"].tolist() == approx(SITE_RATES)
    if angles:
        assert "degrees and minutes" in refusal(poles, tmp_path, columns)


def test_packed_seconds_are_noticed_even_where_the_hazard_cannot_tell(tmp_path):
    lon, lat = np.random.default_rng(1).uniform([138, 34.7], [138.3, 35], (60, 2)).T
    packed = {"lat": spelt(lat, "{0}.{1:02}{4:04.0f}"), "lon": spelt(lon, "{0}.{1:02}{4:04.0f}")}
    assert "never reach 60" in refusal(poles, tmp_path, packed, {"intensity": 6.2})
    assert total(poles(tmp_path, {"lat": lat, "lon": lon}, {"intensity": 6.2}), "quantity") == 60


def test_blank_and_zero_coordinates_are_unassessed(tmp_path):
    found = poles(
        tmp_path, {"id": [1, 2, 3], "lat": [SITES.geometry.y[1], None, 0], "lon": [SITES.geometry.x[1], None, 0]}
    )
    assert found["a"]["status"].tolist() == ["assessed", "no_geometry", "no_geometry"]


def test_spellings_of_diameters_and_materials():
    materials = ["ﾀﾞｸﾀｲﾙ鋳鉄管", " dip ", "ＤＣＩＰ", "Ductile Iron", "ダクタイル　鋳鉄管", "DIP", "DIP"]
    diameters = ["φ400", "400mm", "４００", "400A", "Φ1,000 mm", "0", None]
    pipes = layer(*["LINESTRING(0 0, 1 1)"] * 7, material=materials, diameter_mm=diameters)
    assert assess(pipes, asset=LEDGER, unknown="skip")["a"]["cp"].tolist() == approx(
        [0.1] * 5 + [np.nan] * 2, nan_ok=True
    )
    assert "unit" in messages(assess(pipes[:1].assign(diameter_mm=0.15), asset=LEDGER), "unlikely")


def test_awkward_columns_are_kept():
    columns = {
        "fid": [7, 7],
        "FID": ["a", "b"],
        "geom": [1, 2],
        "Damage": ["x", "y"],
        "city": ["01100", "222127"],
        'a"b': [[1], [2, 3]],
    }
    pipes = PIPES.assign(**columns, year=pd.array([1970, None], "Int64"), note=["=1+1", "<script>"])
    result = assess(pipes, asset=LEDGER)
    found = result["a"]
    kept = found[["fid_source", "FID (2)", "geom_source", "Damage_source", "city", 'a"b']]
    assert kept.iloc[0].tolist() == [7, "a", 1, "x", "01100", "[1]"]
    assert found["year"].tolist() == [1970, pd.NA]
    assert found["note"].tolist() == ["=1+1", "<script>"]
    assert "fid → fid_source" in messages(result, "renamed")
