"""Lines of TOML with comments, which no TOML writer keeps. A draft's messages become words here."""

import json
import re
from collections.abc import Mapping

from higai.language import of_files
from higai_layers.messages import Text

# The lines of one TOML table. A blank line stands between two blocks.
Block = list[str]

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_MOST_NAME_CHARACTERS = 50


def quoted(value: object) -> str:
    """A value as TOML writes it, which for all but a table is as JSON does.

    >>> print(quoted({"path": ["a.csv"], "管種": 1}))
    { path = ["a.csv"], "管種" = 1 }
    """
    if not isinstance(value, Mapping):
        return json.dumps(value, ensure_ascii=False)
    entries = [line(key, entry) for key, entry in value.items()]
    return "{ " + ", ".join(entries) + " }"


def _key(name: str) -> str:
    return name if _BARE_KEY.fullmatch(name) else quoted(name)


def line(key: str, value: object, remark: Text | None = None) -> str:
    entry = f"{_key(key)} = {quoted(value)}"
    if remark is None:
        return entry
    return f"{entry}  # {on_one_line(remark)}"


def comment(text: Text) -> str:
    """A remark on a line of its own, or a line that is switched off."""
    return f"# {of_files().render(text)}"


def on_one_line(text: Text) -> str:
    return " ".join(of_files().render(text).split())


def header(*names: str) -> str:
    dotted = ".".join(_key(name) for name in names)
    return f"[{dotted}]"


def claim_name(wish: str, taken: set[str]) -> str:
    """A name for a scenario or layer that is not yet taken. It is added to `taken`, in lower case.

    >>> claim_name("Mesh (2020)", taken={"mesh_2020"})
    'Mesh_2020_2'
    """
    words = re.sub(r"\W+", "_", wish).strip("_")
    stem = words[:_MOST_NAME_CHARACTERS] or "unnamed"
    name = stem
    number = 1
    while name.lower() in taken:
        number += 1
        name = f"{stem}_{number}"
    taken.add(name.lower())
    return name
