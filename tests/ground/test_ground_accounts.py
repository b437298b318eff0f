"""Where the rows of the hazard commands' inputs go, and what the commands say of units and flags."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from higai.ground.boreholes.command import assess_boreholes
from higai.ground.boreholes.options import LiquefyOptions
from higai.ground.records.command import measure_records
from higai.ground.shake.command import ShakeOptions, make_shake_mesh
from support import assess, layer, mesh_frame, messages, refusal

AREA = "138,34.66666667,138.0125,34.675"
LOG = "log,water_table_m,depth_m,n_value,soil\nA,1,2,5,細砂\nA,1,4,5,細砂\n"


def write(path, text):
    path.parent.mkdir(exist_ok=True, parents=True)
    path.write_text(text, encoding="utf-8")
    return path


def fates(result, source):
    rows = result.reconciliation.query("source == @source")
    return dict(zip(rows["fate"], rows["rows"], strict=True))


def said(result):
    return " ".join(str(notice.message) for notice in result.notices)


def shake(folder, stations, **flags):
    unset = {"area": AREA, "fault": None, "avs30": None, "arv": None, "column": None, "mesh": "250m"}
    path = write(folder / "stations.csv", stations)
    return make_shake_mesh(ShakeOptions(**unset | flags, stations=path, radius_km=20, out=folder / "shake.csv"))


def liquefy(folder, *logs, **flags):
    usual = {"pga": "300", "methods": ["jra2017"], "plots": False}
    return assess_boreholes(LiquefyOptions(logs=logs, out=folder / "out", **usual | flags))


def test_every_station_and_feature_of_the_area_has_one_fate(tmp_path):
    layer("POINT(.5 .5)", None).to_file(tmp_path / "area.gpkg")
    rows = "a,34.67,138,50,300\nb,34.68,138,50,\nc,34.69,138,,\nd,,138,50,300\ne,36,138,50,300\n"
    result = shake(tmp_path, "name,lat,lon,si,pga\n" + rows, area=str(tmp_path / "area.gpkg"))
    expected = ["used", "partly_assessed", "no_value", "no_position", "outside", "header"]
    assert fates(result, "stations.csv") == dict.fromkeys(expected, 1)
    assert fates(result, "area.gpkg") == {"used": 1, "no_position": 1}

    assessed = assess(layer("LINESTRING(.2 .5, .8 .5)"), {"si": tmp_path / "shake.csv"})
    history = messages(assessed, "made")
    assert "1 station has no position and was left out (row 5)" in history
    assert "1 station lacked" in history


def test_a_stations_stated_unit_is_converted_or_refused(tmp_path):
    shake(tmp_path, "lat,lon,PGA(m/s2)\n34.67,138,3\n")
    assert pd.read_csv(tmp_path / "shake.csv", comment="#")["pga"].to_numpy() == approx(300)
    assert "as gal, but it is read in cm/s" in refusal(shake, tmp_path, "lat,lon,pgv(gal)\n34.67,138,30\n")


def test_remedies_name_flags(tmp_path):
    stations = "lat,lon,si\n34.67,138,30\n"
    site = tmp_path / "site.csv"
    mesh_frame(np.full((4, 4), 300.0), "speed").to_csv(site, index=False)
    assert "Give --column with one of: speed" in refusal(shake, tmp_path, stations, avs30=str(site))
    assert "Give --mesh 250m" in refusal(shake, tmp_path, stations, avs30=str(site), mesh="1km")
    assert "no such setting" in refusal(shake, tmp_path, "x,y,si\n-50000,-140000,30\n")

    log = write(tmp_path / "log.csv", LOG)
    assert "Rename it pga" in refusal(liquefy, tmp_path, log, pga=str(site))
    assert "Give --magnitude" in refusal(liquefy, tmp_path, log, methods=["aij2019"])


def test_a_flag_with_no_effect_is_warned_of(tmp_path):
    shaken = shake(tmp_path, "lat,lon,si\n34.67,138,30\n", avs30="300", column="si")
    liquefied = liquefy(tmp_path, write(tmp_path / "log.csv", LOG), magnitude=7)
    idle = [notice.subject for notice in (*shaken.notices, *liquefied.notices) if notice.kind == "idle_key"]
    assert idle == ["--column", "--magnitude"]


def test_tables_of_logs_and_ground_models(tmp_path):
    more = "A,1,19,5,細砂\nA,1,25,5,細砂\nB,1,,5,細砂\nB,1,3,5,細砂\n"
    logs = write(tmp_path / "logs.csv", LOG + more)
    other = write(tmp_path / "other.csv", "a,b\n1,2\n3,4\n")
    cells = "mesh_code,log\n5238000011,A\n5238000011,A\n5238000012,B\n5238000013,\n"
    result = liquefy(tmp_path, logs, other, ground_models=write(tmp_path / "models.csv", cells))
    assert fates(result, "logs.csv") == {"used": 3, "outside": 1, "unassessed": 2, "header": 1}
    assert fates(result, "other.csv") == {"unassessed": 2, "header": 1}
    assert fates(result, "models.csv") == dict.fromkeys(["used", "repeated", "unassessed", "no_value", "header"], 1)
    assert pd.read_csv(tmp_path / "out" / "reconciliation.csv")["rows"].sum() == 15

    with_own_soils = liquefy(tmp_path, logs, soils=tmp_path / "out" / "soils.csv")
    assert "unaccounted" not in fates(with_own_soils, "soils.csv")


def test_units_in_the_headings_of_logs(tmp_path):
    def pl(heading):
        text = f"water_table_m,depth_m,n_value,soil,{heading}\n1,2,5,細砂,5\n1,4,5,細砂,5\n"
        return liquefy(tmp_path, write(tmp_path / "log.csv", text)).boreholes["pl_jra2017"][0]

    assert pl("細粒分含有率(%)") == pl("fines_pct") != pl("remark")
    assert "as μm, but it is read in mm" in refusal(pl, "D50(μm)")


def element(tag, **children):
    inside = "".join(f"<{tag}_{name}>{value}</{tag}_{name}>" for name, value in children.items())
    return f"<{tag}>{inside}</{tag}>"


def test_xml_logs_by_their_layers_tests_and_water_readings(tmp_path):
    parts = [element("岩石土区分", 下端深度=bottom_m, 岩石土名="細砂") for bottom_m in (3, "")]
    parts += [element("標準貫入試験", 開始深度=top_m, 合計打撃回数=5, 合計貫入量=30) for top_m in (1, 2, "", 9)]
    parts += [element("孔内水位", 孔内水位=level_m) for level_m in (1, 2, -99.99)]
    write(tmp_path / "logs/a/BED.xml", f'<ボーリング情報 DTD_version="3.00">{"".join(parts)}</ボーリング情報>')
    write(tmp_path / "logs/b/BED.xml", "<cut")
    write(tmp_path / "logs/more.csv", LOG)
    result = liquefy(tmp_path, tmp_path / "logs")
    assert fates(result, "a/BED.xml") == {"used": 4, "no_value": 3, "outside": 1, "repeated": 1, "header": 1}
    assert fates(result, "b/BED.xml") == {"unassessed": 1}
    for words in ("no bottom depth", "below the last layer", "tables were not read"):
        assert words in said(result)


def jma(folder, rate):
    rows = "".join(f"{np.sin(step):.3f},0,0\n" for step in range(400))
    return write(folder / "jma.csv", f"SITE CODE= X\n SAMPLING RATE= {rate}\n UNIT  = gal\n NS,EW,UD\n{rows}")


def knet(folder, rate):
    header = {
        "Station Code": "X",
        "Record Time": "2020/01/01",
        "Sampling Freq(Hz)": rate,
        "Duration Time(s)": 4,
        "Scale Factor": "1(gal)/1",
        "Max. Acc. (gal)": 1,
    }
    lines = [f"{key:<18}{value}" for key, value in header.items()] + ["Memo."] * 11 + ["1 1 -1 -1"] * 100
    for component in ("NS", "EW", "UD"):
        path = write(folder / f"knet.{component}", "\n".join(lines))
    return path


def test_the_lines_of_records(tmp_path):
    measured = measure_records([jma(tmp_path, "100Hz"), knet(tmp_path, "100Hz")])
    assert fates(measured, "jma.csv") == {"used": 400, "header": 1, "note": 3}
    assert fates(measured, "knet.EW") == {"used": 100, "header": 17}


@pytest.mark.parametrize("rate", ["0Hz", "1.0.0", "-100Hz", "nanHz", "infHz", ".", "0.001Hz"])
def test_an_impossible_sampling_rate_is_refused(tmp_path, rate):
    measured = measure_records([jma(tmp_path, rate), knet(tmp_path, rate)])
    assert len(measured.problems.messages) == 2
    assert fates(measured, "jma.csv")["unassessed"] == 400
    assert not {"used", "unaccounted"} & set(measured.reconciliation["fate"])
