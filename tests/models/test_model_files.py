import re

import numpy as np
import pytest
import shapely
from pytest import approx
from scipy.stats import norm

import higai
from higai.inputs.model_file import find_model
from higai.models.catalogue import packaged_model, packaged_names
from support import GEOD, ROOT, assess, command, km, layer, messages, on_earth, refusal, total

PIPE = "LINESTRING(0.5 0.5, 3.5 0.5)"
EXTENDS = 'extends = "fukuoka1996.water"\nsource = "Ours"\n'
ALONE = 'title = "T"\nsource = "Ours"\ndamage_unit = "d"\nunit = "items"\ngeometry = ["point"]\nquantity = "count"\n'
CURVE = '[factors.f]\nform = "linear"\non = "si"\nslope = 0.01\n'
KINDS = "[fields.kind]\nkeys = { a = [], b = [] }\n"


@pytest.fixture
def model(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "m.toml").write_text(text, encoding=encoding)
        return {"model": tmp_path / "m.toml"}

    return write


def manual_example(name):
    return re.search(rf"# {name}\n.*?(?=```)", (ROOT / "docs" / "models.md").read_text("utf-8"), re.DOTALL)[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp932"])
def test_an_extension_adds_materials_and_changes_a_cap(model, encoding):
    pipes = layer(PIPE, PIPE, PIPE, material=["HPPE", "ＧＸ", "CIP"], diameter_mm=[300, 100, 100])
    result = assess(pipes, {"si": 200}, asset=model(manual_example("my-water.toml"), encoding))
    assert result["a"]["rate"].tolist() == approx(2.0 * 0.925 * np.array([0.1, 0.05, 1.0]))
    assert "m.toml are unverified" in messages(result, "unverified")
    provenance = result["provenance"].set_index("kind")
    assert all(text in provenance.loc["coefficients", "value"] for text in ("HPPE", "steel_screw = [10.5"))
    assert provenance.loc["input", "name"].endswith("m.toml")


def test_removing_a_cap_and_replacing_a_factor(model):
    text = EXTENDS + 'remove = ["factors.rf.max"]\n[factors.cl]\nform = "table"\nby = ["pl"]\nvalue = [1, 2, 3]\n'
    asset = model(text + '[classes]\npl = [0, ">0", ">5"]')
    pipes = layer(PIPE, material=["CIP"], diameter_mm=[100])
    for pl, factor in ((0, 1), (0.01, 2), (5, 2), (5.01, 3)):
        # The base's correction must not replace the user's factor.
        assert total(assess(pipes, {"si": 200, "pl": pl}, asset=asset, corrected=True)) == approx(
            4.49 * factor * km(PIPE)
        )


def test_the_manuals_collapse_model(model):
    houses = layer(
        *["POINT(1 1)", shapely.box(0, 0, 2, 2)] * 2,
        structure=["木造", "W", "RC", "鉄骨造"],
        year=["1970年", "1971", "1982", "1981"],
    )
    result = assess(houses, {"pgv": 100}, asset=model(manual_example("collapse.toml")))
    half, destroyed = norm.cdf(np.log(100 / np.array([[55, 70, 200, 100], [90, 120, 350, 160]])) / 0.5)
    assert result["a"]["damage"].tolist() == approx(destroyed)
    assert result["a"]["half"].tolist() == approx(half - destroyed)
    assert set(result["breakdown"]["year"]) == {"<1971", "1971 to <1982", "1982+"}


@pytest.mark.parametrize(
    ("factor", "expected"),
    [
        ('form = "power"\non = "si"\ncoefficient = 2\nexponent = 0.5\nthreshold = 14', [12, 12]),
        ('form = "normal"\non = "si"\nby = ["kind"]\nmean = { a = 50, b = 40 }\nsigma = 10', [0.5, norm.cdf(1)]),
        ('form = "interpolated"\non = "si"\nat = [0, 40, 80]\nvalue = [0, 1, 5]', [2, 2]),
        ('form = "interpolated"\non = "si"\nby = ["kind"]\nat = [10, 20]\nvalue = { a = [1, 3], b = 7 }', [3, 7]),
        ('form = "interpolated"\non = "si"\nat = [60, 70]\nvalue = [4, 9]', [4, 4]),
        ('form = "linear"\non = "si"\nslope = 1\nzero_below = 51', [0, 0]),
    ],
)
def test_forms(model, factor, expected):
    points = layer("POINT(1 1)", "POINT(2 2)", kind=["a", "b"])
    result = assess(points, {"si": 50}, asset=model(f"{ALONE}{KINDS}[factors.f]\n{factor}"))
    assert result["a"]["damage"].tolist() == approx(expected)


def test_area_is_measured_on_the_ellipsoid(model):
    text = ALONE.replace("point", "polygon").replace("count", "area").replace("items", "m2")
    area_m2 = abs(GEOD.geometry_area_perimeter(on_earth(shapely.box(0, 0, 2, 3)))[0])
    assert total(assess(layer(shapely.box(0, 0, 2, 3)), {"si": 50}, asset=model(text + CURVE))) == approx(area_m2 / 2)


def test_a_key_with_no_coefficient_is_unknown(model):
    asset = model(ALONE + KINDS + CURVE.replace("0.01", '{ a = 0.01 }\nby = ["kind"]'))
    points = layer("POINT(1 1)", "POINT(2 2)", kind=["a", "b"])
    assert "no coefficient for" in refusal(assess, points, {"si": 50}, asset=asset)
    assert assess(points, {"si": 50}, asset=asset, unknown="skip")["a"]["status"][1] == "unknown_attribute"


def test_states_in_the_wrong_order_and_shares_above_one_warn(model):
    text = ALONE + "[states]\nworst = {}\nmild = {}\n" + CURVE.replace("0.01", '[0.03, 0.04]\nby = ["state"]')
    found = messages(assess(layer("POINT(1 1)"), {"si": 50}, asset=model(text)), "unlikely")
    assert "mildest first" in found
    assert "more than all" in found


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('extends = "fukuoka1996.water"', "source: this key is required"),
        ('extends = "fukuoka.water"\nsource = "s"', "fukuoka1996.water"),
        (EXTENDS + 'remove = ["factors.rf.cap"]', "has no 'factors.rf.cap'"),
        (EXTENDS + "factors = 3", "factors: 3 is not allowed"),
        (EXTENDS + "[factors.cp.value]\npe = 1", "factors.cp.value: material has no key 'pe'"),
        (EXTENDS + "[factors.cp.value]\npvc = [1, 2]", "value.pvc: give 4 entries"),
        (EXTENDS + "[factors.cp.value]\npvc = -1", "-1 is not allowed"),
        (EXTENDS + "[factors.cp.value]\npvc = nan", "nan is not allowed"),
        (EXTENDS + "[factors.rf]\nslope = \"__import__('os').getpid()\"", "It must be a number"),
        (EXTENDS + "[factors.rf]\nslope = true", "It must be a number"),
        (EXTENDS + "[factors.rf]\nslope = [1, 2]", "name what they differ by"),
        (EXTENDS + "[factors.rf]\nzeta = 1", "rf.zeta: the form linear has no use"),
        (EXTENDS + '[factors.rf]\non = "material"', "not a measure or a number field"),
        (EXTENDS + '[factors.rf]\nby = ["pga"]', "under [classes]"),
        (EXTENDS + '[fields.material.keys]\npe = ["ｖｐ"]', "already stands for pvc"),
        (EXTENDS + 'unit = "m"', "measured in km"),
        (EXTENDS + "format = 2", "format: 2 is not allowed"),
        (ALONE + CURVE.replace("linear", "liner"), "linear"),
        (ALONE + CURVE.replace("factors.f", "factors.Damage"), "has this name"),
        (ALONE + CURVE.replace("factors.f", "factors.'a\"b'"), "letters, digits"),
        (ALONE + '[factors.f]\nform = "table"\nvalue = 1', "none depends on the hazard"),
        (ALONE + '[factors.f]\nform = "lognormal"\non = "si"\nmedian = 0\nzeta = 1', "must be above 0"),
        (ALONE + '[factors.f]\nform = "interpolated"\non = "si"\nat = [2, 1]\nvalue = 1', "does not rise"),
        (ALONE + CURVE + "[classes]\nsi = [0, 9, 9]", "does not rise"),
        (ALONE + CURVE + '[classes]\nintensity = ["6-", "7"]', "Start at 0"),
        (ALONE + CURVE + '[classes]\nsi = [0, "6-"]', "cannot start a class"),
        (ALONE + CURVE + "[states]\nx = {}", "no factor tells them apart"),
        (ALONE + CURVE + 'per = "count"', "cannot divide"),
        (ALONE + KINDS + 'default = "c"\n' + CURVE, "one of a, b"),
        (
            ALONE + KINDS + CURVE.replace("0.01", '[{ a = 1 }, 2]\nby = ["si", "kind"]') + "[classes]\nsi = [0, 9]",
            "all, or none",
        ),
    ],
)
def test_faults_are_named(model, text, expected):
    message = refusal(assess, layer(PIPE), {"si": 50}, asset=model(text))
    assert "m.toml" in message
    assert expected in message


def test_jwwa_by_hand():
    pipes = layer(
        *[PIPE] * 4,
        material=["ACP", "PE", "DIP", "SP"],
        diameter_mm=[75, 100, 499, 500],
        ground=["narrow_valley", "段丘", "stiff", "改変山地"],
    )
    factors = np.array([1.2 * 1.6 * 3.2, 0.8 * 1.0 * 1.5, 0.3 * 0.8 * 0.4, 0.3 * 0.5 * 1.1])
    for pgv, pl, rate in (
        (15, 0, 0),
        (80, 5, 3.11e-3 * 65**1.3),
        (80, 15, 2 * 3.11e-3 * 65**1.3),
        (16, 16, 2.4 * 3.11e-3),
    ):
        result = assess(pipes, {"pgv": pgv, "pl": pl}, asset={"model": "jwwa1998.water"})
        assert result["a"]["rate"].tolist() == approx(rate * factors)
    assert "higai's choice" in messages(result, "assumed")


@pytest.mark.parametrize(
    ("intensity", "percent"), [(4.49, 0), (4.5, 5e-5), ("5強", 5e-5), (5.5, 0.056), (6.49, 0.056), ("7", 0.8)]
)
def test_cabinet_office_poles(intensity, percent):
    poles = layer("POINT(1 1)", count=[100])
    assert total(assess(poles, {"intensity": intensity}, asset={"model": "cabinet_office.poles"})) == approx(percent)


@pytest.mark.parametrize("name", packaged_names())
def test_show_plots_and_exports_every_packaged_model(name, tmp_path):
    done = command("models", "show", name, "--plot", "p.png", "--export", "m.toml", cwd=tmp_path)
    packaged = packaged_model(name).spec
    assert packaged.source in done.stdout
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    copy = find_model("m.toml", tmp_path).spec
    assert copy == packaged.model_copy(update={"verification": "unverified"})


def test_export_replaces_nothing(tmp_path):
    (tmp_path / "m.toml").write_text("mine")
    assert command("models", "show", "rc_school", "--export", "m.toml", cwd=tmp_path).returncode == 2
    assert (tmp_path / "m.toml").read_text() == "mine"


def test_two_models_cannot_spell_one_column_differently(tmp_path):
    assets = {}
    for number, field in enumerate(("kind", "Kind")):
        (tmp_path / f"{number}.toml").write_text(ALONE + KINDS.replace("kind", field) + CURVE)
        assets[f"a{number}"] = {"model": tmp_path / f"{number}.toml", "data": layer("POINT(1 1)", kind=["a"])}
    assert "different cases" in refusal(higai.run, higai.Assessment(scenarios={"s": {"si": 50}}, assets=assets))
