"""Unknown is never zero, in any layer or table."""

import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx

import higai
from higai.language import Language
from higai.present.figures import Figures
from higai.present.sections.totals import totals
from higai.present.sections.zones import damage_by_zone
from higai.results.stored import open_run
from support import POLES, assess, layer, raster, refusal

ZONES = layer(*(shapely.box(x, 0, x + 1, 1) for x in range(4)), code=["known", "mixed", "unknown", "void"])
POINTS = layer("POINT(.5 .5)", "POINT(1.5 .5)", "POINT(1.6 .5)", "POINT(2.5 .5)", n=["1000", "3000", "不明", ""])
KEYS = {"asset": POLES, "columns": {"count": "n"}, "unknown": "skip"}
RATE = 0.0049 * 0.99


@pytest.fixture(scope="module")
def result():
    return assess(POINTS, {"intensity": raster(np.full((1, 4), 6.2))}, ZONES, **KEYS)


def test_a_zone_or_cell_of_unknown_counts_is_null_and_an_empty_one_is_zero(result):
    zones = result["z"].set_index("code")[["a_quantity", "a_damage", "a_uncounted"]]
    assert zones.loc["known"].tolist() == approx([1000, 1000 * RATE, 0])
    assert zones.loc["mixed"].tolist() == approx([3000, 3000 * RATE, 1])
    assert zones.loc["unknown"].tolist() == approx([np.nan, np.nan, 1], nan_ok=True)
    assert zones.loc["void"].tolist() == [0, 0, 0]
    assert result["mesh"]["a_damage"].tolist() == approx([1000 * RATE, 3000 * RATE, np.nan], nan_ok=True)
    assert result["breakdown"].set_index("code").loc["unknown", ["quantity", "damage"]].isna().all()
    assert result["summary"].loc[0, ["quantity", "uncounted"]].tolist() == [4000, 2]


def test_the_report_counts_them_in_its_share_and_lists_their_zone(result):
    figures = Figures(open_run(result.path), Language("en"))
    (_, summary_sheet), *_ = totals(figures).sheets
    assert summary_sheet.rows[0][-1] == 0.5
    ranking = damage_by_zone(figures).sections[0].blocks[1]
    assert [row[1] for row in ranking.rows] == ["mixed", "known", "unknown"]


def test_an_asset_with_no_known_count_is_refused():
    assert "no feature could be assessed" in refusal(assess, POINTS[2:], {"intensity": 6.2}, **KEYS)


def test_an_asset_with_every_count_known_has_no_further_column():
    result = assess(POINTS[:2], {"intensity": 6.2}, ZONES, **KEYS)
    assert "uncounted" not in result["summary"]
    assert "a_uncounted" not in result["z"]


def test_a_building_drawn_as_several_points_has_its_floor_area_once():
    def cost(geometry):
        school = layer(geometry, is_value=[0.3], floor_area_m2=[3000])
        return assess(school, {"pgv": 100}, asset={"model": "rc_school"})["summary"].loc[0, "damage"]

    expected = 3000 * higai.damage.school_repair_cost(pgv_cm_s=100, is_mean=0.3)
    assert [cost("POINT(1 1)"), cost("MULTIPOINT(1 1, 2 1, 3 1)")] == approx([expected, expected])


def test_a_misspelt_or_doubly_given_class_field_is_refused():
    table = pd.DataFrame({"mesh": [52380000], "rank_c": [100]})
    keys = {"asset": {"model": "fukuoka1996.slopes"}, "mesh": "1km"}
    typo = refusal(assess, table, {"pga": 600}, quantities={"rank_c": {"occurence": 0.1}}, **keys)
    assert "'occurence'. Did you mean 'occurrence'?" in typo
    twice = {"quantities": {"rank_c": {"occurrence": 0.1}}, "constants": {"occurrence": 1}}
    assert "also under `constants`" in refusal(assess, table, {"pga": 600}, **twice, **keys)
