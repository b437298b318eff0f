"""`where` over other spellings, and lines from the coordinates of their ends."""

import datetime

import pandas as pd
import pyproj
import pytest

from higai.inputs.sources import LayerSpec
from higai_layers.read.source import ReadContext
from support import GEOD, SOUTH, WEST, assess, layer, messages, refusal, total


def kept(tmp_path, column, cells, listed):
    """The positions that are kept, and the warnings."""
    reading = ReadContext()
    points = layer(*["POINT(1 1)"] * len(cells), **{column: cells})
    features = LayerSpec(data=points, where={column: listed}).open(tmp_path, "a", reading)
    rows = [row for batch in features.read(2, None) for row in batch.table.rows.tolist()]
    return rows, " ".join(str(notice.message) for notice in reading.notices if notice.warning)


@pytest.mark.parametrize(
    ("column", "cells", "listed", "rows"),
    [
        ("d", ["100", "100.0", "１００", "φ100", "1000", None], 100, [0, 1, 2, 3]),
        ("d", [100.0, 1200.0, 75.0], ["100.0", "1,200"], [0, 1]),
        ("c", ["01", "2", "1"], 1, [2]),
        ("c", ["01", "2", "1"], "01", [0]),
        ("b", ["TRUE", "false", "1", "0"], True, [0, 2]),
        ("b", [True, False], 0, [1]),
        ("竣工年", ["H29", "2017", "平成29年度", "H29.4.1", "29", "H30"], 2017, [0, 1, 2, 3]),
        ("竣工年", [2019, 1970, 2000], ["R01", "昭和45年"], [0, 1]),
        ("laid", ["R01", "令和元年", "不明", "S45"], "R1", [0, 1]),
        ("laid", [datetime.date(1970, 4, 1), datetime.date(1970, 4, 2)], "S45.4.1", [0]),
        ("road", ["R1", "H31", "R01"], "R1", [0]),
        ("管番号", ["H29", "2017"], "H29", [0]),
        ("kind", ["H29", "2017", "A1", "B2"], 2017, [1]),
    ],
)
def test_where_matches_other_spellings(tmp_path, column, cells, listed, rows):
    assert kept(tmp_path, column, cells, listed) == (rows, "")


def test_where_warns_of_doubts(tmp_path):
    rows, warnings = kept(tmp_path, "city", ["01100", "13101", "13102"], [1100, 13101, 99])
    assert rows == [0, 1]
    assert "No feature matches 99 in" in warnings
    assert "holds 01100, 13101, 13102" in warnings
    assert "1100 in `where` was taken to mean '01100'" in warnings


START = (WEST + 0.001, SOUTH + 0.001)
END = (WEST + 0.004, SOUTH + 0.003)
LENGTH_KM = GEOD.inv(*START, *END)[2] / 1000


def ledger(tmp_path, heading, *rows):
    path = tmp_path / "pipes.csv"
    lines = ["管路台帳", heading, *(",".join(map(str, row)) for row in rows)]
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


@pytest.mark.parametrize(
    "heading",
    [
        "始点経度,始点緯度,終点経度,終点緯度",
        "経度(起点),緯度(起点),経度(終点),緯度(終点)",
        "始点 経度(度),始点 緯度(度),終点 経度(度),終点 緯度(度)",
        "from_lon,from_lat,to_lon,to_lat",
        "Y1,X1,Y2,X2",
    ],
)
def test_lines_from_four_columns(tmp_path, heading):
    result = assess(ledger(tmp_path, heading, START + END, (*START, 0, 0)))
    assert total(result, "quantity") == pytest.approx(LENGTH_KM, rel=1e-4)
    assert messages(result, "no_geometry")


def test_lines_in_survey_coordinates(tmp_path):
    to_plane = pyproj.Transformer.from_crs(6668, 6676)
    row = to_plane.transform(*START[::-1]) + to_plane.transform(*END[::-1])
    path = ledger(tmp_path, "始点X座標,始点Y座標,終点X座標,終点Y座標", row)
    result = assess(path, crs=6676)
    assert total(result, "quantity") == pytest.approx(LENGTH_KM, rel=1e-4)
    assert total(result, "unassessed") == 0
    by_axis = ["始点Y座標", "終点Y座標", "始点X座標", "終点X座標"]
    assert "the start's two" in refusal(assess, path, crs=6676, coordinates=by_axis)
    assert "`angles` has no effect" in refusal(assess, path, crs=6676, angles="dd.mm")


def test_four_named_columns(tmp_path):
    path = ledger(tmp_path, "a,b,c,d", START + END)
    assert total(assess(path, coordinates=list("abcd")), "quantity") == pytest.approx(LENGTH_KM, rel=1e-4)
    assert "four" in refusal(assess, path, coordinates=list("abc"))


def test_angles_with_no_effect_are_refused():
    wkt = pd.DataFrame({"wkt": ["LINESTRING(138 34.67, 138.001 34.67)"]})
    assert "no effect" in refusal(assess, wkt, angles="dd.mmss")
    assert "is for tables" in refusal(assess, layer("LINESTRING(0 .5, 1 .5)"), angles="dd.mmss")
    written_out = pd.DataFrame({"lat": ["34°15′00″"], "lon": ["138°00′10″"]})
    assert "written out" in refusal(assess, written_out, angles="dd.mmss")
