"""Ledgers as offices keep them: merges, tall headers, ditto marks, totals, several sheets, and e-Stat's tables."""

import csv
import random
import zipfile

import openpyxl
import pytest
import xlwt
from openpyxl.styles import Font

from higai_layers.accounts import Fate
from higai_layers.read.source import ReadContext
from higai_layers.read.tables.table_file import read_table
from higai_layers.read.units import stated_unit
from support import refusal

HINTS = ["管種", "口径", "延長", "本数", "メッシュ"]


def rows_of(text):
    return [line.split(",") for line in text.split("/")]


def write_csv(folder, rows):
    path = folder / "t.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def write_xlsx(folder, rows, merges=(), change=None, **other_sheets):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([None if cell == "" else cell for cell in row])
    for merge in merges:
        book.active.merge_cells(merge)
    for name, text in other_sheets.items():
        sheet = book.create_sheet(name)
        for row in rows_of(text):
            sheet.append(row)
    if change:
        change(book.active)
    book.save(folder / "t.xlsx")
    return folder / "t.xlsx"


def rewritten(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in part for part in parts.values())
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part.replace(old, new))
    return path


def read(path, hints=HINTS, **options):
    """The table, and its warnings as one text."""
    reading = ReadContext()
    table = read_table(path, reading, hints=hints, **options)
    return table, " ".join(str(notice.message) for notice in reading.notices if notice.warning)


def test_merged_classes_hold_for_each_row(tmp_path):
    rows = rows_of("管種,口径,延長/DIP,75,10/,,20/VP,50,40")
    table, warnings = read(write_xlsx(tmp_path, rows, ["A2:A3", "B2:B3"]))
    assert table.texts("管種") == ["DIP", "DIP", "VP"]
    assert table.numbers("口径").tolist() == [75, 75, 50]
    assert not warnings


@pytest.mark.parametrize(("heading", "value"), [("延長", "10"), ("本数", "10本"), ("電力柱", "10"), ("1980年", "10")])
def test_a_merged_amount_is_refused_only_where_it_is_used(tmp_path, heading, value):
    table, _ = read(write_xlsx(tmp_path, rows_of(f"管種,{heading}/DIP,{value}/VP,/CIP,5"), ["B2:B3"]))
    assert table.texts("管種") == ["DIP", "VP", "CIP"]
    assert "merged" in refusal(table.numbers, heading)
    assert table.take(table.rows == 4).numbers(heading).tolist() == [5]


def test_a_record_merged_whole_counts_once(tmp_path):
    table, _ = read(write_xlsx(tmp_path, rows_of("管種,延長/DIP,10/,/VP,5"), ["A2:A3", "B2:B3"]))
    assert table.numbers("延長").tolist() == [10, 5]


def test_a_second_line_of_one_record_is_a_warning(tmp_path):
    _, warnings = read(write_xlsx(tmp_path, rows_of("メッシュ,住所/53393599,本町/,1番地"), ["A2:A3"]))
    assert "further lines" in warnings


@pytest.mark.parametrize("hints", [HINTS, []])
@pytest.mark.parametrize(
    ("header", "merges"),
    [
        ("メッシュ,諸元,,/,管種,口径,延長(km)", []),
        ("メッシュ,諸元,,/,管種,口径,延長/,,mm,km", ["A1:A3", "B1:D1", "B2:B3"]),
        ("台帳,,,/メッシュ,諸元,,延長/,管種,口径,(km)", []),
        ("メッシュ,管種,口径,延長/,,,/,,(mm),[km]", []),
        ("メッシュ,管種,口径,延長(km)/mesh,material,diameter,length", []),
    ],
)
def test_headers_of_several_rows(tmp_path, header, merges, hints):
    rows = rows_of(header + "/53393599,DIP,75,1.5/53393598,VP,50,2")
    table, _ = read(write_xlsx(tmp_path, rows, merges), hints)
    length = table.required("延長", "延長(km)")
    assert table.texts("メッシュ") == ["53393599", "53393598"]
    assert table.texts("管種") == ["DIP", "VP"]
    assert table.numbers(length).tolist() == [1.5, 2]
    assert stated_unit(length, table.units) == "km"


def test_a_heading_used_twice_takes_the_one_above_it(tmp_path):
    rows = rows_of("名称,始点,,終点,/,緯度,経度,緯度,経度/a,35.1,139.1,35.2,139.2")
    table, _ = read(write_csv(tmp_path, rows), ["緯度", "経度"])
    assert table.texts("終点経度") == ["139.2"]
    assert "heads each of" in refusal(table.name, "緯度")


def test_classes_as_headings(tmp_path):
    table, _ = read(write_csv(tmp_path, rows_of("管種,延長(m),,/,75,100,150/DIP,1,2,4")))
    assert table.texts("100") == ["2"]
    assert stated_unit("100", table.units) == "m"


@pytest.mark.parametrize("first", ["VP,不明,未調査", "VP,φ75,10m", "VP,,"])
def test_a_first_row_without_plain_numbers_is_still_data(tmp_path, first):
    table, _ = read(write_csv(tmp_path, rows_of(f"管種,口径,延長/{first}/DIP,75,10/DIP,75,20")))
    assert table.rows.tolist() == [2, 3, 4]


def test_merges_lost_in_a_csv_are_a_warning(tmp_path):
    table, warnings = read(write_csv(tmp_path, rows_of("管種,延長/DIP,1/,2/VP,4/,8")))
    assert table.texts("管種") == ["DIP", "", "VP", ""]
    assert "as if cells had been merged" in warnings


def test_ditto_marks(tmp_path):
    table, _ = read(write_csv(tmp_path, rows_of("管種,口径,延長/DIP,,10/〃,″,同上/小計,,20/仝,75,7")))
    assert table.texts("管種") == ["DIP"] * 3
    assert table.numbers("延長").tolist() == [10, 10, 7]
    assert "row 3, column '口径'" in refusal(table.numbers, "口径")


@pytest.mark.parametrize(
    "total",
    [
        "合 計,,,150",
        "西町,計,,150",
        "西町計,,,150",
        ",,小計,150",
        "【累計】,,,150",
        "平均,,,75",
        "西町,柱計,1,150",
        "計(本),,,150",
    ],
)
def test_totals_are_left_out_quietly(tmp_path, total):
    text = f"町,種別,メッシュ,本数/西町,電力,1,100/西町,電話,1,50/{total}/東町,電力,2,7"
    table, warnings = read(write_csv(tmp_path, rows_of(text)))
    assert table.rows.tolist() == [2, 3, 5]
    assert not warnings


@pytest.mark.parametrize(
    "body",
    [
        "総数,,157/西町,DIP,100/西町,VP,50/東町,DIP,7",
        "西町,DIP,100/西町,VP,50/東町,DIP,7/合計,DIP,107/合計,VP,50",
        "西町,DIP,100/西町,VP,50/東町,DIP,7/,DIP計,107/,VP計,50",
        "西町,DIP,100/〃,VP,50/東町,DIP,7/合計,DIP,107/〃,VP,50",
        "東町,DIP,7/西町,DIP,100/西町,VP,50/小計,,150",
        "西町,DIP,100.04/西町,VP,49.93/東町,DIP,7.03/合計,,157.01",
        "西町,DIP,100.2/西町,VP,49.9/東町,DIP,6.9/合計,,157.1",
    ],
)
def test_totals_of_other_shapes_agree(tmp_path, body):
    table, warnings = read(write_csv(tmp_path, rows_of(f"町,管種,延長/{body}")))
    assert table.numbers("延長").sum() == pytest.approx(157)
    assert not warnings


@pytest.mark.parametrize("name", ["水位計", "第2流量計", "設計", "一般会計", "総合計画", "うちだ医院", "騒音計"])
def test_names_are_not_totals(tmp_path, name):
    table, warnings = read(write_csv(tmp_path, rows_of(f"種別,本数,備考/弁,1,うち1本は予備/栓,2,合計/{name},4,")))
    assert len(table) == 3
    assert not warnings


def test_a_small_sum_alone_does_not_make_a_total(tmp_path):
    table, warnings = read(write_csv(tmp_path, rows_of("種別,本数/弁,1/栓,2/騒音計,3")))
    assert len(table) == 3
    assert "may mark a total" in warnings


@pytest.mark.parametrize("label", ["うち耐震管", "(再掲)DIP", "DIP（再掲）"])
def test_parts_of_other_rows(tmp_path, label):
    table, warnings = read(write_csv(tmp_path, rows_of(f"管種,延長/DIP,100/{label},30/VP,5")))
    assert table.rows.tolist() == [2, 4]
    assert "left out" in warnings


def test_a_total_that_differs_gives_both_figures(tmp_path):
    _, warnings = read(write_csv(tmp_path, rows_of("管種,本数/a,100/b,50/c,30/合計,181")))
    assert "row 5 is 181, but its rows add up to 180" in warnings


@pytest.mark.parametrize(
    ("body", "is_suspect"),
    [
        ("a,100/b,50/,150/c,7", True),
        ("a,100/b,50/c,250/d,400", True),
        ("a,12.5/b,30.2/c,8.1/d,50.8/e,3", True),
        ("a,1/b,2/c,3/d,6", False),
        ("a,1200/b,800/c,2000/d,500", False),
        ("a,0/b,0/c,125/d,125", False),
    ],
)
def test_unlabelled_sums(tmp_path, body, is_suspect):
    table, warnings = read(write_csv(tmp_path, rows_of(f"管種,延長/{body}")))
    assert len(table) == body.count("/") + 1
    assert ("sum of the rows above" in warnings) == is_suspect


def test_properties_are_never_sums(tmp_path):
    _, warnings = read(write_csv(tmp_path, rows_of("番号,口径,X/11,25,10.5/12,50,20.1/13,50,1/36,125,31.6")))
    assert not warnings


@pytest.mark.parametrize("south", ["管種,口径,延長(km)/VP,50,5", "VP,50,5/VP,75,6"])
def test_other_sheets_are_accounted_for(tmp_path, south):
    path = write_xlsx(tmp_path, rows_of("管種,口径,延長/DIP,75,1"), 南部=south, 凡例="管種,材料/口径,呼び径/延長,m")
    reading = ReadContext()
    read_table(path, reading, hints=HINTS)
    others = {account.source: dict(account.balanced())[Fate.OTHER_SHEET].count for account in reading.accounts[1:]}
    assert others == {"t.xlsx [南部]": 2, "t.xlsx [凡例]": 3}
    assert ": 南部." in read(path)[1]
    assert not read(path, sheet="Sheet")[1]


def test_hidden_rows_count(tmp_path):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = True

    table, warnings = read(write_xlsx(tmp_path, rows_of("管種,延長/DIP,1/VP,2"), change=hide))
    assert len(table) == 2
    assert "hidden" in warnings


@pytest.mark.parametrize(("cell", "cause"), [("=1+1", "no stored result"), ("#N/A", "error"), ("#REF!", "error")])
def test_cells_without_a_value_are_not_blanks(tmp_path, cell, cause):
    table, _ = read(write_xlsx(tmp_path, [["管種", "延長"], ["DIP", cell], ["VP", 2]]))
    assert table.texts("管種") == ["DIP", "VP"]
    assert cause in refusal(table.numbers, "延長")


def test_stored_results_of_formulas(tmp_path):
    def with_result(result):
        path = write_xlsx(tmp_path, [["管種", "延長"], ["DIP", "=1+1"]])
        return read(rewritten(path, b"</f><v />", b"</f><v>%d</v>" % result))[0]

    assert with_result(2).numbers("延長").tolist() == [2]
    assert "no stored result" in refusal(with_result(0).numbers, "延長")


def test_a_far_styled_cell_costs_nothing(tmp_path):
    def style(sheet):
        sheet["XFD1048576"].font = Font(bold=True)

    path = write_xlsx(tmp_path, rows_of("管種,延長/DIP,1"), change=style)
    assert read(path)[0].account.row_count == 2


@pytest.mark.parametrize("name", ["t.xls", "t.xlsx", "t.csv"])
def test_xls_under_any_name(tmp_path, name):
    book = xlwt.Workbook()
    sheet = book.add_sheet("台帳")
    book.add_sheet("空")
    for column, cells in enumerate([["管種"], ["延長", 1.5, 2], ["口径", 75]], start=1):
        for row, cell in enumerate(cells, start=1):
            sheet.write(row, column, cell)
    sheet.write_merge(2, 3, 1, 1, "DIP")
    sheet.row(3).set_cell_error(3, "#REF!")
    sheet.row(3).hidden = True
    sheet.write(1, 4, "コード")
    sheet.write(2, 4, 1100, xlwt.easyxf(num_format_str="00000"))
    book.save(tmp_path / name)
    table, warnings = read(tmp_path / name)
    assert table.rows.tolist() == [3, 4]
    assert table.texts("管種") == ["DIP", "DIP"]
    assert table.texts("延長") == ["1.5", "2"]
    assert table.texts("コード")[0] == "01100"
    assert "hidden in the sheet" in warnings
    assert "row 4, column '口径': '#REF!' is the error" in refusal(table.numbers, "口径")


def test_a_web_page_named_xls(tmp_path):
    (tmp_path / "t.xls").write_text("<html><table></table></html>")
    assert "web page" in refusal(read, tmp_path / "t.xls")


def test_keys_with_no_effect(tmp_path):
    rows = rows_of("管種,延長/DIP,1")
    assert "`layer` has no effect" in refusal(lambda: read(write_csv(tmp_path, rows), sheet="a"))
    assert "`encoding` has no effect" in refusal(lambda: read(write_xlsx(tmp_path, rows), encoding="cp932"))


@pytest.mark.parametrize("hints", [[], ["人口（総数）"], ["KEY_CODE", "T001100002"]])
def test_estat(tmp_path, hints):
    text = (
        "KEY_CODE,HTKSYORI,T001100001,T001100002,T001100003/,,　人口（総数）,　男,　女/1,1,50,30,X/2,2,3,*,X/3,0,-,-,-"
    )
    table, warnings = read(write_csv(tmp_path, rows_of(text)), hints)
    assert table.name("人口(総数)") == "T001100001"
    assert table.numbers("人口（総数）").tolist() == [50, 3, 0]
    assert table.numbers("男").tolist() == [30, 0, 0]
    assert "row 3" in refusal(table.numbers, "女")
    assert not warnings


class MessyLedger:
    """Writes rows with random habits, and remembers what each is."""

    def __init__(self, seed, can_merge):
        self.random = random.Random(seed)
        self.can_merge = can_merge
        self.rows, self.fates, self.merges, self.data = [], [], [], []
        self.is_tall = self.chance(0.5)
        self.add_sometimes(Fate.NOTE, ["管路台帳"])
        self.add_sometimes(Fate.BLANK, [])
        self.add_header()
        for town in self.random.sample(["西町", "東村", "北浜", "南市"], self.random.randint(1, 4)):
            self.add_town(town)
        total = round(sum(row[-1] for row in self.data), 1)
        self.add_sometimes(Fate.TOTAL_ROW, [self.random.choice(["合計", "総 計", "累計"]), "", "", "", total])
        self.add_sometimes(Fate.NOTE, ["※延長は図上の値"])

    def chance(self, share):
        return self.random.random() < share

    def add(self, fate, row):
        self.rows.append(row + [""] * (5 - len(row)))
        self.fates.append(fate)

    def add_sometimes(self, fate, row):
        if self.chance(0.5):
            self.add(fate, row)

    def add_header(self):
        if not self.is_tall:
            self.add(Fate.HEADER, ["町", "名称", "管種", "口径", "延長"])
            return
        self.add(Fate.HEADER, ["町", "名称", "諸元"])
        self.add(Fate.HEADER, ["", "", "管種", "口径", "延長"])
        last = len(self.rows)
        self.merges += [f"A{last - 1}:A{last}", f"B{last - 1}:B{last}", f"C{last - 1}:E{last - 1}"]

    def add_town(self, town):
        if self.data and self.chance(0.3):
            self.add(Fate.BLANK, [])
        if self.data and self.chance(0.3):
            self.add_header()
        material = self.random.choice(["DIP", "VP"])
        diameter = self.random.choice(["75", "150"])
        repeat = self.random.choice([None, "〃", "同上", "" if self.can_merge else None])
        first = len(self.rows) + 1
        lengths = [self.random.randint(1, 9000) / 10 for _ in range(self.random.randint(1, 5))]
        for number, length in enumerate(lengths):
            row = [town, self.random.choice(["本管", "水位計", "設計", "枝管"]), material, diameter, length]
            self.data.append(row)
            self.add(Fate.USED, [repeat, row[1], repeat, repeat, length] if number and repeat is not None else row)
        if repeat == "" and len(lengths) > 1:
            self.merges += [f"{column}{first}:{column}{len(self.rows)}" for column in "ACD"]
        label = self.random.choice([["小計", ""], [f"{town}計", ""], [town, "計"], ["", "小　計"]])
        self.add_sometimes(Fate.TOTAL_ROW, [*label, "", "", round(sum(lengths), 1)])


@pytest.mark.parametrize("can_merge", [False, True])
def test_the_fates_of_messy_ledgers_add_up(tmp_path, can_merge):
    for seed in range(60):
        ledger = MessyLedger(seed, can_merge)
        path = write_xlsx(tmp_path, ledger.rows, ledger.merges) if can_merge else write_csv(tmp_path, ledger.rows)
        table, warnings = read(path, HINTS if seed % 3 else [])
        table.claim(Fate.USED)
        fates = {fate: share.count for fate, share in table.account.balanced()}
        assert fates == {fate: ledger.fates.count(fate) for fate in ledger.fates}, seed
        assert table.account.row_count == len(ledger.rows), seed
        columns = [*(table.texts(name) for name in ("町", "名称", "管種", "口径")), table.numbers("延長")]
        assert [list(row) for row in zip(*columns, strict=True)] == ledger.data, seed
        assert table.numbers("延長").sum() == pytest.approx(sum(row[-1] for row in ledger.data)), seed
        assert not warnings, seed
