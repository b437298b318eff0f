"""Packs the plugin's code with settings.json, which tells it all that it needs to know of higai."""

import json
import sys
import zipfile
from importlib.resources import files
from pathlib import Path

from higai._version import __version__
from higai.hazard.measures import MEASURES
from higai.language import JAPANESE, LANGUAGES, Language, both, both_texts
from higai.models.catalogue import packaged_model, packaged_names
from higai.models.fields import allowed_values
from higai.models.schema import FieldSpec, ModelSpec
from higai.qgis_plugin.texts import ABOUT, DESCRIPTION, LAYER_NAMES, TEXTS
from higai.verification import WORDING
from higai_layers.messages import Message, phrase
from higai_layers.write.text import replacing

# The name by which QGIS imports the plugin.
_PACKAGE = "higai_qgis"


def write_plugin(path: Path) -> None:
    settings = json.dumps(_settings(), indent=1)
    code_folder = files("higai.qgis_plugin") / "plugin"
    with replacing(path) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(f"{_PACKAGE}/metadata.txt", _metadata())
        archive.writestr(f"{_PACKAGE}/settings.json", settings)
        for entry in code_folder.iterdir():
            if entry.name.endswith(".py"):
                archive.writestr(f"{_PACKAGE}/{entry.name}", entry.read_bytes())


def _metadata() -> str:
    entries = {
        "name": "higai",
        "description": DESCRIPTION,
        "description[ja]": JAPANESE.render(DESCRIPTION),
        "about": ABOUT,
        "about[ja]": JAPANESE.render(ABOUT),
        "version": __version__,
        "qgisMinimumVersion": "3.22",
        # Without this, QGIS takes 3.99.
        "qgisMaximumVersion": "4.99",
        "author": "higai",
        "hasProcessingProvider": "yes",
    }
    lines = [f"{key}={value}\n" for key, value in entries.items()]
    return "[general]\n" + "".join(lines)


def _settings() -> dict[str, object]:
    languages = [Language(code) for code in LANGUAGES]
    return {
        "command": [sys.executable, "-m", "higai"],
        "warning_starts": [_warning_start(t) for t in languages],
        "words": {t.code: _words(t) for t in languages},
    }


def _warning_start(t: Language) -> str:
    """What stands before the subject of a printed warning."""
    mark = "\0"
    line = t("Warning: {subject}: {message}", subject=mark, message=mark)
    return line.partition(mark)[0]


def _words(t: Language) -> dict[str, object]:
    return {
        "models": [_describe_model(name, t) for name in packaged_names()],
        "texts": {key: _label(message, t) for key, message in TEXTS.items()},
        "layer_names": {key: t.render(message) for key, message in LAYER_NAMES.items()},
    }


def _label(message: Message, t: Language) -> str:
    """Many who read Japanese keep QGIS in English, so there a label has both."""
    return t.render(message) if t.japanese else both(message)


def _data_label(english: str, japanese: str, t: Language) -> str:
    """As `_label`, for data that comes in both languages."""
    return t.choose(english, japanese) if t.japanese else both_texts(english, japanese)


def _describe_model(name: str, t: Language) -> dict[str, object]:
    model = packaged_model(name)
    spec = model.spec
    asset_name = name.split(".")[-1]
    return {
        "name": name,
        "title": _data_label(spec.title, spec.title_ja, t),
        "asset_name": asset_name,
        "layer_name": t.choose(asset_name, spec.title_ja),
        "help": _model_help(spec, t),
        "geometry": spec.geometry,
        "correctable": bool(spec.corrected),
        "measures": {measure: t.render(MEASURES[measure].caption) for measure in model.measures},
        "fields": {key: _describe_field(field, t) for key, field in spec.fields.items()},
    }


def _model_help(spec: ModelSpec, t: Language) -> str:
    about = phrase(
        "{formula}. Source: {source}; {verification}.",
        formula=t.choose(spec.formula, spec.formula_ja),
        # The catalogue holds a packaged model's source under its English.
        source=Message.restored(spec.source, spec.source, {}),
        verification=WORDING[spec.verification],
    )
    return t.render(about)


def _describe_field(field: FieldSpec, t: Language) -> dict[str, str]:
    return {
        "label": _data_label(field.label, field.label_ja, t),
        "allowed": t.render(allowed_values(field)),
    }
