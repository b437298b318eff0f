"""The table reader, on files as people and spreadsheets save them."""

import zipfile

import openpyxl
import pytest

from higai_layers import limits
from higai_layers.errors import InputError
from higai_layers.read.coordinates import layer_from_table
from higai_layers.read.features import placed
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.table import with_number_types
from higai_layers.read.tables.table_file import read_table
from support import refusal

CLEAN = "名称,延長\n髙橋①,1200.5\n㈱山田,0.25\n"


def read(tmp_path, content, **options):
    if isinstance(content, str):
        content = content.encode()
    path = tmp_path / "t.csv"
    path.write_bytes(content)
    return read_table(path, ReadContext(), **options)


def names_and_lengths(table):
    return table.texts("名称"), table.numbers("延長").tolist()


@pytest.mark.parametrize("hints", [[], ["延長"]])
@pytest.mark.parametrize(
    "variant",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp932")),
        CLEAN.replace("\n", "\r\n") + "\x1a",
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("延長\n", "延長\n-,(m)\n"),
        CLEAN.replace("延長\n", "延長\n,-\n"),
        "管路台帳\n\n" + CLEAN,
        "管路台帳,\n,\n" + CLEAN + ",\n合計,1200.75\n※延長はメートル\n",
        "# VER. = 1.0\n# DATE = 2020, 4\n# " + CLEAN,
        CLEAN.replace("\n", "\n\n"),
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
        "sep=|\n" + CLEAN.replace(",", "|"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " ,　"),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("1200.5", "１２００．５"),
        CLEAN.replace("1200.5", '"1,200.5"'),
        CLEAN.replace("1200.5", "1.2005E+03"),
        CLEAN.replace("\n㈱", "\n名称,延長\n㈱"),
    ],
)
def test_variants_read_as_the_clean_file(tmp_path, variant, hints):
    table = read(tmp_path, variant, hints=hints)
    assert names_and_lengths(table) == (["髙橋①", "㈱山田"], [1200.5, 0.25])


@pytest.mark.parametrize(("encoding", "name"), [("euc_jp", "管種"), ("cp932", "ｶﾝｼｭ")])
def test_euc_jp_and_half_width_kana_are_told_apart(tmp_path, encoding, name):
    table = read(tmp_path, f"{name},a\n1,2\n".encode(encoding))
    assert table.names[0] == name


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("名称;延長\na;1,200\n", "row 2, column '延長': '1,200' could have a decimal mark"),
        ("名称,延長\na,1,200\n", "beyond the last column"),
        ('名称,延長\n"a,1\nb,2\n', "line 2: the quote"),
        ('名称,延長\n"a,1\nb,2\n"c",3\n', "line 2: the quote"),
        ("名称,延長,延長\na,1,2\n", "could mean any of"),
        ("題\n名称,延長\n\na,long\n", "row 4, column '延長': 'long' is not a number"),
        ("名称,延長\n", "no rows"),
        ("", "empty"),
        ("名称,延長\na\0,1\n", "line 2: a NUL"),
        ("名称,延長\nあ,1\nい,2\n".encode() + b"\x81\xff,3\n", "line 4"),
        (b"\xd0\xcf\x11\xe0old", ".xls"),
    ],
)
def test_ambiguous_or_broken_files_name_the_cause(tmp_path, text, cause):
    assert cause in refusal(lambda: names_and_lengths(read(tmp_path, text)))


def test_codes_stay_as_they_were(tmp_path):
    table = with_number_types(read(tmp_path, "city,団体コード,n,x\n01100,222127,1,1.5\n13101,131016,,2\n"))
    assert table.data.to_pydict() == {
        "city": ["01100", "13101"],
        "団体コード": ["222127", "131016"],
        "n": [1, None],
        "x": [1.5, 2],
    }


def test_workbook_with_title_rows_and_other_sheets(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["read me"])
    sheet = book.create_sheet("台帳")
    for row in (
        ["管路台帳"],
        [],
        [None, "名称", "延長", "city"],
        [None, "=x", 1200.5, 1100],
        [None, "b", "１，０００", 13101],
    ):
        sheet.append(row)
    # Text that looks like a formula, and a code whose leading zero is only in its format.
    sheet["B4"].data_type = "s"
    sheet["D4"].number_format = "00000"
    book.save(tmp_path / "t.xlsx")
    table = read_table(tmp_path / "t.xlsx", ReadContext(), hints=["延長"])
    assert names_and_lengths(table) == (["=x", "b"], [1200.5, 1000])
    assert table.texts("city") == ["01100", "13101"]
    assert table.rows.tolist() == [4, 5]
    assert "several sheets" in refusal(read_table, tmp_path / "t.xlsx", ReadContext())
    assert len(read_table(tmp_path / "t.xlsx", ReadContext(), sheet="台帳")) == 2


def test_a_workbook_that_expands_absurdly_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ARCHIVE_RATIO_FROM_BYTES", 1000)
    with zipfile.ZipFile(tmp_path / "t.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(5_000_000))
    assert "over the limit" in refusal(read_table, tmp_path / "t.xlsx", ReadContext())


@pytest.mark.parametrize(
    ("text", "place", "message_id"),
    [
        ("lon,lat\n138.1930,34.5210\n", "t.csv", "coordinates.packed_angles"),
        ("lon,lat\n138.3,here\n138.3,there\n", "t.csv, row 2, column 'lat'", "list.joined"),
        ("id,wkt\n1,POINT (-16000 -126000)\n", "t.csv", "list.joined"),
    ],
)
def test_a_fault_in_coordinates_keeps_its_place_apart_for_the_draft(tmp_path, text, place, message_id):
    table = read(tmp_path, text)
    source = Source(table.label)
    reading = ReadContext(extent=(138.25, 34.8, 138.4, 34.9))
    with pytest.raises(InputError) as caught:
        layer = layer_from_table(table, source, reading)
        placed(layer, source, reading)
    fault = caught.value.messages[0]
    assert fault.id == "at"
    assert str(fault.parameters["place"]) == place
    assert fault.parameters["message"].id == message_id
