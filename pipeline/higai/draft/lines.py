"""Lines of TOML with comments, which no TOML writer keeps. A draft's messages become words here."""

import json
import re
import unicodedata
from collections.abc import Mapping

from higai.language import of_files
from higai_layers.characters import UNWRITABLE, writable
from higai_layers.messages import Text

# The lines of one TOML table. A blank line stands between two blocks.
Block = list[str]

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
# A doubled backslash is matched too, so that its second half starts no escape.
_JSON_ESCAPE_OR_UNWRITABLE = re.compile(rf"\\[\\bfnrt]|\\u00[01][0-9a-f]|{UNWRITABLE.pattern}")
_MOST_NAME_CHARACTERS = 50


def quoted(value: object) -> str:
    """A value as TOML writes it, which for all but a table is as JSON does.

    >>> print(quoted({"path": ["a.csv"], "管種": 1}))
    { path = ["a.csv"], "管種" = 1 }
    """
    if not isinstance(value, Mapping):
        return _JSON_ESCAPE_OR_UNWRITABLE.sub(_escaped, json.dumps(value, ensure_ascii=False))
    entries = [line(key, entry) for key, entry in value.items()]
    return "{ " + ", ".join(entries) + " }"


def _escaped(found: re.Match[str]) -> str:
    """In the long form, which is never taken for a backslash in a Windows path. TOML has none for a surrogate."""
    if found[0] == "\\\\":
        return found[0]
    character = json.loads(f'"{found[0]}"')
    is_surrogate = unicodedata.category(character) == "Cs"
    return writable(character) if is_surrogate else f"\\U{ord(character):08X}"


def _key(name: str) -> str:
    return name if _BARE_KEY.fullmatch(name) else quoted(name)


def line(key: str, value: object, remark: Text | None = None) -> str:
    entry = f"{_key(key)} = {quoted(value)}"
    if remark is None:
        return entry
    return f"{entry}  # {on_one_line(remark)}"


def comment(text: Text) -> str:
    """A remark on a line of its own, or a line that is switched off."""
    return "# " + " ".join(writable(of_files().render(text)).splitlines())


def on_one_line(text: Text) -> str:
    return " ".join(writable(of_files().render(text)).split())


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
