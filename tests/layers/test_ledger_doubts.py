"""Ledgers whose rows or units are not what they seem, and like ones that are."""

import random

import openpyxl
import pyarrow as pa
import pytest
from openpyxl.styles import Font

from higai.inputs.class_columns import check_class_columns
from higai_layers.errors import InputError
from higai_layers.read.conditions import Condition
from higai_layers.read.numbers import to_numbers
from higai_layers.read.source import ReadContext
from higai_layers.read.tables.table_file import read_table
from higai_layers.read.units import stated_unit


def warnings_of(reading):
    return [notice.message.id for notice in reading.notices if notice.warning]


def read(folder, text, where=None):
    path = folder / "t.csv"
    path.write_text(text.replace("/", "\n"), encoding="utf-8")
    reading = ReadContext()
    table = read_table(path, reading, hints=["町", "延長", "本数"], where=where)
    return table, warnings_of(reading)


GROUPS = "町,区分,本数/西,甲,410/西,両方,530/西,乙,120/東,甲,70/東,両方,95/東,乙,25"
YEARS = "町,年度,本数/西,R4,410/東,R4,70/西,R5,415/東,R5,71"


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (GROUPS, "hidden_total"),
        ("町,本数/西,431/一,400/二,31/東,77/一,50/二,27", "hidden_total"),
        ("町,種別,延長/西,送水管,70/西,配水管,900/西,配水本管,400/西,配水支管,500", "hidden_total"),
        (YEARS, "several_years"),
        ("町,区分,本数/西,柱,410/西,(内)木柱,20", "parts_left_out"),
        ("町,区分,本数/西,柱,410/西,内木柱,20", "perhaps_no_assets"),
        ("No,町,本数/記入例,西,410/1,西,20", "perhaps_no_assets"),
        ("No,町,本数/1,2,3/1,西,20", "column_numbers"),
        ("No,町,本数/1,西,20/2,,", "unused_lines"),
        ("町,延長,備考/西,2,450/東,30,", "split_numbers"),
        ("町,延長,単位/西,2,km/東,30,m", "mixed_units"),
    ],
)
def test_doubts(tmp_path, text, warning):
    assert read(tmp_path, text)[1] == [f"table.{warning}"]


@pytest.mark.parametrize(
    ("text", "row_count"),
    [
        ("町,区分,本数/内浦町,柱,410/内 浦 町,柱,20/西,ウチダ,7", 3),
        ("町,既設・計画,本数/西,既,410/西,計,20/東,既,7", 3),
        ("町,本数/西,300/東,100/北,200/令和6年3月31日現在", 3),
        ("町,年度,本数/西,R4,410/東,R4,70/西,R5,15/東,R5,171", 4),
    ],
)
def test_data_stays_quiet(tmp_path, text, row_count):
    table, warnings = read(tmp_path, text)
    assert (len(table), warnings) == (row_count, [])


@pytest.mark.parametrize("seed", range(20))
def test_random_counts_hide_no_totals(tmp_path, seed):
    draw = random.Random(seed)
    rows = [f"町{town},{kind},{draw.randint(1, 60)}" for town in range(30) for kind in "甲乙丙"]
    assert "table.hidden_total" not in read(tmp_path, "/".join(["町,区分,本数", *rows]))[1]


def test_where_settles_doubts_and_raises_its_own(tmp_path):
    assert read(tmp_path, GROUPS, {"区分": ["両方"]})[1] == []
    assert read(tmp_path, YEARS, {"年度": ["R5"]})[1] == []
    assert read(tmp_path, "事業,延長/上水,5/,7/,9", {"事業": ["上水"]})[1] == ["table.lost_merges"]


@pytest.mark.parametrize(
    ("text", "units"),
    [
        ("調書,,（単位：km）/町,口径,延長/西,100,2", [None, None, "km"]),
        ("町,口径,延長/西,100,2/※単位：口径mm、延長km", [None, None, "km"]),
        ("調書,,（単位：千人）/町,世帯数,人口/西,100,2", [None, None, "千人"]),
        ("1kmメッシュ単位の集計,,/町,口径,延長/西,100,2", [None, None, None]),
        ("町,口径mm,km延長/西,100,2", [None, "mm", "km"]),
    ],
)
def test_stated_units(tmp_path, text, units):
    table, _ = read(tmp_path, text)
    assert [stated_unit(name, table.units) for name in table.names] == units


def test_styles_and_second_figures(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.active
    for row in (["No", "管種", "延長"], [1, "DIP", 1.5], [None, None, 2.5], [2, "VP", 7.5]):
        sheet.append(row)
    sheet.merge_cells("A2:A3")
    sheet.merge_cells("B2:B3")
    sheet["C2"].number_format = '"("0.0")"'
    sheet["C3"].number_format = '0.0"km"'
    sheet["C4"].font = Font(strike=True)
    book.save(tmp_path / "t.xlsx")
    reading = ReadContext()
    table = read_table(tmp_path / "t.xlsx", reading, hints=["延長"])
    assert table.units == {"延長": "km"}
    assert warnings_of(reading) == ["table.second_figures", "table.struck_rows", "table.bracketed_figures"]


def test_a_quote_as_ditto_mark_is_refused(tmp_path):
    with pytest.raises(InputError, match="line 3"):
        read(tmp_path, '町,延長,備考/西,1,市道/東,2,"/北,3,"')
    assert len(read(tmp_path, '町,延長,備考/西,1,"市道,/県道"/東,2,')[0]) == 2


@pytest.mark.parametrize(
    ("listed", "expected"),
    [(["A", "B"], []), (["A"], ["inventory.classes_fall_short"]), (["A", "B", "計"], ["inventory.total_as_class"])],
)
def test_class_columns(tmp_path, listed, expected):
    table, _ = read(tmp_path, "町,A,B,計/西,10,5,15/東,7,1,8")
    reading = ReadContext()
    check_class_columns(table, listed, reading.notices)
    assert warnings_of(reading) == expected


@pytest.mark.parametrize(
    ("name", "value", "cells"),
    [("布設年月日", "平成29年度", ["H30.3.31", "H29.3.31"]), ("管番号", "2.1", ["2.1", "2.10"])],
)
def test_where_takes_only_the_first(name, value, cells):
    column = pa.array(cells)
    assert Condition(name, [value], lambda: [column]).holds(column).tolist() == [True, False]


def test_marks_are_no_digits():
    assert to_numbers(pa.array(["②30", "30²", "30m²"]), ["m2"])[1].tolist() == [True, True, False]
