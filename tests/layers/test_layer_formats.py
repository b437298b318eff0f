"""Vector files as offices and portals produce them."""

import datetime
import decimal
import json
import sqlite3
import struct
import zipfile
from contextlib import closing

import geopandas
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pyogrio
import pyogrio.raw
import pytest
import shapely
from pytest import approx

import higai
from higai_layers.accounts import Fate
from higai_layers.crs import Projection
from higai_layers.overlay.shapes import Shapes, to_geometries
from higai_layers.read.features import is_table, open_table, open_unplaced
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.vectors.domains import geodatabase_domains
from higai_layers.read.vectors.gdal import spatial_layers
from higai_layers.read.vectors.times import with_own_times
from higai_layers.read.vectors.zipped import zipped_datasets
from higai_layers.write.geopackage import storable, write_table
from support import refusal

pytestmark = pytest.mark.filterwarnings("ignore")
NAMES = ["髙橋①", "㈱表", "ソ", "a"]
POINT = {"type": "Point", "coordinates": [139, 35]}


def sites(**columns):
    frame = pd.DataFrame(columns or {"name": NAMES})
    return geopandas.GeoDataFrame(frame, geometry=shapely.points(139 + frame.index / 100, 35), crs=6668)


def saved(path, frame=None, **options):
    frame = sites() if frame is None else frame
    frame.to_parquet(path) if path.suffix == ".parquet" else frame.to_file(path, **options)
    return path


def read(path, columns=None, reading=None, **keys):
    with reading or ReadContext() as context:
        return open_unplaced(Source(path.name, path, **keys), context).whole(columns)


def values(path, columns=None, **keys):
    return read(path, columns, **keys).table.data.to_pydict()


def sql(path, script):
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.executescript(script)


def geojson(path, properties, **members):
    features = [{"type": "Feature", "properties": each, "geometry": POINT} for each in properties]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features, **members}))
    return path


def zipped(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def with_domain(path, codes, domain):
    rows = ", ".join(f"('d', 'enum', '{code}', '{description}')" for code, description in domain.items())
    sql(
        saved(path, sites(kind=codes), layer="t"),
        f"""CREATE TABLE gpkg_data_columns (table_name, column_name, name, title, description, mime_type,
            constraint_name);
        CREATE TABLE gpkg_data_column_constraints (constraint_name, constraint_type, value TEXT, min, min_is_inclusive,
            max, max_is_inclusive, description TEXT);
        INSERT INTO gpkg_data_columns (table_name, column_name, constraint_name) VALUES ('t', 'kind', 'd');
        INSERT INTO gpkg_data_column_constraints (constraint_name, constraint_type, value, description)
            VALUES {rows}""",
    )
    return path


@pytest.mark.parametrize("codes", [[1, 2, 7], [101, 5000, 150], [1.0, 2.5, 7.0], ["01", "B", "7"]])
def test_codes_are_read_as_their_domain_describes_them(tmp_path, codes):
    path = with_domain(tmp_path / "a.gpkg", codes, {codes[0]: "75", codes[1]: "400"})
    reading = ReadContext()
    found = read(path, reading=reading).table.data.to_pydict()
    assert found == {"kind": ["75", "400", None], "kind_code": codes}
    assert [notice.examples for notice in reading.notices if notice.warning] == [("3",)]


def test_a_domain_that_repeats_its_codes_changes_nothing(tmp_path):
    path = with_domain(tmp_path / "a.gpkg", [75, 125], {75: "φ75", 100: "100 mm"})
    assert values(path) == {"kind": [75, 125]}


def test_domains_of_a_geodatabase(tmp_path, monkeypatch):
    definitions = [
        "<D><DomainName>d</DomainName><CodedValue><Name>75</Name><Code>101</Code></CodedValue></D>",
        "<C><Name>t</Name><GPFieldInfoEx><Name>kind</Name><DomainName>d</DomainName></GPFieldInfoEx></C>",
    ]
    monkeypatch.setattr(pyogrio, "read_arrow", lambda *_, **__: (None, pa.table({"Definition": definitions})))
    assert geodatabase_domains(tmp_path, "t", "a") == {"kind": {"101": "75"}}


def test_geojson_properties_survive(tmp_path):
    first = {"ID": 1, "id": 5, "size": 100, "type": "link", "big": 2**70, "note": "<OGRVRTDataSource>", "crs": "url"}
    path = geojson(tmp_path / "a.geojson", [first, {**first, "id": 6, "size": "φ100"}])
    found = read(path).table
    assert found.numbers("size", affixes=["φ"]).tolist() == [100, 100]
    assert [found.texts(name)[0] for name in ("type", "big", "note")] == ["link", str(2**70), first["note"]]
    assert values(path, ["id (2)", "size"]) == {"id (2)": [5, 6], "size": ["100", "φ100"]}
    assert values(path, ["ID"]) == {"ID": [1, 1]}


@pytest.mark.parametrize("key", ['"crs":', '"CRS" :', r'"\u0063rs":', "'crs':", '"crs"/**/:'])
@pytest.mark.parametrize("kind", ["link", "URL", r"\u006cink"])
def test_a_linked_crs_is_refused_however_far_in(tmp_path, key, kind):
    path = geojson(tmp_path / "a.geojson", [{"pad": "x" * 100_000}])
    path.write_text(path.read_text()[:-1] + f', {key} {{"properties": {{"href": "a.prj"}}, "type": "{kind}"}}}}')
    assert "never followed" in refusal(read, path)


def surface(kind, faces, order="<"):
    """A TIN (16) or polyhedral surface (15) with Z, as WKB."""
    face_kind = 1017 if kind == 16 else 1003
    content = struct.pack(f"{order}BII", order == "<", 1000 + kind, len(faces))
    for face in faces:
        ring = np.array([*face, face[0]], dtype=f"{order}f8")
        content += struct.pack(f"{order}BIII", order == "<", face_kind, 1, len(ring)) + ring.tobytes()
    return content


# A square of side 2: its roof, half its floor, and a wall.
FACES = [
    [(0, 0, 3), (2, 0, 3), (2, 2, 3)],
    [(0, 0, 3), (2, 2, 3), (0, 2, 3)],
    [(0, 0, 0), (2, 0, 0), (0, 2, 0)],
    [(0, 0, 0), (2, 0, 0), (2, 0, 3)],
]


@pytest.mark.parametrize("declared", ["GEOMETRY", "TIN", "POLYHEDRALSURFACE"])
def test_surfaces_become_footprints(tmp_path, declared):
    collection = struct.pack("<BII", 1, 1007, 2) + surface(15, FACES[2:]) + surface(16, FACES[:2])
    shapes = np.array([surface(16, FACES), None, surface(15, FACES), collection], dtype=object)
    path = tmp_path / "a.gpkg"
    pyogrio.raw.write(path, shapes, [], [], geometry_type="Unknown", crs="EPSG:6677")
    sql(path, f"UPDATE gpkg_geometry_columns SET z = 1, geometry_type_name = '{declared}'")
    assert spatial_layers(path) == ["a"]
    assert shapely.area(to_geometries(read(path).geometry)).tolist() == approx([4, np.nan, 4, 4], nan_ok=True)


def test_a_solid_stored_as_a_multipolygon_counts_as_its_footprint():
    solid = shapely.MultiPolygon([shapely.Polygon(face) for face in FACES])
    shapes = Shapes.from_geometries(np.array([solid]), Projection())
    assert shapely.area(shapes.polygons).sum() == approx(4)


def test_geoparquet_with_no_stated_encoding_and_big_endian_surfaces(tmp_path):
    geo = {"primary_column": "g", "columns": {"g": {}}}
    table = pa.table({"g": [surface(16, FACES, ">")]}).replace_schema_metadata({"geo": json.dumps(geo)})
    pyarrow.parquet.write_table(table, tmp_path / "a.parquet")
    assert to_geometries(read(tmp_path / "a.parquet").geometry)[0].equals(shapely.box(0, 0, 2, 2))


@pytest.mark.parametrize("cached", [0, 3, 10, 20])
def test_a_stale_count_is_ignored(tmp_path, cached):
    path = saved(tmp_path / "a.gpkg", sites(n=range(10)), SPATIAL_INDEX="NO")
    sql(path, f"DELETE FROM a WHERE n IN (2, 3, 4); UPDATE gpkg_ogr_contents SET feature_count = {cached}")
    layer = open_unplaced(Source("a", path), ReadContext())
    assert [n for batch in layer.read(2, None) for n in batch.table.data["n"].to_pylist()] == [0, 1, 5, 6, 7, 8, 9]
    assert layer.count == layer.account.row_count == 7


@pytest.mark.parametrize(("suffix", "records"), [(".shp", ".dbf"), (".mif", ".mid")])
@pytest.mark.parametrize("count", [2, 6])
def test_shapes_and_records_must_pair(tmp_path, suffix, records, count):
    path = saved(tmp_path / f"a{suffix}", sites(n=range(4)))
    other = saved(tmp_path / f"b{suffix}", sites(n=range(count)))
    other.with_suffix(records).replace(path.with_suffix(records))
    assert f"4 shapes but {count} records in a{records}" in refusal(read, path)


@pytest.mark.parametrize(("suffix", "records", "number"), [(".shp", ".dbf", "1"), (".tab", ".dat", "2")])
def test_deleted_rows_are_accounted_for(tmp_path, suffix, records, number):
    path = saved(tmp_path / f"a{suffix}", sites(n=list("abcd")))
    content = bytearray(path.with_suffix(records).read_bytes())
    header_bytes, record_bytes = struct.unpack_from("<HH", content, 8)
    content[header_bytes + record_bytes] = ord("*")
    path.with_suffix(records).write_bytes(content)
    if suffix == ".tab":
        ids = path.with_suffix(".id").read_bytes()
        path.with_suffix(".id").write_bytes(ids[:4] + bytes(4) + ids[8:])
    table = read(path).table
    assert table.texts("n") == list("acd")
    assert (table.account.row_count, table.account.shares[Fate.DELETED].examples) == (4, (number,))


@pytest.mark.parametrize("suffix", [".tab", ".mif"])
@pytest.mark.parametrize(("codec", "charset"), [("cp932", "WindowsJapanese"), ("cp932", "Neutral"), ("utf-8", "UTF-8")])
def test_mapinfo_text(tmp_path, suffix, codec, charset):
    path = saved(tmp_path / f"a{suffix}", sites(XXXX=NAMES), encoding=codec)
    header = path.read_bytes().replace(b"XXXX", "表示名".encode(codec)).replace(b"Neutral", charset.encode())
    path.write_bytes(header)
    assert not is_table(Source("a", path))
    assert values(path) == values(path, ["表示名"]) == {"表示名": NAMES}
    parts = {part.name: part.read_bytes() for part in tmp_path.glob("a.*")}
    assert values(zipped(tmp_path / "z.zip", parts)) == {"表示名": NAMES}


def test_a_blank_number_in_a_mid_is_unknown(tmp_path):
    path = saved(tmp_path / "a.mif", sites(n=[1, 2], x=[1.5, 2.5], s=["a", "b"]))
    path.with_suffix(".mid").write_text('1,,"a"\n,2.5,"b"\n')
    assert values(path) == {"n": [1, None], "x": [None, 2.5], "s": ["a", "b"]}


@pytest.mark.parametrize("part", [".dat", ".map", ".id"])
def test_a_mapinfo_table_cut_short_is_refused(tmp_path, part):
    path = saved(tmp_path / "a.tab", sites(n=range(500)))
    content = path.with_suffix(part).read_bytes()
    path.with_suffix(part).write_bytes(content[: len(content) // 2])
    assert "again" in refusal(read, path)


def test_mapinfo_that_points_elsewhere_is_refused(tmp_path):
    path = saved(tmp_path / "a.tab", sites(n=[1]))
    path.write_bytes(path.read_bytes() + b'begin_metadata\n"\\IsSeamless" = "TRUE"\nend_metadata\n')
    assert "seamless" in refusal(read, path)
    path.write_text("lat\tlon\n35\t139\n")
    assert is_table(Source("a", path))


KML = """<?xml version="1.0" encoding="Shift_JIS"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>台帳</name>
<Folder><name>管</name><Placemark><name>髙</name>
<ExtendedData><Data name="口径"><value>100</value></Data></ExtendedData>
<MultiGeometry><LineString><coordinates>139,35,0 139.1, 35</coordinates></LineString>
<LineString><coordinates>139,36 139,36.2</coordinates></LineString></MultiGeometry></Placemark></Folder>
<Folder><name>池</name><Placemark><ExtendedData><SchemaData><SimpleData name="口径">75</SimpleData></SchemaData>
</ExtendedData><Polygon><outerBoundaryIs><LinearRing><coordinates>0,0 4,0 4,4 0,4</coordinates></LinearRing>
</outerBoundaryIs><innerBoundaryIs><LinearRing><coordinates>1,1 2,1 2,2 1,2 1,1</coordinates></LinearRing>
</innerBoundaryIs></Polygon></Placemark></Folder></Document></kml>"""


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "cp932", "utf-16"])
def test_kml_and_kmz(tmp_path, codec):
    (tmp_path / "a.kml").write_text(KML, codec)
    for path in (tmp_path / "a.kml", zipped(tmp_path / "a.kmz", {"doc.kml": KML.encode(codec)})):
        assert spatial_layers(path) == ["管", "池"]
        assert values(path) == {"name": ["髙", None], "folder": ["管", "池"], "口径": [100, 75]}
        line, polygon = to_geometries(read(path).geometry)
        assert (line.length, polygon.area) == approx((0.3, 15))
        assert read(path, layer="池").table.account.shares[Fate.OTHER_SHEET].examples == ("1",)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (KML[:-20], "cut short"),
        (KML.replace("139,36 ", "139;36 "), "feature 1"),
        ('<!DOCTYPE kml [<!ENTITY a "b">]><kml/>', "entities"),
        ("<kml><NetworkLink><Link><href>b.kml</href></Link></NetworkLink></kml>", "never opened"),
    ],
)
def test_faulty_kml(tmp_path, text, cause):
    (tmp_path / "a.kml").write_text(text, "utf-8")
    assert cause in refusal(read, tmp_path / "a.kml")


def drawn(name, south, north):
    corners = [(south, 139), (south, 139.001), (north, 139.001), (north, 139), (south, 139)]
    numbers = " ".join(f"{lat} {lon} 5" for lat, lon in corners)
    ring = f"<g:exterior><g:LinearRing><g:posList>{numbers}</g:posList></g:LinearRing></g:exterior>"
    return f"<b:{name}><g:Polygon>{ring}</g:Polygon></b:{name}>"


CITY = f"""<CityModel xmlns="urn:core" xmlns:g="http://www.opengis.net/gml" xmlns:b="urn:b" xmlns:u="urn:u">
<g:boundedBy><g:Envelope srsName="http://www.opengis.net/def/crs/EPSG/0/6697" srsDimension="3"/></g:boundedBy>
<cityObjectMember><b:Building g:id="one"><u:stringAttribute name="町"><u:value>本町</u:value></u:stringAttribute>
<b:yearOfConstruction>1975</b:yearOfConstruction><b:storeysAboveGround>2</b:storeysAboveGround>
{drawn("lod1Solid", 35, 35.5)}{drawn("lod0RoofEdge", 35, 35.001)}
<u:detail><u:Detail><u:buildingStructureType codeSpace="a.xml">601</u:buildingStructureType></u:Detail></u:detail>
</b:Building></cityObjectMember><cityObjectMember><u:Road/></cityObjectMember>
<cityObjectMember><b:Building g:id="two"><b:yearOfConstruction>0001</b:yearOfConstruction>
<b:storeysAboveGround>9999</b:storeysAboveGround>{drawn("lod1Solid", 36, 36.001)}
<b:consistsOfBuildingPart><b:BuildingPart><b:storeysAboveGround>7</b:storeysAboveGround>
{drawn("lod2MultiSurface", 36, 36.002)}</b:BuildingPart></b:consistsOfBuildingPart>
</b:Building></cityObjectMember></CityModel>"""


def test_citygml_buildings(tmp_path):
    path = tmp_path / "a.gml"
    path.write_text(CITY, "utf-8")
    layer = open_unplaced(Source("a", path), ReadContext())
    batch = layer.whole()
    assert layer.crs.to_epsg() == 6668
    assert batch.table.data.to_pydict() == {
        "gml_id": ["one", "two"],
        "町": ["本町", None],
        "yearOfConstruction": [1975, None],
        "storeysAboveGround": [2, None],
        "buildingStructureType": [601, None],
    }
    bounds = shapely.bounds(to_geometries(batch.geometry)).tolist()
    assert bounds == [[139, 35, 139.001, 35.001], [139, 36, 139.001, 36.002]]
    assert (layer.account.row_count, layer.account.unaccounted) == (3, 2)

    city = zipped(tmp_path / "z.zip", {"bldg/1.gml": CITY, "bldg/2.gml": CITY, "tran/3.gml": "<CityModel/>"})
    assert (len(read(city)), len(read(city, layer="2"))) == (4, 2)
    path.write_text("<FeatureCollection/>")
    assert "no CityGML buildings" in refusal(read, path)


def test_zipped_tables(tmp_path):
    def table(path, layer=None):
        with ReadContext() as reading:
            found = open_table(Source(path.name, path, layer=layer), reading)
        assert reading.files == [path]
        return found.texts("人口")

    members = {"d/tbl.txt": "KEY,人口\n1,5\n".encode("cp932"), "README.txt": "x", "about.json": "{}"}
    assert table(zipped(tmp_path / "one.zip", members)) == ["5"]
    two = zipped(tmp_path / "two.zip", {**members, "b.csv": "KEY,人口\n1,6\n"})
    assert (table(two, "tbl"), table(two, "b.csv")) == (["5"], ["6"])
    assert "`layer`" in refusal(table, two)
    with ReadContext() as reading:
        assert sorted(zipped_datasets(two, reading)) == ["b", "tbl"]
    mixed = zipped(tmp_path / "mixed.zip", {**members, "a.gpkg": saved(tmp_path / "a.gpkg").read_bytes()})
    assert [is_table(Source("a", mixed, layer=layer)) for layer in (None, "a", "tbl")] == [False, False, True]


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "fgb", "parquet", "tab", "mif"])
def test_keys_with_no_effect_are_refused(tmp_path, suffix):
    path = saved(tmp_path / f"a.{suffix}")
    assert sorted(values(path, layer="a", encoding="UTF8")["name"]) == sorted(NAMES)
    for key, value in {"layer": "b", "encoding": "cp932", "coordinates": ("x", "y"), "angles": "dd.mm"}.items():
        assert key in refusal(read, path, **{key: value})
        assert key in refusal(open_unplaced, Source("a", data=sites(), **{key: value}), ReadContext())


def stored(table, path):
    """What SQLite holds once the table has been written as results are."""
    write_table(path, "t", pa.table([storable(column) for column in table.columns], names=table.column_names))
    with closing(sqlite3.connect(path)) as connection:
        return [row[1:] for row in connection.execute("SELECT * FROM t ORDER BY 2")]


@pytest.mark.parametrize("suffix", ["gpkg", "fgb"])
@pytest.mark.parametrize("zones", [("", ""), ("Z", "Z"), ("+09:00", "+09:00"), ("", "-03:30")])
def test_times_keep_their_zone_or_lack_of_one(tmp_path, suffix, zones):
    times = [f"202{number}-01-02T03:04:05.678{zone}" for number, zone in enumerate(zones)]
    field = pa.field("t", pa.string(), metadata={"GDAL:OGR:type": "DateTime"})
    table = pa.table([times, sites(n=[1, 2]).geometry.to_wkb()], pa.schema([field, ("g", pa.binary())]))
    path = tmp_path / f"in.{suffix}"
    pyogrio.write_arrow(table, path, geometry_name="g", geometry_type="Point", crs="EPSG:6668")
    assert stored(read(path).table.data, tmp_path / "out.gpkg") == [(time,) for time in times]
    _, written = pyogrio.read_arrow(tmp_path / "out.gpkg", datetime_as_string=True)
    assert with_own_times(written)["t"].type == read(path).table.data["t"].type


@pytest.mark.parametrize("origin", ["frame", "parquet"])
def test_attributes_come_back_as_they_went_in(tmp_path, origin):
    pairs = [
        (2**62 + 1, 2**62 + 1),
        (np.uint64(2**64 - 1), str(2**64 - 1)),
        (True, 1),
        (b"\x00\xff", b"\x00\xff"),
        (datetime.date(1868, 1, 2), "1868-01-02"),
        (datetime.time(3, 4, 5), "03:04:05.000000"),
        (pd.Timestamp("2020-01-02 03:04:05"), "2020-01-02T03:04:05.000"),
        (pd.Timestamp("2020-01-02 03:04:05", tz="Asia/Tokyo"), "2020-01-02T03:04:05.000+09:00"),
        (pd.Period("2020", "Y"), "2020"),
        (decimal.Decimal("1.10"), "1.10"),
        (list(range(2000)), json.dumps(list(range(2000)))),
        ({"a": ["あ", None]}, '{"a": ["あ", null]}'),
    ]
    frame = sites(**{f"c{number}": [value] for number, (value, _) in enumerate(pairs)})
    source = Source("a", data=frame) if origin == "frame" else Source("a", saved(tmp_path / "a.parquet", frame))
    table = open_unplaced(source, ReadContext()).whole().table
    assert stored(table.data, tmp_path / "out.gpkg") == [tuple(expected for _, expected in pairs)]


def test_a_null_geometry_in_a_flatgeobuf(tmp_path):
    frame = sites()
    frame.loc[1, "geometry"] = None
    geometry = read(saved(tmp_path / "a.fgb", frame, SPATIAL_INDEX="NO")).geometry
    assert shapely.from_wkb(geometry.to_pylist()).tolist() == frame.geometry.tolist()


def assess_coded(path, **keys):
    poles = {"model": "fukuoka1996.poles", "path": path, **keys}
    return higai.run(higai.Assessment(scenarios={"s": {"intensity": 6, "pl": 0}}, assets={"a": poles}))["s"]["a"]


def test_keys_written_for_a_domains_codes_still_mean_them(tmp_path):
    path = with_domain(tmp_path / "a.gpkg", [1001, 5000, 1001], {1001: "三本", 5000: "五本"})
    by_codes = assess_coded(path, columns={"count": "kind"}, values={"count": {1001: 3, 5000: 5}})
    by_words = assess_coded(path, columns={"count": "kind"}, values={"count": {"三本": 3, "五本": 5}})
    assert by_codes["quantity"].tolist() == by_words["quantity"].tolist() == [3, 5, 3]
    assert len(assess_coded(path, where={"kind": 1001})) == len(assess_coded(path, where={"kind": "三本"})) == 2


def test_a_time_with_no_zone_gains_none_in_the_results(tmp_path):
    laid = pd.to_datetime(["2020-01-02 03:04:05"])
    assert assess_coded(saved(tmp_path / "a.gpkg", sites(laid=laid)))["laid"].tolist() == laid.tolist()


def test_mapping_one_code_leaves_the_others_their_descriptions(tmp_path):
    path = with_domain(tmp_path / "a.gpkg", [1001, 5000, 9999], {1001: "3", 5000: "5", 9999: "不明"})
    assert assess_coded(path, columns={"count": "kind"}, values={"count": {9999: 1}})["quantity"].tolist() == [3, 5, 1]
