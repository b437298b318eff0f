"""Lines of TOML with comments, which no TOML writer keeps."""

import json
import re
from collections.abc import Mapping

from higai.schema import DECIDE

__all__ = ["DECIDE", "header", "line", "quoted", "safe_name"]


def quoted(value: object) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_key(key)} = {quoted(each)}" for key, each in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else quoted(name)


def line(key: str, value: object, comment: str = "") -> str:
    return f"{_key(key)} = {quoted(value)}" + (f"  # {' '.join(comment.split())}" if comment else "")


def header(*names: str) -> str:
    return f"[{'.'.join(map(_key, names))}]"


def safe_name(wish: str, taken: set[str]) -> str:
    """A name for a scenario or layer that is not yet taken, and now is."""
    base = re.sub(r"\W+", "_", wish).strip("_")[:50] or "unnamed"
    name = next(
        name for number in range(1, len(taken) + 2) if (name := base + f"_{number}" * (number > 1)).lower() not in taken
    )
    taken.add(name.lower())
    return name
