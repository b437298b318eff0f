"""Packs the plugin's code with settings.json, which tells it all that it needs to know of higai."""

import json
import sys
import zipfile
from importlib.resources import files
from pathlib import Path

from higai._version import __version__
from higai.hazard.measures import MEASURES
from higai.language import both, both_texts
from higai.models.catalogue import packaged_model, packaged_names
from higai.models.fields import allowed_values
from higai.models.schema import FieldSpec
from higai.qgis_plugin.texts import TEXTS
from higai.verification import WORDING
from higai_layers.messages import phrase
from higai_layers.write.text import replacing

# The name by which QGIS imports the plugin.
_PACKAGE = "higai_qgis"
_METADATA = f"""[general]
name=higai
description=Earthquake damage estimation for Japanese municipalities
about=Runs the installed higai program from the Processing toolbox and loads its styled results.
version={__version__}
qgisMinimumVersion=3.22
author=higai
hasProcessingProvider=yes
"""


def write_plugin(path: Path) -> None:
    settings = json.dumps(_settings(), indent=1)
    code_folder = files("higai.qgis_plugin") / "plugin"
    with replacing(path) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(f"{_PACKAGE}/metadata.txt", _METADATA)
        archive.writestr(f"{_PACKAGE}/settings.json", settings)
        for entry in code_folder.iterdir():
            if entry.name.endswith(".py"):
                archive.writestr(f"{_PACKAGE}/{entry.name}", entry.read_bytes())


def _settings() -> dict[str, object]:
    return {
        "command": [sys.executable, "-m", "higai"],
        "models": [_describe_model(name) for name in packaged_names()],
        "texts": {key: both(message) for key, message in TEXTS.items()},
    }


def _describe_model(name: str) -> dict[str, object]:
    model = packaged_model(name)
    spec = model.spec
    about = phrase(
        "{formula}. Source: {source}; {verification}.",
        formula=spec.formula,
        source=spec.source,
        verification=WORDING[spec.verification],
    )
    return {
        "name": name,
        "title": both_texts(spec.title, spec.title_ja),
        "help": str(about),
        "geometry": spec.geometry,
        "correctable": bool(spec.corrected),
        "measures": {measure: str(MEASURES[measure].caption) for measure in model.measures},
        "fields": {key: _describe_field(field) for key, field in spec.fields.items()},
    }


def _describe_field(field: FieldSpec) -> dict[str, str]:
    return {"label": both_texts(field.label, field.label_ja), "allowed": str(allowed_values(field))}
