import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

from higai import risk
from higai.studies.road.sheets import packaged_sheets
from support import GEOD, command, example_study, layer, refusal, study

SHEETS = packaged_sheets()
CLOSURE = {"cem": 0.5, "full_width_m": 10, "partial_width_m": 0}
STREAM = {
    "site": "s", "type": "stream", "chainage": "1+500", "width_m": 2, "basin_km2": 0.2, "gradient_deg": 20,
    "steepest_deg": 35, "clearance_m": 2, "vegetation": "trees", "material": "gravel", "new_collapses": "branch",
    "debris": "no", **CLOSURE,
}  # fmt: skip
STREAM_SCORE = 0.06 - 0.05 + 0.07 - 0.03 + 0.02 + 0.09 + 0.13 + 0.05


def observed(kind, answer):
    return {name: answer for name, item in SHEETS[kind].items.items() if item.categories == ("no", "yes")}


def run(tmp_path, *sites, keys="", site_keys="", **options):
    pd.DataFrame(sites).to_csv(tmp_path / "s.csv", index=False)
    return study(tmp_path, f'kind = "road"\nsites = {{ path = "s.csv"{site_keys} }}\n{keys}', **options)


def test_each_sheet_added_up_by_hand(tmp_path):
    slope = {
        "length_m": 300,
        "height_m": 60,
        "gradient_deg": 59,
        "distance_m": 1,
        "shape": "straight",
        "vegetation": "bare",
        "material": "硬岩",
        **CLOSURE,
    }
    river = {**slope, "type": "riverside", "low_water_m": 3, "freeboard_m": -1, "origin": "embankment"}
    sites = [
        {**slope, "type": "mountainside", **observed("mountainside", "○")},
        {**river, **observed("riverside", "yes")},
        STREAM,
        {**STREAM, "clearance_m": 6, "vegetation": "unknown", "material": "bedrock"},
    ]
    found = run(tmp_path, *sites)["sites"]
    mountain = 0.07 + 0.04 - 0.05 + 0.07 + 0.03 + 0.07 + 0.04 + 0.13 + 0.09 + 0.09 + 0.05 + 0.14
    riverside = 0.01 + 0.05 + 0.02 + 0 + 0 + 0.03 + 0.03 - 0.01 + 0.10 - 0.06 + 0.14 + 0.01 + 0.15
    assert found["score"].tolist() == approx([mountain, riverside, STREAM_SCORE, STREAM_SCORE - 0.45])
    assert found["annual_loss"].tolist() == approx(np.array([mountain, riverside, STREAM_SCORE, 0]) * 0.5 * 10_020_245)
    assert found["band"].tolist() == ["high", "high", "high", "low"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"vegetation": "moss"}, "'vegetation': 'moss'"),
        ({"cem": 1.2}, "'cem': 1.2"),
        ({"debris": None}, "'debris': a blank"),
        ({"cem": None}, "'cem': a blank"),
        ({"chainage": "1+1500"}, "'chainage'"),
        ({"type": "cliff"}, "'type': 'cliff'"),
    ],
)
def test_faults_name_their_row(tmp_path, change, cause):
    assert f"s.csv, row 3, column {cause}" in refusal(run, tmp_path, STREAM, {**STREAM, **change})


def test_blanks_and_screening(tmp_path):
    sites = (
        STREAM,
        {**STREAM, "width_m": 8},
        {"type": "stream", "width_m": 8},
        {**STREAM, "chainage": "2.5", "debris": None},
    )
    found = run(tmp_path, *sites, site_keys=', unknown = "skip"')
    assert found["sites"]["status"].tolist() == ["assessed", "assessed", "screened_out", "incomplete"]
    assert found["kilometres"]["annual_loss_per_km"].isna().tolist() == [False, True]
    excluding = run(tmp_path, *sites[:3], keys='screening = "exclude"')
    assert excluding["sites"]["annual_loss"].notna().tolist() == [True, False, False]


def test_the_surveys_own_columns_constants_and_values(tmp_path):
    site = {**STREAM, "vegetation": "W", "factor": 0.25}
    del site["debris"]
    keys = ', columns.cem = "factor", constants.debris = "yes", values.vegetation.W = "trees"'
    found = run(tmp_path, site, site_keys=keys)["sites"]
    assert found["closures_per_year"].item() == approx((STREAM_SCORE + 0.01) * 0.25)
    assert "Did you mean 'cem'" in refusal(run, tmp_path, STREAM, site_keys=', columns.cme = "cem"')


def test_chainage_as_typed_is_placed_on_the_route(tmp_path):
    route = layer("LINESTRING(0 0, 10 0)", "LINESTRING(10 0, 10 20)")
    route.to_file(tmp_path / "route.gpkg")
    sites = [
        {**STREAM, "chainage": text}
        for text in ("23 km+960 m", "23+960", "23.96", "２３ｋ９６０", "23,960 m", "99+000")
    ]
    found = run(tmp_path, *sites, keys='route = { path = "route.gpkg", start_km = 20 }')["sites"]
    assert found["chainage_km"].tolist() == [23.96] * 5 + [99]
    corner = route.geometry[1].coords[0]
    assert found.geometry[0].coords[0] == approx(
        GEOD.fwd(*corner, 0, 3960 - GEOD.geometry_length(route.geometry[0]))[:2], abs=1e-7
    )
    assert found.geometry[5] is None


def test_own_costs(tmp_path):
    yen = {
        "currency": "yen",
        "reopening_fixed": 100,
        "reopening_full_per_m": 10,
        "reopening_partial_per_m": 1,
        "life_value": 0,
        "vehicle_value": 0,
        "bands": [1, 2],
    }
    assert "suspension would still be in 2007 rupees" in refusal(risk.road_closure_loss, full_width_m=1, costs=yen)
    split = {
        **yen,
        "traffic_per_day": 10,
        "clearing_h_per_m": 2,
        "waiting_share": [[1, 1], [3, 0]],
        "time_value_per_h": 5,
        "detours": [[0.5, 40]],
        "cancellations": [[0.5, 8]],
    }
    # Two days closed; half wait 24 hours on average.
    assert risk.road_closure_loss(full_width_m=12, corrected=True, costs=split) == approx(220 + 10 * 2 * (60 + 10 + 2))
    site = run(tmp_path, STREAM, keys="corrected = true\ncosts.waiting_share = 0")["sites"].iloc[0]
    assert site[["loss_waiting", "loss_detour"]].tolist() == approx([0, 3225 * (1 + 8.6 / 24) * 1134])


def test_the_report_lists_sites_that_are_incomplete_or_off_the_route(tmp_path):
    layer("LINESTRING(0 0, 10 0)").to_file(tmp_path / "route.gpkg")
    sites = [{**STREAM, "debris": None}, {**STREAM, "chainage": "99.06"}]
    keys = 'route = "route.gpkg"\ncosts.waiting_share = 0'
    run(tmp_path, *sites, keys=keys, site_keys=', unknown = "skip"', out=tmp_path / "out", lang="ja")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    for words in ("1+500", "99+060", "横断渓流", "迂回損失"):
        assert words in page


def test_the_examples_countermeasures(tmp_path):
    found = risk.run_study(example_study("road-slopes", tmp_path), tmp_path / "out")
    works = found["countermeasures"].set_index("site")
    sites = found["sites"].set_index("label")
    assert works["annual_loss_avoided"].tolist() == approx(
        (sites["annual_loss"][works.index] * works["risk_reduction"]).tolist()
    )
    assert ((works["eirr"] > 0.12) == (works["enpv"] > 0)).all()
    assert works["no_eirr_because"][works["eirr"].isna()].tolist() == ["the saving never exceeds the upkeep"]
    assert found["kilometres"]["annual_loss_per_km"].sum() == approx(sites["annual_loss"].sum())
    assert (found["notices"]["kind"] == "few_records").sum() == 3
    assert "Countermeasures" in openpyxl.load_workbook(tmp_path / "out" / "report.xlsx").sheetnames


def test_the_refit_recovers_known_scores_and_the_next_run_uses_them(tmp_path):
    random = np.random.default_rng(1)
    count = 1500
    sites = pd.DataFrame([STREAM] * count).assign(record_years=200)
    truth = {}
    rate = np.full(count, 0.05)
    for name, item in SHEETS["stream"].items.items():
        choices = [item.breaks[0] / 2, *(value * 1.01 for value in item.breaks)] if item.breaks else item.categories
        drawn = random.integers(len(choices), size=count)
        truth[name] = random.uniform(0, 0.1, len(choices))
        sites[name] = np.array(choices)[drawn]
        rate += truth[name][drawn]
    sites["closures"] = random.poisson(200 * rate)
    found = run(tmp_path, *sites.to_dict("records"), keys="refit = true", out=tmp_path / "out")
    for name, scores in found["fitted_scores"].query("item != 'base'").groupby("item")["score"]:
        assert np.diff(scores) == approx(np.diff(truth[name]), abs=0.015)
    assert found["item_ranges"].set_index("item")["range"].to_dict() == approx(
        {name: np.ptp(each) for name, each in truth.items()}, abs=0.015
    )
    fit = found["fit"].iloc[0]
    assert fit["error"] < fit["cross_validated_error"] == approx((rate.mean() / 200) ** 0.5, rel=0.06)
    assert "few_records" not in found["notices"]["kind"].tolist()
    again = run(tmp_path, *sites.to_dict("records"), keys='scores = "out/fitted_scores.csv"', out=tmp_path / "out")
    assert again["sites"]["score"].to_numpy() == approx(rate, abs=0.03)
    assert (tmp_path / "out" / "fitted_scores.csv").exists()


def test_the_template_filled_in_is_a_survey(tmp_path):
    assert command("road-template", cwd=tmp_path).returncode == 0
    book = openpyxl.load_workbook(tmp_path / "survey.xlsx")
    sheet = book["sites"]
    assert any("mountainside,stream" in each.formula1 for each in sheet.data_validations.dataValidation)
    assert [row[0].value for row in sheet[1:3]] == ["Name of the site", "箇所名", "site"]
    for heading in sheet[3]:
        sheet.cell(4, heading.column, STREAM.get(heading.value))
    book.save(tmp_path / "survey.xlsx")
    assert study(tmp_path, 'kind = "road"\nsites = "survey.xlsx"')["sites"]["score"][0] == approx(STREAM_SCORE)
    assert command("road-template", cwd=tmp_path).returncode == 2
