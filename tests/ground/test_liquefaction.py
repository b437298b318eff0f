import numpy as np
import pandas as pd
from pytest import approx

from higai.ground.boreholes.command import assess_boreholes
from higai.ground.boreholes.options import LiquefyOptions
from higai.hazard import liquefaction_fl, liquefaction_pl, liquefaction_screen
from support import REAL_DATA, assess, layer, mesh_frame, needs_real_data, refusal

FIRST = {
    "depth_m": 7.275,
    "n_value": 16,
    "fines_pct": 15,
    "d50_mm": 0.2,
    "total_stress_kpa": 138.228,
    "effective_stress_kpa": 66.860,
    "pga_gal": 313.6,
}
SECOND = {
    **FIRST,
    "depth_m": 8.775,
    "n_value": 15,
    "fines_pct": 13,
    "total_stress_kpa": 166.743,
    "effective_stress_kpa": 80.660,
}
# L is 1 and N1 is N, so FL is R.
UNIT = {
    "depth_m": 0,
    "total_stress_kpa": 100,
    "effective_stress_kpa": 100,
    "pga_gal": 980,
    "fines_pct": 0,
    "d50_mm": 0.35,
}


def resistance(method, **changes):
    return liquefaction_fl(method=method, **{**UNIT, **changes})


def test_check_values():
    assert liquefaction_fl(method="jra2002", **FIRST) == approx(0.574, abs=5e-4)
    assert liquefaction_fl(method="jra2002", **SECOND) == approx(0.503, abs=5e-4)
    assert liquefaction_fl(method="jra2017", **FIRST) == approx(0.629, abs=5e-4)
    assert resistance("aij2019", n_value=25, magnitude=6) * 0.5 == approx(0.4617, abs=5e-5)


def test_branches_of_the_2002_highway_code():
    assert resistance("jra2002", n_value=6.8) == approx(0.0882 * 2)
    assert resistance("jra2002", n_value=1, fines_pct=80) == approx(0.0882 * ((3 + 70 / 18) / 1.7) ** 0.5)
    assert resistance("jra2002", n_value=6.8 / 0.64, d50_mm=20, fines_pct=30) == approx(0.0882 * 2)
    assert resistance("jra2002", n_value=[1.7, 6.8], motion_type=2) == approx([0.0882, 0.1764 * (3.3 * 0.1764 + 0.67)])
    assert resistance("jra2002", n_value=30, motion_type=2) == approx(2 * resistance("jra2002", n_value=30))


def test_branches_of_the_2017_highway_code():
    assert resistance("jra2017", n_value=0) == approx(0.0882 * (2.1 / 1.7) ** 0.5)
    assert resistance("jra2017", n_value=1, fines_pct=52) == approx(resistance("jra2017", n_value=3 * 3.47 - 2.47))


def test_branches_of_the_1990_highway_code():
    stresses = {"effective_stress_kpa": 98, "total_stress_kpa": 98}
    found = resistance("jra1990", n_value=6.8, d50_mm=[0.03, 0.35, 1], fines_pct=[65, 0, 0], **stresses)
    assert found == approx([0.1764 + 0.19 + 0.1, 0.1764, 0.1264])


def test_branches_of_the_building_guide():
    found = resistance("aij2019", n_value=[19, 17, 14], fines_pct=[10, 20, 70], magnitude=6)
    assert found == approx([0.9234] * 3, abs=1e-4)


def test_unknown_and_unshaken():
    assert np.isnan(resistance("jra2002", n_value=5, fines_pct=np.nan))
    assert resistance("jra2002", n_value=0, pga_gal=0) == np.inf
    assert "magnitude" in refusal(resistance, "aij2019", n_value=5)
    assert "swapped" in refusal(resistance, "jra2002", n_value=5, total_stress_kpa=50)


def test_screens():
    soils = {
        "depth_m": [5, 5, 5, 1, 21, 5],
        "water_table_m": 2,
        "fines_pct": [35, 50, 50, 0, 0, 0],
        "plasticity_index": [30, 15, np.nan, 0, 0, 0],
        "d50_mm": [0.2] * 5 + [11],
    }
    assert liquefaction_screen(method="jra2017", **soils).tolist() == [True, True, False, False, False, False]
    assert liquefaction_screen(method="aij2019", **soils).tolist() == [True, False, False, False, False, True]
    assert liquefaction_screen(method="jra1990", **soils).tolist() == [True, True, True, False, False, False]
    assert not liquefaction_screen(method="jra2002", depth_m=12, water_table_m=11, fines_pct=0)


def test_pl_is_the_integral():
    assert liquefaction_pl(fl=0, top_m=0, bottom_m=25) == 100
    layers = {"top_m": [2, 4, 6], "bottom_m": [4, 6, 8]}
    assert liquefaction_pl(fl=[0.5, np.nan, np.inf], susceptible=[True, False, True], **layers) == 8.5
    assert np.isnan(liquefaction_pl(fl=[0.5, np.nan], top_m=[2, 4], bottom_m=[4, 6]))


def test_own_methods():
    own = {"name": "mine", "source": "test", "load_factor": 0.5}
    curve = {
        **own,
        "form": "curve",
        "normalised": "n1",
        "resistance": [[0, 0.1], [20, 0.3]],
        "rd": [[0, 1], [20, 0.6]],
        "n_increment": [[0, 0], [50, 5]],
    }
    assert resistance(curve, n_value=8, fines_pct=20, depth_m=10) == approx(0.2 / (0.5 * 0.8))
    lines = {"fl_0": [[0, 0], [400, 4]], "fl_08": [[0, 0], [400, 12]], "fl_12": [[0, 0], [400, 20]]}
    port = {
        **own,
        **lines,
        "form": "port",
        "wave": "hachinohe",
        "equivalent_n": {"reference_kpa": 50, "shift": 0.02, "scale": 0.02},
    }
    # 200 gal equivalent, where the curves stand at N = 2, 6 and 10; the equivalent N is (N − 1)/2.
    assert resistance(port, n_value=[1, 9, 13, 17, 50], depth_m=10, pga_gal=400 / 0.74) == approx([0, 0.4, 0.8, 1, 1.2])
    assert "curves cross" in refusal(resistance, {**port, "fl_0": [[0, 0], [400, 30]]})
    assert liquefaction_fl(method="direct", depth_m=3, resistance=0.2, load=0.4) == 0.5


# By DTD: the element of a layer, its child that names the soil, and the units of penetration in a centimetre.
DIALECTS = {
    "2.10": ("土質岩種区分", "土質岩種区分1", 1),
    "3.00": ("岩石土区分", "岩石土名", 1),
    "4.00": ("工学的地質区分名現場土質名", "工学的地質区分名現場土質名", 10),
}


def element(tag, children, prefix=""):
    inside = "".join(f"<{prefix}{name}>{value}</{prefix}{name}>" for name, value in children.items())
    return f"<{tag}>{inside}</{tag}>"


def mlit(version="3.00", water="1.00", datum=1, n_values=(5, 5), soil="中砂"):
    """The XML of a 3 m log: a metre of clay fill over `soil`."""
    layer_tag, name_tag, units_per_cm = DIALECTS[version]
    position = {
        "経度_度": 138,
        "経度_分": 0,
        "経度_秒": 5.0,
        "緯度_度": 34,
        "緯度_分": 40,
        "緯度_秒": 4.0,
        "測地系": datum,
    }
    parts = [element("経度緯度情報", position)]
    for bottom_m, name in ((1, "盛土（粘土）"), (3, soil)):
        parts.append(element(layer_tag, {"下端深度": bottom_m, name_tag: name}, prefix=f"{layer_tag}_"))
    for index, n_value in enumerate(n_values):
        # The second test is driven twice as far, so its blows must be scaled back.
        scale = index + 1
        test = {"開始深度": 1.35 + index, "合計打撃回数": n_value * scale, "合計貫入量": 30 * units_per_cm * scale}
        parts.append(element("標準貫入試験", test, prefix="標準貫入試験_"))
    parts.append(element("孔内水位", {"孔内水位": water}, prefix="孔内水位_"))
    return (
        '<?xml version="1.0" encoding="Shift_JIS"?><!DOCTYPE ボーリング情報 SYSTEM '
        f'"BED0300.DTD"><ボーリング情報 DTD_version="{version}">{"".join(parts)}</ボーリング情報>'
    )


def by_hand(pga_gal):
    """A metre of clay at 15.5 kN/m³ over medium sand at 20, with water at 1 m."""
    depth_m = np.array([1.5, 2.5])
    total_kpa = np.array([25.5, 45.5])
    fl = liquefaction_fl(
        method="jra2017",
        depth_m=depth_m,
        n_value=5,
        fines_pct=10,
        total_stress_kpa=total_kpa,
        effective_stress_kpa=total_kpa - 9.8 * (depth_m - 1),
        pga_gal=pga_gal,
    )
    weights = 10 - 0.5 * depth_m
    return float(((1 - fl) * weights).sum())


def run(tmp_path, logs, pga="300", methods=("jra2017",), plots=False, **more):
    """The table of boreholes by name, and all the notices as one text."""
    options = LiquefyOptions(logs=logs, pga=pga, methods=methods, out=tmp_path / "out", plots=plots, **more)
    result = assess_boreholes(options)
    notices = " ".join(str(notice.message) for notice in result.notices)
    return result.boreholes.set_index("log"), notices


PLAIN_LOGS = """\
孔番,地下水位,深度,N値,土質,下端深度
plain,1,0.5,2,粘土,1
,,1.5,5,中砂,
,,2.5,5,中砂,
upside,1,2,5,中砂,
,,1,5,中砂,
"""


def test_every_form_of_one_log_agrees_and_bad_logs_do_not_stop_the_rest(tmp_path):
    good = {
        "v2": mlit("2.10"),
        "v3": mlit(),
        "v4": mlit("4.00"),
        "tokyo": mlit(datum=0),
        "unclosed": mlit().replace("</測地系>", ""),
    }
    bad = {
        "dry": mlit(water="-99.99"),
        "blank": mlit(water=""),
        "untested": mlit(n_values=()),
        "odd": mlit(soil="ごみ"),
        "cut": mlit()[:-50],
        "mm": mlit("4.00").replace("貫入量>300", "貫入量>3").replace("貫入量>600", "貫入量>6"),
    }
    for name, text in {**good, **bad}.items():
        encoding = "cp932" if name == "v2" else "utf-8"
        (tmp_path / f"{name}.xml").write_bytes(text.encode(encoding))
    (tmp_path / "t.csv").write_text(PLAIN_LOGS, encoding="cp932")

    table, notices = run(tmp_path, [*tmp_path.glob("*.xml"), tmp_path / "t.csv"], plots=True)
    pl = table["pl_jra2017"]
    for name in [*good, "plain"]:
        assert pl[name] == approx(by_hand(300), abs=0.006), name
    reasons = {
        "dry": "no water level",
        "blank": "no water level",
        "untested": "no usable",
        "odd": "'ごみ'",
        "cut": "not well-formed",
        "mm": "cannot be in mm",
        "upside": "row 6",
    }
    for name, reason in reasons.items():
        assert reason in str(table["reason"][name])
        assert np.isnan(pl[name]), name
    assert table["lat"]["tokyo"] - table["lat"]["v3"] == approx(12 / 3600, abs=2e-4)
    for text in ("盛土(粘土) took the values of 粘土", "The log ends at 3 m", "end tag"):
        assert text in notices
    assert (tmp_path / "out" / "profiles.pdf").read_bytes().startswith(b"%PDF")

    with_default_water, _ = run(tmp_path, [tmp_path / "dry.xml"], water_table_m=1)
    assert with_default_water["pl_jra2017"]["dry"] == approx(by_hand(300), abs=0.006)


def test_an_edited_soil_table_is_used_and_kept(tmp_path):
    log = tmp_path / "a.xml"
    log.write_text(mlit(), encoding="utf-8")
    run(tmp_path, [log])
    soils = tmp_path / "out" / "soils.csv"
    edited = soils.read_text(encoding="utf-8").replace("中砂,sand", "中砂,rock")
    soils.write_text(edited, encoding="utf-8")

    table, _ = run(tmp_path, [log], soils=soils)
    assert table["pl_jra2017"]["a"] == 0
    assert "中砂,rock" in soils.read_text(encoding="utf-8")


def test_r_and_l_from_the_table(tmp_path):
    log = tmp_path / "t.csv"
    log.write_text(
        "water_table_m,depth_m,unit_weight_kn_m3,resistance,load,load_pga_gal\n0,1,18,0.2,0.2,150\n0,3,18,,,\n"
    )
    table, _ = run(tmp_path, [log], methods=["direct"])
    assert table["pl_direct"]["t"] == approx(0.5 * 2 * 9.5)


def test_the_mesh_takes_assigned_then_nearest_logs_under_each_cells_pga(tmp_path):
    firm_and_far = mlit(n_values=(50, 50)).replace(">138<", ">139<")
    (tmp_path / "near.xml").write_text(mlit(), encoding="utf-8")
    (tmp_path / "firm.xml").write_text(firm_and_far, encoding="utf-8")
    pga = tmp_path / "pga.csv"
    models = tmp_path / "models.csv"
    cells = mesh_frame(np.array([[300.0, 400, 400, 400]]), "pga")
    cells.to_csv(pga, index=False)
    cells[3:].assign(log="firm").to_csv(models, index=False)

    run(tmp_path, list(tmp_path.glob("*.xml")), pga=str(pga), within_km=0.4, ground_models=models)
    pl_mesh = tmp_path / "out" / "pl.csv"
    written = pd.read_csv(pl_mesh, comment="#", encoding="utf-8-sig")
    pl = written.set_index("mesh_code")["pl"].dropna()
    assert pl.to_dict() == approx({5238000011: by_hand(300), 5238000012: by_hand(400), 5238000022: 0}, abs=0.006)

    result = assess(layer("LINESTRING(0 .5, 4 .5)"), {"si": 50, "pl": pl_mesh})
    assert result["mesh"]["a_damage"].isna().tolist() == [False, False, True, False]


@needs_real_data
def test_all_sabae_logs_give_a_pl(tmp_path):
    table, _ = run(tmp_path, [REAL_DATA / "boreholes"], pga="350")
    assert table["pl_jra2017"].between(0, 100).sum() == 40
    assert "no usable penetration test" in str(table["reason"]["01_000685"])
