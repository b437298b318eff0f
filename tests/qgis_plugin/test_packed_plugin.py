"""What can be told from the zip alone, without QGIS."""

import ast
import configparser
import json
import re
import zipfile

import pytest

from higai.language import JAPANESE
from higai.qgis_plugin import write_plugin

KANA_OR_KANJI = re.compile("[\u3040-\u30ff\u4e00-\u9fff]")
# The enums of QGIS that the plugin uses. Each has this name in both QGIS 3.22 and the Qt 6 bindings of QGIS 4.
ENUMS = {
    "QgsProcessing.SourceType",
    "QgsProcessingFeatureSource.Flag",
    "QgsProcessingParameterDefinition.Flag",
    "QgsVectorFileWriter.WriterError",
    "QgsWkbTypes.Type",
}


@pytest.fixture(scope="module")
def packed(tmp_path_factory):
    path = tmp_path_factory.mktemp("plugin") / "plugin.zip"
    write_plugin(path)
    with zipfile.ZipFile(path) as archive:
        return {name.split("/")[1]: archive.read(name).decode("utf-8") for name in archive.namelist()}


@pytest.fixture(scope="module")
def nodes(packed):
    """Parsed as Python 3.9, which QGIS 3.22 has on Windows."""
    trees = [ast.parse(text, feature_version=(3, 9)) for name, text in packed.items() if name.endswith(".py")]
    return [node for tree in trees for node in ast.walk(tree)]


def metadata(packed):
    parser = configparser.ConfigParser()
    parser.read_string(packed["metadata.txt"])
    return parser["general"]


def test_qgis_3_and_4_are_both_admitted(packed):
    assert metadata(packed)["qgisMinimumVersion"] == "3.22"
    assert metadata(packed)["qgisMaximumVersion"] == "4.99"


def test_every_enum_is_fully_scoped(nodes):
    called = {node.func for node in nodes if isinstance(node, ast.Call)}
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    owners = {node.value for node in attributes}
    constants = [ast.unparse(node) for node in attributes if node not in called and node not in owners]
    scopes = {name.rpartition(".")[0] for name in constants if name.startswith("Q")}
    assert scopes == ENUMS


def test_nothing_is_imported_from_qt(nodes):
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    assert "qgis.core" in modules
    assert not [name for name in modules if re.search("Qt|sip", name)]


def test_a_warning_is_told_from_a_note_in_either_language(packed):
    starts = tuple(json.loads(packed["settings.json"])["warning_starts"])
    assert "Warning: water: odd".startswith(starts)
    assert not "Note: water: odd".startswith(starts)
    assert JAPANESE("Warning: {subject}: {message}", subject="water", message="odd").startswith(starts)
    assert not JAPANESE("Note: {subject}: {message}", subject="water", message="odd").startswith(starts)


def test_the_words_for_a_japanese_qgis_are_all_japanese(packed):
    words = json.loads(packed["settings.json"])["words"]["ja"]
    texts = [metadata(packed)["description[ja]"], metadata(packed)["about[ja]"]]
    texts += [*words["texts"].values(), *words["layer_names"].values()]
    for model in words["models"]:
        texts += [model["title"], model["layer_name"], model["help"]]
        texts += [text for field in model["fields"].values() for text in field.values()]
    assert [text for text in texts if not KANA_OR_KANJI.search(text)] == []
    assert [text for text in texts if re.search(r"\b(the|of|is|as|or|for)\b", text)] == []
