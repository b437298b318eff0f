"""The plugin in a QGIS that is set to Japanese, and whose variables would mislead higai."""

import json
import sys

import pytest

from higai.language import JAPANESE
from higai.qgis_plugin import write_plugin
from qgis_support import in_qgis
from support import small_study

pytestmark = pytest.mark.slow

# CP932 has neither 𠮷 nor ², and the second byte of its 表 is a backslash.
ODD_TEXT = "𠮷田表²"
QGIS_VARIABLES = {
    "PYTHONHOME": "/qgis/python",
    "PYTHONPATH": "/qgis/python/plugins",
    "PYTHONIOENCODING": "cp932",
    "PROJ_LIB": "/usr/share/proj",
    "PROJ_DATA": "/usr/share/proj",
    "GDAL_DATA": "/usr/share/gdal",
    "GDAL_DRIVER_PATH": "/qgis/gdalplugins",
    "OGR_SQLITE_CACHE": "64",
    "SHAPE_ENCODING": "CP932",
}


def stand_in(path, code):
    """A program that the plugin can run in higai's place."""
    path.write_text(f"#!{sys.executable}\n{code}\n", encoding="utf-8")
    path.chmod(0o755)
    return str(path)


def run_plugin(folder, translation, calls):
    write_plugin(folder / "plugin.zip")
    sent = [(name, {"OUTPUT": str(folder / key), **parameters}) for key, (name, parameters) in calls.items()]
    variables = json.dumps({**QGIS_VARIABLES, "HIGAI_LANG": "xx"})
    found = in_qgis("plugin", folder / "plugin.zip", json.dumps(sent), translation, variables)
    return {**found, **dict(zip(calls, found["runs"], strict=True))}


def variables_call(folder):
    code = "import os\nraise SystemExit(' '.join(f'<{name}={value}>' for name, value in os.environ.items()))"
    program = stand_in(folder / "tell-variables", code)
    return "higai:assessment", {"ASSESSMENT": str(small_study(folder)), "program": program}


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    folder = tmp_path_factory.mktemp("japanese")
    path = small_study(folder)
    model = {"ASSETS": str(folder / "pipes.gpkg"), "MATERIAL": "material", "SI_VALUE": "60", "PL_VALUE": "0"}
    calls = {
        # The sewer model knows VP, but not CIP.
        "warned": ("higai:fukuoka1996_sewer", {**model, "SKIP": True}),
        "refused": ("higai:fukuoka1996_water", {**model, "MATERIAL": None, "MATERIAL_VALUE": ODD_TEXT}),
        "no folder": ("higai:fukuoka1996_water", {**model, "OUTPUT": str(path / "results")}),
        "variables": variables_call(folder),
    }
    return run_plugin(folder, "ja_JP", calls)


def test_labels_and_layers_are_named_in_japanese_alone(found):
    labels = found["labels"]["higai:fukuoka1996_water"]
    assert labels["ZONE_CODE"] == "区域コード"
    assert labels["MATERIAL"] == "管種: 列"
    assert found["names"]["higai:assessment"] == JAPANESE("Run an assessment file")
    assert found["warned"]["layers"]
    assert not [layer["name"] for layer in found["warned"]["layers"] if "sewer" in layer["name"]]


def test_higai_speaks_japanese_and_its_warnings_are_shown_as_such(found):
    assert found["warned"]["error"] is None
    (warning,) = [line for line in found["warned"]["warnings"] if "CIP" in line]
    assert warning.startswith("警告")


def test_an_error_keeps_characters_that_cp932_lacks(found):
    assert ODD_TEXT in found["refused"]["error"]


def test_a_folder_that_cannot_be_made_gives_no_traceback(found):
    assert "assessment.toml/results" in found["no folder"]["error"]
    assert "Traceback" not in found["no folder"]["error"]


def test_higai_gets_the_language_of_qgis_but_none_of_its_libraries(found):
    told = found["variables"]["error"]
    assert "<HIGAI_LANG=ja>" in told
    assert [name for name in QGIS_VARIABLES if f"<{name}=" in told] == []


def test_any_other_language_gets_english(tmp_path):
    found = run_plugin(tmp_path, "de", {"variables": variables_call(tmp_path)})
    assert "<HIGAI_LANG=en>" in found["variables"]["error"]
