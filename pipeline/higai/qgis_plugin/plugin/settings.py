"""What higai wrote into the plugin when it packed it, in the language of QGIS."""

import json
from pathlib import Path

from qgis.core import QgsApplication


def _language() -> str:
    """That of QGIS's menus. A script that starts QGIS itself may set none, and then its locale decides."""
    locale = QgsApplication.instance().translation() or QgsApplication.locale()
    return "ja" if locale.lower().startswith("ja") else "en"


_SETTINGS = json.loads((Path(__file__).parent / "settings.json").read_text(encoding="utf-8"))

# The command line that starts the higai that wrote this plugin.
COMMAND = _SETTINGS["command"]
# How higai begins a line of warning, in each language.
WARNING_STARTS = tuple(_SETTINGS["warning_starts"])

# QGIS changes its language only when it restarts.
LANGUAGE = _language()
_WORDS = _SETTINGS["words"][LANGUAGE]
MODELS = _WORDS["models"]
TEXTS = _WORDS["texts"]
LAYER_NAMES = _WORDS["layer_names"]
