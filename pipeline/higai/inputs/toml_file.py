"""TOML as Windows users save it."""

import re
import tomllib
from pathlib import Path
from typing import Any

from higai_layers.errors import InputError
from higai_layers.read.text import read_text

_QUOTED = re.compile(r"""'[^'\n]*'|"((?:[^"\n])*)"|#.*""")
_FILE_NAME = re.compile(r".*\.(\w{2,10}|\*)", re.DOTALL)
# Backslashes that TOML reads as the writer meant them: doubled, or the escape of a non-ASCII character.
_MEANT = re.compile(r"\\\\|\\u(?!00[0-7])[0-9a-fA-F]{4}")


def read_toml(path: Path) -> dict[str, Any]:
    return parse_toml(read_text(path), path.name)


def parse_toml(text: str, label: str) -> dict[str, Any]:
    text = _QUOTED.sub(_with_forward_slashes, text.replace("\r\n", "\n").replace("\r", "\n"))
    text = re.sub(r"""('[^'\n]*'|"[^"\n]*")|[\u3000\u00a0]""", lambda found: found[1] or " ", text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        at = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(at[1]) - 1].strip() if at else text.strip().split("\n")[-1]
        remedy = 'Put text, and any key that is not plain ASCII, in straight quotes: [scenarios."南海トラフ"].'
        if "twice" in str(error) or "overwrite" in str(error):
            remedy = "Give each name and key once."
        raise InputError(f"{label}: {error}: {line[:100]!r}. {remedy}") from None


def _with_forward_slashes(found: re.Match[str]) -> str:
    r"""A pasted "data\new.shp" would otherwise be an error, or worse, hold a line break."""
    inner = found[1]
    if inner and _FILE_NAME.fullmatch(inner) and "\\" in _MEANT.sub("", inner):
        return found[0].replace("\\", "/")
    return found[0]
