"""Packs the QGIS plugin. Its code, in `plugin/`, runs in QGIS's own Python and never imports higai."""

import json
import sys
import zipfile
from importlib.resources import files
from pathlib import Path

from higai._version import __version__
from higai.hazard.measures import MEASURES
from higai.language import both
from higai.models.catalogue import packaged_model, packaged_names
from higai.models.fields import allowed_values
from higai.verification import WORDING
from higai_layers.write.text import replacing

_METADATA = f"""[general]
name=higai
description=Earthquake damage estimation for Japanese municipalities
about=Runs the installed higai program from the Processing toolbox and loads its styled results.
version={__version__}
qgisMinimumVersion=3.22
author=higai
hasProcessingProvider=yes
"""


def _describe(name: str) -> dict[str, object]:
    model = packaged_model(name)
    spec = model.spec
    return {
        "name": name,
        "title": both(spec.title, spec.title_ja),
        "help": f"{spec.formula}. Source: {spec.source}; {WORDING[spec.verification]}.",
        "geometry": spec.geometry,
        "correctable": bool(spec.corrected),
        "measures": {measure: str(MEASURES[measure].caption) for measure in model.measures},
        "fields": {
            key: {"label": both(field.label, field.label_ja), "allowed": allowed_values(field)}
            for key, field in spec.fields.items()
        },
    }


def write_plugin(path: Path) -> None:
    settings = {"command": [sys.executable, "-m", "higai"], "models": [_describe(name) for name in packaged_names()]}
    with replacing(path) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("higai_qgis/metadata.txt", _METADATA)
        archive.writestr("higai_qgis/settings.json", json.dumps(settings, indent=1))
        for entry in (files(__name__) / "plugin").iterdir():
            if entry.name.endswith(".py"):
                archive.writestr(f"higai_qgis/{entry.name}", entry.read_bytes())
