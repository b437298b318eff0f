import re
import tomllib

import numpy as np
import pandas as pd
import pytest

import higai
from higai.draft import draft_assessment
from support import REAL_DATA, command, layer, mesh_frame, needs_real_data, refusal, si_values, small_study


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    path.write_text(text.replace(old, new), encoding="utf-8")


def decide(path, decisions):
    """Edit as the draft asks: give each open line its value, or delete it if that is None."""
    text = path.read_text(encoding="utf-8")
    for key, value in decisions.items():
        decided_line = f"{key} = {value}" if value else ""
        text = re.sub(rf'(?m)^{key} = "DECIDE".*', decided_line, text)
    path.write_text(text, encoding="utf-8")
    edit(path, '# unknown = "skip"', 'unknown = "skip"')


@needs_real_data
def test_from_yaizus_bare_files_to_the_expected_totals(tmp_path):
    path = tmp_path / "assessment.toml"
    files = sorted((REAL_DATA / "yaizu").iterdir())
    assert command("init", *files, cwd=tmp_path).returncode == 0
    assert "assets.sewer.values.material.V: still to be decided" in refusal(higai.run, path)
    materials = {"V": "pvc", "R": "pvc", "H": "hume", "S": "steel_welded", "D": "ductile_iron", "B": "box_culvert"}
    decide(path, {letter: f'"{material}"' for letter, material in materials.items()})
    decide(path, {"pl": "0", "houses": "10", "P": None, '""': None})
    text = path.read_text(encoding="utf-8")
    masts = re.search(r"# \[assets.222127_douhou.*?\n\n", text, re.DOTALL)[0]
    switched_on = re.sub("(?m)^# ", "", masts)
    edit(path, masts, switched_on)
    expected = [0.020384, 6.0899, 0.20186, 0.71344, 34.502, 109.112]
    assert higai.run(path).summary["damage"].tolist() == pytest.approx(expected, rel=5e-4)


def test_the_demos_inputs_draft_to_the_demos_results(demo, tmp_path):
    path = tmp_path / "a.toml"
    assert command("init", demo / "inputs", "--out", path).returncode == 0
    converted = '{ from = "intensity" }'
    decide(path, {"si": converted, "pga": converted, "V": '"pvc"', "H": '"hume"', "T": '"clay"', '"不明"': None})
    edit(path, '"PL値" }', '"PL値", fill = 0 }')
    expected = higai.load(demo / "results").summary["damage"]
    assert sorted(higai.run(path).summary["damage"]) == pytest.approx(sorted(expected))
    assert command("init", demo / "inputs", "--out", path).returncode == 2


@pytest.mark.filterwarnings("ignore")
def test_sheets_of_one_hazard_join_and_a_missing_crs_is_marked(tmp_path):
    frame = mesh_frame(si_values(8))
    frame.to_csv(tmp_path / "nankai_5238.csv", index=False)
    next_sheet = frame.assign(mesh_code=frame["mesh_code"] + 1_000_000)
    next_sheet.to_csv(tmp_path / "nankai_5239.csv", index=False)
    pipes = layer("LINESTRING(1 1, 2 2)", 管種=["DIP"], 口径=[75]).to_crs(6676)
    pipes.to_file(tmp_path / "配水管.shp", encoding="cp932")
    (tmp_path / "配水管.prj").unlink()
    mesh_frame(np.ones((1, 2)), "本数").to_csv(tmp_path / "電柱.csv", index=False)
    text = draft_assessment([tmp_path], tmp_path)
    draft = tomllib.loads(text)
    assert draft["scenarios"]["nankai"]["si"]["path"] == ["nankai_5238.csv", "nankai_5239.csv"]
    assert draft["assets"]["water"]["columns"] == {"material": "管種", "diameter_mm": "口径"}
    assert draft["assets"]["poles"]["mesh"] == "DECIDE"
    assert re.search('crs = "DECIDE".*EPSG:6676', text)


def test_degrees_and_minutes_ask_for_angles_and_the_remark_names_no_file(tmp_path):
    mesh_frame(si_values(8)).to_csv(tmp_path / "si.csv", index=False)
    # 34°40′12″ N, 138°00′15″ E lies on the mesh, and 34.4012° N does not.
    poles = pd.DataFrame({"緯度": [34.4012, 34.4025], "経度": [138.0015, 138.0034]})
    poles.to_csv(tmp_path / "poles.csv", index=False)
    text = draft_assessment([tmp_path], tmp_path)
    assert 'angles = "DECIDE"  # coordinates such as 34.4012, 138.0015 seem to be degrees and minutes' in text
    assert "crs" not in tomllib.loads(text)["assets"]["poles"]


def test_check_reports_everything_at_once_and_writes_nothing(tmp_path):
    path = small_study(tmp_path)
    assert "No errors" in command("check", path).stdout
    pipes = layer("LINESTRING(0 .5, 8 .5)", "LINESTRING(0 1.5, 1 1.5)", material=["CIP", "木管"], diameter_mm=100)
    pipes.to_file(tmp_path / "pipes.gpkg")
    more = (
        '[scenarios.lost]\nsi = "none.tif"\npl = 0\n'
        "[scenarios.weak]\nsi = 0.5\npl = 0\n"
        '[assets.gas]\nmodel = "fukuoka1996.gas"\npath = "pipes.gpkg"\n'
    )
    path.write_text(path.read_text() + more)
    before = sorted(tmp_path.rglob("*"))
    done = command("check", path, cwd=tmp_path)
    assert done.returncode == 2
    for problem in ("none.tif: no such file", "needs pressure", "'木管': 1 feature, 0.286 km", "3 problems"):
        assert problem in done.stderr
    assert re.search(r"scenario s .* 44\.4%", done.stdout)
    assert re.search(r"zones towns .* 44\.4%", done.stdout)
    assert "SI reaches only 0.5" in done.stdout
    assert sorted(tmp_path.rglob("*")) == before
