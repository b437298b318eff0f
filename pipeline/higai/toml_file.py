"""TOML as Windows users save it, checked against a schema with errors in the user's terms."""

import re
import tomllib
import typing
from collections.abc import Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError

from higai_layers.errors import InputError, suggest
from higai_layers.read.text import read_text

# What `higai init` writes where only the user can tell.
DECIDE = "DECIDE"
_QUOTED = re.compile(r"""'[^'\n]*'|"((?:[^"\n])*)"|#.*""")
_FILE_NAME = re.compile(r".*\.(\w{2,10}|\*)", re.DOTALL)
# Backslashes that TOML reads as the writer meant them: doubled, or the escape of a non-ASCII character.
_MEANT = re.compile(r"\\\\|\\u(?!00[0-7])[0-9a-fA-F]{4}")


class Schema(BaseModel):
    model_config = ConfigDict(extra="forbid", arbitrary_types_allowed=True, allow_inf_nan=False, defer_build=True)


AnySchema = TypeVar("AnySchema", bound=Schema)


def _rising(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    if len(points) < 2 or any(low[0] >= high[0] for low, high in pairwise(points)) or min(map(min, points)) < 0:
        raise ValueError(f"{points} is not a curve. Give two or more points [x, y], none negative, with x rising.")
    return points


Curve = Annotated[list[tuple[float, float]], AfterValidator(_rising)]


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


def validate(schema: type[AnySchema], content: Mapping[str, Any], label: str) -> AnySchema:
    if undecided := list(_undecided(content, "")):
        raise InputError(
            *(f"{label}, {place}: still to be decided. Replace {DECIDE}; see its comment." for place in undecided)
        )
    try:
        return schema.model_validate(content)
    except ValidationError as failure:
        # One value fails once for each alternative of a union; the first says enough.
        by_place: dict[str, str] = {}
        for error in failure.errors():
            place, known = _follow(schema, error["loc"])
            where = f"{label}, {place}" if place else label
            by_place.setdefault(place, f"{where}: {_explain(error, known)}")
        raise InputError(*by_place.values()) from None


def _undecided(content: Mapping[str, Any], place: str) -> Iterator[str]:
    for key, value in content.items():
        if key == DECIDE or (isinstance(value, str) and value == DECIDE):
            yield f"{place}{key}"
        elif isinstance(value, dict):
            yield from _undecided(value, f"{place}{key}.")


def _follow(schema: type[Schema], location: tuple[int | str, ...]) -> tuple[str, list[str]]:
    """The dotted place of an error, and the keys allowed in the table that holds it."""
    kind: Any = schema
    place, known = "", []
    for step in location:
        options = _alternatives(kind)
        table = next((option for option in options if isinstance(option, type) and issubclass(option, Schema)), None)
        holder = next((option for option in options if typing.get_origin(option) in (dict, list)), None)
        if len(options) > 1:
            kind = table if table and table.__name__ in str(step) else holder if "[" in str(step) else None
            continue
        if table:
            fields = {field.alias or name: field.annotation for name, field in table.model_fields.items()}
            known, kind = list(fields), fields.get(str(step))
        elif holder:
            kind = typing.get_args(holder)[-1]
        else:
            break
        place += f" no. {step + 1}" if isinstance(step, int) else f".{step}"
    return place.lstrip("."), known


def _alternatives(kind: Any) -> list[Any]:
    if typing.get_origin(kind) is typing.Annotated:
        return _alternatives(typing.get_args(kind)[0])
    if typing.get_origin(kind) in (typing.Union, type(int | str)):
        return [each for option in typing.get_args(kind) if option is not type(None) for each in _alternatives(option)]
    return [kind]


def _explain(error: Any, known: list[str]) -> str:
    if error["type"] == "extra_forbidden":
        return f"unknown key. {suggest(str(error['loc'][-1]), [key for key in known if key != 'data'])}"
    if error["type"] == "missing":
        return "this key is required. Add it."
    if error["type"] == "value_error":
        return str(error["ctx"]["error"])
    rule = re.sub(r"a valid dictionary.*", "a table", error["msg"]).replace("Input should", "It should")
    return f"{repr(error['input'])[:60]} is not allowed. {rule}."
