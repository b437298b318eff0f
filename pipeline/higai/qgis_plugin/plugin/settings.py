"""What higai wrote into the plugin when it packed it."""

import json
from pathlib import Path

_SETTINGS = json.loads((Path(__file__).parent / "settings.json").read_text(encoding="utf-8"))

# The command line that starts the higai that wrote this plugin.
COMMAND = _SETTINGS["command"]
MODELS = _SETTINGS["models"]
# Labels and messages, in Japanese and English where there are both.
TEXTS = _SETTINGS["texts"]
