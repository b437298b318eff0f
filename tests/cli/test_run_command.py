import subprocess
import sys

import pytest

import higai
from support import command, refusal, small_study


def test_run_prints_a_table_and_writes_the_files(tmp_path):
    done = command("run", small_study(tmp_path, ["one", "two"]), "--out", tmp_path / "out")
    assert done.returncode == 0
    assert done.stdout.count("damage points") == 2
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["one.gpkg", "summary.csv", "two.gpkg"]


def test_bad_input_exits_2_and_leaves_earlier_results(tmp_path):
    path = small_study(tmp_path)
    out = tmp_path / "out"
    higai.run(path, out)
    before = {file.name: file.read_bytes() for file in out.iterdir()}
    (tmp_path / "si.csv").write_text("mesh_code,si\n5238000011,40\n5238000012,strong\n")
    done = command("run", path, "--out", out)
    assert done.returncode == 2
    assert "si.csv, row 3, column 'si': 'strong' is not a number" in done.stderr
    assert "Traceback" not in done.stderr
    assert {file.name: file.read_bytes() for file in out.iterdir()} == before


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("model =", "modle =", "assets.water.modle: unknown key. Did you mean 'model'?"),
        ("mesh =", "mseh =", "scenarios.s.si.mseh: unknown key. Did you mean 'mesh'?"),
        ('"250m"', '"250"', "scenarios.s.si.mesh: '250' is not allowed"),
        ("1996.water", "1996.watr", "Did you mean 'fukuoka1996.water'?"),
        ("pl = 0", "", "water (fukuoka1996.water) needs pl"),
        ("pl = 0", "pl = 120", "120 is not a possible PL"),
        ("pl = 0", "pl = true", "scenarios.s.pl"),
        ("pl = 0", "pl = nan", "scenarios.s.pl"),
        ("pl = 0", 'pl = { from = "si" }', "no conversion from si to pl"),
        ("pl = 0", 'pl = 0\npga = { from = "pgv" }', "pgv, which has no values"),
        ("pipes.gpkg", "pipe.gpkg", "Did you mean 'pipes.gpkg'?"),
        ('code = "code"', 'code = "cod"', "no column 'cod'"),
        ("[scenarios.s]", "[scenarios.南海]", "straight quotes"),
        ('"pipes.gpkg"', '"pipes.gpkg"\nconstants = { diameter = 1 }', "Did you mean 'diameter_mm'?"),
        ('"pipes.gpkg"', '"pipes.gpkg"\nwhere = { material = { a = 1 } }', "assets.water.where.material"),
    ],
)
def test_faults_in_the_assessment_file(tmp_path, old, new, expected):
    path = small_study(tmp_path)
    path.write_text(path.read_text().replace(old, new), encoding="utf-8")
    assert expected in refusal(higai.run, path)


def test_models_lists_each_with_its_source():
    text = command("models").stdout
    for name in ("water", "gas", "sewer", "poles", "slopes"):
        assert f"fukuoka1996.{name}" in text
    assert "参考11" in text


def test_the_demo_never_replaces_the_users_files(tmp_path):
    path = small_study(tmp_path)
    before = path.read_bytes()
    assert command("demo", tmp_path).returncode == 2
    assert path.read_bytes() == before


def test_help_needs_no_heavy_library():
    code = "import sys, higai.cli; print({'numpy', 'pandas', 'pyarrow', 'pydantic', 'pyogrio'} & set(sys.modules))"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout == "set()\n"
