"""J-SHIS tables, Tokyo's codes, stated units, and rasters whose numbers mean something else."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio
from pytest import approx

from higai.inputs import jshis
from higai.inputs.hazard_spec import ScenarioSpec
from higai.inputs.hazards import read_scenario
from higai.schema import validate
from higai_layers.read.features import open_table
from higai_layers.read.source import ReadContext, Source
from support import HEIGHT, SOUTH, WEST, WIDTH, assess, layer, messages, north_up, raster, refusal, write_tiff

COMMENTS = "#\n# VER. = 1.0\n# DATE = 2021-03-26\n#\n"
SCENARIO_MAP = COMMENTS + "# CODE, BV, BI, EB, AMP, SI\n5238000011,62.0,5.7,600,0.6,6.3\n"
PROBABILISTIC_MAP = COMMENTS + "# CODE, T30_I60_PS, T30_P03_SI, T30_P03_SV, T50_P02_SI\n5238000011,0.2,6.1,88.0,6.4\n"


class Opened:
    """A scenario's entries, read."""

    def __init__(self, **entries):
        self.reading = ReadContext()
        spec = validate(ScenarioSpec, entries, "s")
        self.scenario = read_scenario("s", spec, Path(), "s", self.reading, self.reading.notices)

    def at(self, *columns, row=0.5):
        """The first measure, at places counted in 250 m cells."""
        surface = next(iter(self.scenario.hazards.values())).surface
        lon = WEST + np.array(columns) * WIDTH
        return surface.at(surface.grid.keys_at(lon, np.full(len(lon), SOUTH + row * HEIGHT))).tolist()

    @property
    def warnings(self):
        return " | ".join(str(notice.message) for notice in self.reading.notices if notice.warning)


@pytest.fixture
def csv(tmp_path):
    def write(text, name="h.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    "text",
    [
        SCENARIO_MAP,
        SCENARIO_MAP.removeprefix(COMMENTS + "# "),
        COMMENTS + "# CODE, A, B, C, D, E\n5238000011,62.0,5.7,600,0.6,6.3\n",
        "# CODE, AVE_SI, I45_PS\n5238000011N,6.3,0.9\n",
    ],
)
def test_the_si_of_jshis_is_intensity(csv, text):
    assert Opened(intensity=csv(text)).at(0.5) == [6.3]
    assert 'si = { from = "intensity" }' in refusal(Opened, si=csv(text))


def test_a_probabilistic_map(csv):
    path = csv(PROBABILISTIC_MAP)
    table = open_table(Source("h", path), ReadContext(), ["code"])
    assert jshis.measure_columns(table) == {"intensity": ["T30_P03_SI", "T50_P02_SI"], "pgv": ["T30_P03_SV"]}
    assert Opened(pgv=path).at(0.5) == [88]
    assert "one of: T30_P03_SI, T50_P02_SI." in refusal(Opened, intensity=path)
    assert "seismic intensity, not PGV" in refusal(Opened, pgv={"path": path, "column": "T50_P02_SI"})
    assert "a probability" in refusal(Opened, intensity={"path": path, "column": "T30_I60_PS"})
    assert "bedrock" in Opened(pgv={"path": csv(SCENARIO_MAP), "column": "BV"}).warnings


def test_true_si_values_in_the_layout_of_jshis_are_read(csv):
    assert Opened(si=csv(SCENARIO_MAP.replace("6.3", "63"))).at(0.5) == [63]


def test_velocities_that_look_like_intensities(csv):
    weak = csv("mesh,si\n52380000,6.3\n")
    assert "looks like JMA" in Opened(si=weak).warnings
    assert "looks like JMA" in Opened(pgv=6.3).warnings
    assert Opened(si={"path": weak, "unit": "cm/s"}).warnings == ""
    assert Opened(si=[weak, csv("mesh,si\n52380001,40\n", "strong.csv")]).warnings == ""
    for other, is_doubted in [(5.8, True), (12, False)]:
        opened = Opened(si=raster(np.array([[6.3, other]])))
        opened.at(0.5)
        assert ("looks like JMA" in opened.warnings) == is_doubted


def test_tokyos_50_m_codes():
    row, column = np.indices((20, 20)).reshape(2, -1)
    codes = [f"52380000{north:02}{east:02}" for north, east in zip(row, column, strict=True)]
    frame = pd.DataFrame({"mesh": codes, "pga": 100 * row + column})
    opened = Opened(pga=frame)
    # A 250 m cell is five of these across.
    assert (opened.at(13.5 / 5, 0.1, row=7.5 / 5), opened.warnings) == ([713, 700], "")
    frame.loc[5, "mesh"] = "523800009900"
    assert "position 5" in refusal(Opened, pga=frame)


def test_50_m_codes_that_fit_both_conventions(csv):
    text = "mesh,pga\n523800000110,300\n"
    opened = Opened(pga=csv(text))
    assert opened.at(2.5 / 5, row=1.5 / 5) == [300]
    assert "Tokyo" in opened.warnings
    assert Opened(pga=csv("# mesh = 50m\n" + text)).warnings == ""
    assert Opened(pga=csv(text + "523800005500,1\n")).warnings == ""


@pytest.mark.parametrize(
    "text", ["mesh,PGA(g)\n52380000,0.5\n", "mesh,pga_m_s2\n52380000,4.903325\n", "mesh,pga\n,(%g)\n52380000,50\n"]
)
def test_a_tables_own_unit(csv, text):
    assert Opened(pga=csv(text)).at(0.5) == approx([490.3325])
    assert "but `unit` is 'gal'" in refusal(Opened, pga={"path": csv(text), "unit": "gal"})
    assert "unit of `fill`" in refusal(Opened, pga={"path": csv(text), "fill": 0.1})


def test_a_heading_that_the_values_belie(csv):
    opened = Opened(pga=csv("mesh,pga_g\n52380000,490\n"))
    assert opened.at(0.5) == [490]
    assert "unlikely in that unit" in opened.warnings
    assert "not one of SI" in Opened(si={"path": csv("mesh,A(gal)\n52380000,90\n"), "column": "A(gal)"}).warnings


def test_a_bands_own_unit(tmp_path):
    path = write_tiff(tmp_path / "h.tif", np.array([[0.6]]), north_up(1))
    with rasterio.open(path, "r+") as file:
        file.units = ["m/s"]
    assert Opened(pgv=path).at(0.5) == Opened(pgv={"path": path, "unit": "m/s"}).at(0.5) == [60]
    assert "but `unit` is 'kine'" in refusal(Opened, pgv={"path": path, "unit": "kine"})


def test_8_bit_rasters(tmp_path):
    codes = np.array([[190, 80]], dtype=np.uint8)
    path = write_tiff(tmp_path / "h.tif", codes, north_up(1))
    assert "8-bit" in Opened(pgv=path).warnings
    assert Opened(pgv={"path": path, "unit": "cm/s"}).warnings == ""
    assert Opened(pgv=write_tiff(path, codes, north_up(1), scale=0.5, offset=0)).warnings == ""
    assert "ranks" in Opened(pl=raster(codes // 60)).warnings
    assert Opened(pl=raster(codes // 6)).warnings == ""


@pytest.mark.parametrize(
    ("measure", "line", "keys", "is_padded"),
    [
        ("si", [0, 0, 0, 60, 62], {}, True),
        ("intensity", [0, 5.9], {}, True),
        ("pga", [0, 0.5], {"unit": "g"}, True),
        ("si", [0, 60], {"nodata": 0}, False),
        ("si", [0, 60], {"fill": 0}, False),
        ("si", [60, 0], {}, False),
        ("si", [0, 20, 40, 60], {}, False),
        ("si", [0, 0, 2, 30, 60], {}, False),
        ("pl", [0, 30], {}, False),
    ],
)
def test_padding_under_the_first_cell(measure, line, keys, is_padded):
    opened = Opened(**{measure: {"data": raster(np.array([line], dtype=float)), **keys}})
    opened.at(0.5)
    assert ("nodata = 0" in opened.warnings) == is_padded


def test_padding_is_found_from_the_corner_of_a_large_raster():
    values = np.zeros((2100, 2100))
    values[500:1500, 500:1500] = 60
    assert "nodata = 0" in messages(assess(layer("LINESTRING(.1 .5, .9 .5)"), {"si": raster(values)}), "unlikely")


@pytest.mark.parametrize(("stored", "nodata"), [(9999, 9999), (9999, 99.99), (-9999, None)])
def test_nodata_as_stored_or_as_scaled(tmp_path, stored, nodata):
    values = np.array([[6000, stored]], dtype=np.int16)
    path = write_tiff(tmp_path / "h.tif", values, north_up(1), scale=0.01, offset=0)
    assert Opened(si={"path": path, "nodata": nodata}).at(0.5, 1.5) == approx([60, np.nan], nan_ok=True)


@pytest.mark.parametrize("error", [0, 1e-13, -1e-13])
def test_tiles_whose_centres_are_round(tmp_path, error):
    for number, size in enumerate([0.01, 0.01 + error, 0.01]):
        transform = rasterio.Affine(size, 0, 137.995 + number * 0.01 + error, 0, -size, 34.675)
        write_tiff(tmp_path / f"{number}.tif", np.array([[40.0 + number]]), transform)
    found = Opened(si=str(tmp_path / "*.tif")).at(0, 0.01 / WIDTH, 0.02 / WIDTH, 0.03 / WIDTH)
    assert found == approx([40, 41, 42, np.nan], nan_ok=True)


def test_rows_are_claimed_once_for_all_measures(csv):
    path = csv("mesh,si,pl\n52380000,60,\n52380001,,3\n52380002,,\n52380000,60,\n52380001,50,3\n")
    (account,) = Opened(si=path, pl=path).reading.accounts
    fates = {str(fate): share.examples for fate, share in account.balanced()}
    assert fates == {"used": ("2", "3", "6"), "no_value": ("4",), "repeated": ("5",), "header": ("1",)}
    assert account.use == "s"


def test_keys_with_no_effect(csv):
    path = csv("# mesh = 250m\nmesh,si\n5238000011,60\n")
    assert "`layer` has no effect" in refusal(Opened, si={"path": path, "layer": "a"})
    assert "says that its mesh is 250m" in refusal(Opened, si={"path": path, "mesh": "100m"})
    assert "`band` has no effect" in refusal(Opened, pga={"path": csv("", "grid.xml"), "band": 1})


def test_a_doubt_about_intensity_has_no_stray_space():
    result = assess(layer("POINT(.5 .5)"), {"intensity": 7.87}, asset={"model": "fukuoka1996.poles"})
    assert "reaches 7.87, which" in messages(result, "unlikely")
