"""Input that nests too deeply, or claims too much, is refused before it can do harm."""

import json
import sqlite3
import struct
import zipfile
from contextlib import closing

import geopandas
import openpyxl
import pyarrow as pa
import pyarrow.parquet
import pytest
import shapely
import xlwt

import higai
from higai.inputs.toml_file import parse_toml
from higai.results.provenance import recognise
from higai_layers import limits
from higai_layers.read.features import open_layer, open_table
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.xml import read_xml
from higai_layers.wkb_nesting import require_shallow_wkb

DEEP = 50_000
LINE = shapely.LineString([(135, 35), (135.01, 35)])
COLLECTION_OF_ONE = struct.pack("<BII", 1, 7, 1)
TOO_DEEP = "limit of 100 levels"


def features(path):
    with ReadContext() as reading:
        return open_layer(Source(path.name, path, crs=6668), reading).whole()


@pytest.mark.parametrize(
    "text",
    [
        "a = " + "[" * DEEP + "]" * DEEP,
        "a = " + "{b = " * DEEP + "1" + "}" * DEEP,
        "a." * DEEP + "b = 1",
        "[" + '"a" . ' * DEEP + "b]",
        "[" + "a." * 60 + "b]\n" + "c." * 60 + "d = 1",
        "a = ['''\"''', " + "[" * DEEP,
    ],
    ids=["arrays", "inline", "dotted", "header", "together", "after a string"],
)
def test_deep_toml(text):
    with pytest.raises(higai.InputError, match=TOO_DEEP):
        parse_toml(text, "a.toml")


def test_brackets_and_dots_in_toml_text_do_not_nest():
    noise = "[{a." * 200
    text = f'a = "\\"{noise}"\nb = """\n{noise}"""\nc = \'{noise}\' # {noise}\nd = [{"1.5, " * 200}]'
    assert parse_toml(text, "a.toml") == {"a": f'"{noise}', "b": noise, "c": noise, "d": [1.5] * 200}


def test_endless_toml_number():
    with pytest.raises(higai.InputError, match="digits"):
        parse_toml("a = " + "1" * DEEP, "a.toml")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", 'wkt\n"' + "GEOMETRYCOLLECTION(" * DEEP + LINE.wkt + ")" * DEEP + '"\n'),
        ("a.geojson", '{"type": "Feature", "properties": {"a": ' + "[" * DEEP + "]" * DEEP + "}}"),
        ("a.kml", "<kml><Placemark>" + "<MultiGeometry>" * DEEP),
        ("a.gml", "<CityModel>" + "<a>" * DEEP),
    ],
    ids=["wkt", "geojson", "kml", "citygml"],
)
def test_deep_text_layers(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    with pytest.raises(higai.InputError, match=TOO_DEEP):
        features(tmp_path / name)


def test_many_parts_are_not_deep(tmp_path):
    many = shapely.GeometryCollection([shapely.MultiLineString([LINE])] * 300)
    (tmp_path / "a.csv").write_text(f'wkt\n"{many.wkt}"\n"{many.wkt}"\n')
    require_shallow_wkb(features(tmp_path / "a.csv").geometry, str)


def test_deep_xml(tmp_path):
    path = tmp_path / "a.xml"
    path.write_text("<a>" * 100 + "</a>" * 100)
    read_xml(path)
    path.write_text("<a>" * 101 + "</a>" * 101)
    with pytest.raises(higai.InputError, match=TOO_DEEP):
        read_xml(path)


@pytest.mark.parametrize(
    "level",
    [
        COLLECTION_OF_ONE,
        struct.pack(">BII", 0, 7, 1),
        struct.pack("<BIII", 1, 7 | 1 << 29, 6668, 1),
        struct.pack("<BII", 1, 7, 2) + COLLECTION_OF_ONE + LINE.wkb,
    ],
    ids=["plain", "big-endian", "with a CRS", "after a sibling"],
)
def test_deep_wkb(level):
    require_shallow_wkb(pa.array([None, level * 99 + LINE.wkb]), str)
    with pytest.raises(higai.InputError, match=f"^2: .*{TOO_DEEP}"):
        require_shallow_wkb(pa.array([None, LINE.wkb, level * 101 + LINE.wkb]), str)


@pytest.mark.parametrize("kind", [5, 7])
def test_deep_geopackage(tmp_path, kind):
    path = tmp_path / "a.gpkg"
    geopandas.GeoDataFrame(geometry=[LINE], crs=6668).to_file(path, SPATIAL_INDEX="NO")
    blob = b"GP\0\1" + struct.pack("<i", 6668) + struct.pack("<BII", 1, kind, 1) * DEEP + LINE.wkb
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute("UPDATE a SET geom = ?", [blob])
    with pytest.raises(higai.InputError, match=f"feature 1: .*{TOO_DEEP}"):
        features(path)


@pytest.mark.parametrize("in_metadata", [True, False])
def test_deep_geoparquet(tmp_path, in_metadata):
    geo = "[" * DEEP if in_metadata else json.dumps({"primary_column": "g", "columns": {"g": {}}})
    table = pa.table({"g": [COLLECTION_OF_ONE * DEEP + LINE.wkb]}, metadata={"geo": geo})
    pyarrow.parquet.write_table(table, tmp_path / "a.parquet")
    with pytest.raises(higai.InputError, match=TOO_DEEP):
        features(tmp_path / "a.parquet")


def test_deep_frame():
    frame = geopandas.GeoDataFrame(geometry=[shapely.from_wkb(COLLECTION_OF_ONE * 101 + LINE.wkb)], crs=6668)
    with pytest.raises(higai.InputError, match=TOO_DEEP):
        open_layer(Source("a", data=frame), ReadContext())


def test_deep_manifest(tmp_path):
    values = {"format_version": "1", "program": "", "created": "", "run_id": "", "contents": "[" * DEEP}
    with closing(sqlite3.connect(tmp_path / "s.gpkg")) as connection, connection:
        connection.execute("CREATE TABLE provenance (kind, name, value)")
        connection.executemany("INSERT INTO provenance VALUES ('result', ?, ?)", values.items())
    with pytest.raises(higai.InputError, match=TOO_DEEP):
        recognise(tmp_path / "s.gpkg")


def workbook(path, rows="", merges="", strings=""):
    """A table of two rows, with this XML added."""
    book = openpyxl.Workbook()
    for row in (["code", "si"], ["a", 1], ["b", 2]):
        book.active.append(row)
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].replace("A1:B3", "A1:XFD1048576")
    parts[sheet] = parts[sheet].replace("</sheetData>", f"{rows}</sheetData><mergeCells>{merges}</mergeCells>")
    if strings:
        namespace = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
        kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
        parts["xl/sharedStrings.xml"] = f'<sst xmlns="{namespace}">{strings}</sst>'
        entry = f'<Override PartName="/xl/sharedStrings.xml" ContentType="{kind}"/></Types>'
        parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace("</Types>", entry)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return Source(path.name, path)


def last_row(cell_count):
    return '<row r="1048576">' + "<c><v>1</v></c>" * cell_count + "</row>"


CLAIMS = {
    "rows": lambda: {"rows": '<row r="400000000"><c><v>1</v></c></row>'},
    "cells": lambda: {"rows": last_row(400)},
    "columns": lambda: {"rows": "<row>" + "<c><v>1</v></c>" * 17_000 + "</row>"},
    "rows is": lambda: {"rows": "<row/>" * 1_100_000},
    "tags": lambda: {"rows": "<row>" + "<c/>" * 3_000_000 + "</row>"},
    "merged cells": lambda: {"rows": last_row(2), "merges": '<mergeCell ref="A2:XFD1048576"/>' * 30},
    "stored texts": lambda: {"strings": "<si><t>a</t></si>" * 1_100_000},
    "characters": lambda: {
        "strings": f"<si><t>{'a' * 32_000}</t></si>",
        "rows": '<row><c t="s"><v>0</v></c></row>' * 8_000,
    },
}


@pytest.mark.parametrize("unit", CLAIMS)
def test_vast_xlsx(tmp_path, unit):
    with pytest.raises(higai.InputError, match=rf"\d {unit}.* over the limit"):
        open_table(workbook(tmp_path / "a.xlsx", **CLAIMS[unit]()), ReadContext())


def test_harmless_claims_of_xlsx(tmp_path):
    far_blank = '<row r="1048576"><c r="XFD1048576"/></row>'
    source = workbook(tmp_path / "a.xlsx", rows=far_blank, merges='<mergeCell ref="C2:XFD1048576"/>')
    assert len(open_table(source, ReadContext())) == 2


def test_xls_of_many_far_cells(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "XLS_CELLS", 30_000)
    book = xlwt.Workbook()
    for name in "abc":
        book.add_sheet(name).write(999, 255, "x")
    book.save(tmp_path / "a.xls")
    with pytest.raises(higai.InputError, match="cells is over the limit"):
        open_table(Source("a.xls", tmp_path / "a.xls"), ReadContext())


def test_long_text_repeated_by_dittos(tmp_path):
    (tmp_path / "a.csv").write_text(f"code,note\n1,{'a' * 30_000}\n" + "2,〃\n" * 9_000, encoding="utf-8")
    with pytest.raises(higai.InputError, match="characters is over the limit"):
        open_table(Source("a.csv", tmp_path / "a.csv"), ReadContext())
