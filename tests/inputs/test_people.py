"""People and weights: several files, cells listed twice, and what a file does not cover."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx

from higai.inputs.people import PeopleReader, PopulationSpec
from higai.inputs.weights import WeightsSpec, read_weights
from higai.inputs.zones import ZonesSpec, open_zones
from higai.schema import validate
from higai_layers.read.source import ReadContext
from support import layer, mesh_frame, raster, refusal

# The 1 km cells 52380000 and 52380001. West of 0 lies the 80 km square 5237.
TOWNS = layer(shapely.box(0, 0, 4, 4), shapely.box(4, 0, 8, 4), code=["1", "2"])
ASTRIDE = layer(shapely.box(-4, 0, 4, 4), shapely.box(4, 0, 8, 4), code=["1", "2"])
TWO_CELLS = "mesh,n\n52380000,100\n52380001,30\n"


class Census:
    def __init__(self, zones=TOWNS):
        self.reading = ReadContext()
        self.zones = open_zones(ZonesSpec(data=zones, code="code"), Path(), "zones", self.reading)
        self.reader = PeopleReader(self.zones, self.reading, "people")

    def read(self, **keys):
        return self.reader.from_file(validate(PopulationSpec, keys, "p"), Path(), "p")[:-1].tolist()

    def said(self, *, warning):
        return " | ".join(str(notice.message) for notice in self.reading.notices if notice.warning == warning)

    def fates(self, number=-1):
        return {str(fate): share.count for fate, share in self.reading.accounts[number].balanced()}


def about(*people):
    return approx(people, rel=1e-4, nan_ok=True)


@pytest.fixture
def files(tmp_path):
    def write(*texts):
        for number, text in enumerate(texts):
            (tmp_path / f"{number}.csv").write_text(text, encoding="utf-8")
        return [tmp_path / f"{number}.csv" for number in range(len(texts))]

    return write


@pytest.mark.parametrize(
    "texts",
    [
        ["mesh,n\n52380000,50\n52380000,50\n52380001,30\n"],
        ["mesh,n\n52380000,70\n", "mesh,n\n52380000,30\n52380001,30\n"],
        ["mesh,city,n\n52380000,a,50\n52380001,a,15\n52380000,b,50\n52380001,b,15\n"],
        ["mesh,city,n\n52380000,a,50\n52380001,a,15\n", "mesh,city,n\n52380000,b,50\n52380001,b,15\n"],
    ],
)
def test_a_cell_listed_twice_adds_up(files, texts):
    census = Census()
    assert census.read(path=files(*texts), column="n") == about(100, 30)
    assert "added up" in census.said(warning=False)
    assert census.said(warning=True) == ""


@pytest.mark.parametrize("texts", [[TWO_CELLS, TWO_CELLS], [TWO_CELLS + TWO_CELLS]])
def test_a_copy_does_not_double_the_people(files, texts):
    census = Census()
    assert census.read(path=files(*texts), column="n") == about(100, 30)
    assert "counted once" in census.said(warning=True)
    assert census.fates()["repeated"] == 2


def test_a_file_named_twice_and_an_extract(files, tmp_path):
    frame = mesh_frame(np.arange(32.0).reshape(4, 8), "n")
    paths = files(frame[:12].to_csv(index=False), frame.to_csv(index=False))
    assert Census().read(path=[paths[1], tmp_path / "*.csv"], column="n", mesh="250m") == about(216, 280)


def test_two_years_in_one_table_are_doubted():
    frame = mesh_frame(np.ones((4, 8)), "n")
    census = Census()
    census.read(data=pd.concat([frame, frame.assign(n=2)]), column="n", mesh="250m")
    assert "several years" in census.said(warning=True)


def test_a_missing_square(files):
    census = Census(ASTRIDE)
    assert census.read(path=files(TWO_CELLS), column="n") == about(np.nan, 30)
    assert "squares: 5237." in census.said(warning=True)
    assert "5237" in refusal(Census(ASTRIDE[:1]).read, path=files(TWO_CELLS), column="n")
    # The cell that this leaves out is empty.
    assert Census(ASTRIDE).read(path=files(TWO_CELLS, "mesh,n\n52370000,9\n"), column="n") == about(100, 30)


def test_a_sliver_beyond_the_file_is_only_noted(files):
    census = Census(layer(shapely.box(-0.01, 0, 4, 4), code=["1"]))
    assert census.read(path=files(TWO_CELLS), column="n") == about(100)
    assert census.said(warning=True) == ""
    assert "5237" in census.said(warning=False)


@pytest.mark.parametrize(("mark", "keys"), [(np.nan, {}), (-9999, {}), (-1, {"nodata": -1}), (999, {"nodata": 999})])
def test_unknown_cells(mark, keys):
    people = np.ones((4, 8))
    people[0, 0] = mark
    assert Census().read(data=raster(people), **keys) == about(np.nan, 16)
    assert Census().read(data=mesh_frame(people, "n"), column="n", mesh="250m", **keys) == about(np.nan, 16)


def test_a_zone_past_the_edge_of_a_raster():
    census = Census()
    assert census.read(data=raster(np.ones((4, 6)))) == about(16, np.nan)
    assert "beyond the file's edge" in census.said(warning=True)


def test_secret_cells_of_the_census(files):
    text = "KEY_CODE,HTKSYORI,HTKSAKI,n\n5238000011,1,,12\n5238000012,2,5238000011,*\n5238000111,0,,-\n"
    assert Census().read(path=files(text), column="n") == about(12, 0)


def test_weights_that_cover_a_part_of_a_zone(files):
    spec = validate(WeightsSpec, {"path": files(TWO_CELLS), "column": "n"}, "w")
    for zone_of_row, is_warned in [(None, True), (np.array([0, -1]), True), (np.array([1]), False)]:
        census = Census(ASTRIDE)
        read_weights(spec, Path(), "w", census.reading, census.zones.zones, zone_of_row)
        assert ("5237" in census.said(warning=True)) == is_warned


def test_each_zone_repeats_a_total_or_holds_parts():
    people = [700, 700, 20, 30, 0, 5, 1, 2, None]
    boxes = [shapely.box(number, 0, number + 1, 1) for number in range(len(people))]
    census = Census(layer(*boxes, code=list("112233444"), n=people))
    assert census.reader.from_zone_layer("n")[:-1].tolist() == about(700, 50, 5, np.nan)


def test_small_area_tables(files):
    census = Census(TOWNS.assign(code=["222120010", "222130010"]))
    header = "KEY_CODE,HYOSYO,n\n"
    first = header + "22212,1,90\n222120010,3,70\n22212001001,4,70\n222120020,2,20\n"
    keys = {"column": "n", "zone_code": "KEY_CODE"}
    assert census.read(path=files(first, header + "222130010,2,-\n", first), **keys) == [70, 0]
    assert census.fates(-3) == {"used": 1, "outside": 1, "total_row": 2, "header": 1}
    assert census.fates(-1)["repeated"] == 1
    assert "earlier file" in refusal(census.read, path=files(first, first.replace("3,70", "3,71")), **keys)


@pytest.mark.parametrize("second", ["22212", "022212", "222127"])
def test_a_zone_twice_in_one_table(files, second):
    census = Census(TOWNS.assign(code=["22212", "22213"]))
    path = files(f"c,n\n22212,5\n{second},5\n")
    assert "repeats a zone" in refusal(census.read, path=path, column="n", zone_code="c")


def test_thousands_of_people(files):
    census = Census()
    census.read(path=files("c,人口(千人)\n1,70\n"), column="人口(千人)", zone_code="c")
    assert "head counts" in census.said(warning=True)


@pytest.mark.parametrize(
    ("is_raster", "keys", "cause"),
    [
        (False, {"band": 1}, "`band` does not apply"),
        (False, {"encoding": "cp932"}, "`encoding` has no effect"),
        (False, {"zone_code": "c", "mesh": "1km"}, "`mesh` has no effect beside"),
        (False, {"zone_code": "c", "band": 1}, "`band` has no effect beside"),
        (True, {"column": "n"}, "`column` does not apply"),
        (True, {"code": "n"}, "`code` does not apply"),
        (True, {"mesh": "1km"}, "does not lie on the 1km mesh"),
        (True, {"zone_code": "c"}, "Remove `zone_code`"),
    ],
)
def test_keys_with_no_effect(is_raster, keys, cause):
    people = np.ones((4, 8))
    origin = {"data": raster(people)} if is_raster else {"data": mesh_frame(people, "n"), "column": "n"}
    assert cause in refusal(Census().read, **origin, **keys)
