import os
import re
import shutil

import numpy as np
import openpyxl
import pytest
import rasterio
import shapely

import higai
from higai.present.document import Picture
from higai.present.drawing import as_picture, map_picture, new_figure
from support import assessment, layer, north_up, refusal, si_values, small_study

HOSTILE = ["=1+1", "<script>alert('髙$x^$')</script>"]


def sheet_rows(path, name):
    return list(openpyxl.load_workbook(path)[name].iter_rows(min_row=5, values_only=True))


def page_text(folder):
    return (folder / "report.html").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def japanese(demo, tmp_path_factory):
    """A report from the GeoPackages alone, away from their inputs."""
    folder = tmp_path_factory.mktemp("report")
    for path in (demo / "results").glob("*.gpkg"):
        shutil.copy(path, folder)
    blank = as_picture(new_figure(1, 1), "")

    def map_or_blank(draw, caption):
        """Maps take most of the time, so one measure and one asset stand for the rest."""
        if draw.keywords["what"] in ("intensity", "water"):
            return map_picture(draw, caption)
        return Picture(caption, blank.png)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("higai.present.sections.maps.map_picture", map_or_blank)
        higai.load(folder).write_report(folder, lang="ja")
    return folder


def test_the_workbook_holds_the_zone_totals(demo):
    path = demo / "results" / "report.xlsx"
    zones = higai.load(demo / "results")["offshore"]["municipalities"]
    *rows, total = sheet_rows(path, "offshore")
    assert [row[0] for row in rows] == zones["code"].tolist()
    assert [row[4] for row in rows] == pytest.approx(zones["water_damage"].tolist())
    assert total[4] == pytest.approx(zones["water_damage"].sum())

    sheet = openpyxl.load_workbook(path)["offshore"]
    assert sheet.freeze_panes == "C5"
    assert sheet["C4"].value == "Quantity\n(km)"
    assert sheet["C5"].number_format == "#,##0.0"

    *classes, total = sheet_rows(path, "water by class")
    assert sum(row[2] for row in classes) == pytest.approx(total[2])
    assert classes[-1][0] == "unknown"
    assert classes[-1][3] is None


def test_the_page_says_what_matters(demo, japanese):
    english = page_text(demo / "results")
    for text in ("synthetic", "1,966", "An attribute is unknown", "unverified", "参考11", "架空市"):
        assert text in english
    assert len(english) < 2_500_000
    for text in ("架空のデータ", "ダクタイル鋳鉄管", "属性が不明", "未確認"):
        assert text in page_text(japanese)


def test_a_japanese_page_gives_its_notices_in_japanese(japanese):
    assert "<td>入力は架空のデータです。結果は実在の地域のものではありません。</td>" in page_text(japanese)
    assert "The inputs are synthetic" not in page_text(japanese)


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hostile")
    zones = layer(shapely.box(0, 0, 2, 4), shapely.box(2, 0, 4, 4), code=HOSTILE)
    pipes = layer("LINESTRING(0 .5, 6 3)")
    results = higai.run(assessment(pipes, zones=zones), folder)
    results.write_report(folder)
    return folder


def test_users_text_stays_text(hostile):
    assert "<script>" not in page_text(hostile)
    sheet = openpyxl.load_workbook(hostile / "report.xlsx")["s"]
    cells = [sheet["A5"], sheet["A6"]]
    assert {cell.value for cell in cells} == set(HOSTILE)
    assert {cell.data_type for cell in cells} == {"s"}


def chromium_program():
    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if program:
        return program
    reason = "Chromium is not on the PATH"
    if os.environ.get("HIGAI_REQUIRE_PROGRAMS"):
        pytest.fail(reason)
    pytest.skip(reason)


def fonts_in_use(page, selector):
    page.evaluate("document.fonts.ready")
    session = page.context.new_cdp_session(page)
    session.send("DOM.enable")
    session.send("CSS.enable")
    root = session.send("DOM.getDocument")["root"]["nodeId"]
    matches = session.send("DOM.querySelectorAll", {"nodeId": root, "selector": selector})
    fonts = []
    for node in matches["nodeIds"]:
        fonts += session.send("CSS.getPlatformFontsForNode", {"nodeId": node})["fonts"]
    return fonts


@pytest.mark.slow
def test_in_chromium_with_no_error_no_request_and_its_own_font(japanese, hostile):
    program = chromium_program()
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-quic"])
        page = browser.new_page()
        events = []
        requests = []
        for name in ("console", "pageerror", "dialog"):
            page.on(name, lambda event: events.append(event))
        page.on("request", lambda request: requests.append(request.url))
        addresses = [(folder / "report.html").as_uri() for folder in (hostile, japanese)]
        for address in addresses:
            page.goto(address)
            assert page.evaluate("document.images.length && [...document.images].every(image => image.naturalWidth)")
        assert events == []
        assert [url for url in requests if not url.startswith("data:")] == addresses
        fonts = fonts_in_use(page, "h1, h2, p, th, td:not(.minor)")
        assert {font["isCustomFont"] for font in fonts} == {True}


@pytest.mark.parametrize("totals_only", [False, True])
def test_a_report_with_no_mesh_and_no_zones(tmp_path, totals_only):
    pipes = layer("LINESTRING(0 0, 1 1)", None)
    results = higai.run(assessment(pipes, {"si": 50}), totals_only=totals_only)
    page, _ = results.write_report(tmp_path)
    assert "cast iron" in page.read_text(encoding="utf-8")
    assert "en or ja" in refusal(results.write_report, tmp_path, lang="fr")


def test_a_rerun_moves_the_old_report_aside_but_not_the_users(tmp_path):
    path = small_study(tmp_path)
    out = tmp_path / "out"
    higai.run(path, out).write_report(out)
    (out / "report.html").write_text("mine")
    results = higai.run(path, out)
    assert [entry.name for entry in (out / "superseded").iterdir()] == ["report.xlsx"]
    assert "did not write" in refusal(results.write_report, out)
    assert (out / "report.html").read_text() == "mine"


def test_plot_and_notebook_display(demo):
    import matplotlib.pyplot as plt

    plt.switch_backend("agg")
    results = higai.load(demo / "results")
    assert len(results.plot("pl").axes) == 2
    axes = results["offshore"].plot("water", by="municipalities")
    assert axes.get_legend().get_title().get_text() == "damage points"
    assert any(re.fullmatch(r"\d+ km", text.get_text()) for text in axes.texts)
    assert "Did you mean 'water'" in refusal(results.plot, "watr")
    assert "1,966" in results._repr_html_()
    assert "1,966" not in results["offshore"]._repr_html_()
    plt.close("all")


def test_the_mesh_as_geotiff(tmp_path):
    result = higai.run(assessment(layer("LINESTRING(0 0, 4 4)")))["s"]
    result.to_geotiff(tmp_path / "m.tif")
    with rasterio.open(tmp_path / "m.tif") as file:
        assert file.transform.almost_equals(north_up(4), 1e-12)
        bands = dict(zip(file.descriptions, file.read(), strict=True))
    under_the_pipe = np.where(np.eye(4), si_values(), np.nan)
    assert np.array_equal(bands["si"][::-1], under_the_pipe, equal_nan=True)
    assert np.nansum(bands["a_damage"]) == pytest.approx(result["summary"]["damage"][0])
    result.to_geotiff(tmp_path / "m.tif", columns=["a_damage"])
    with rasterio.open(tmp_path / "m.tif") as file:
        assert file.descriptions == ("a_damage",)
