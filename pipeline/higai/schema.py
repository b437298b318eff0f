"""The keys of a settings file, checked against a schema with errors in the user's terms."""

import re
import typing
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError

from higai_layers.errors import InputError, suggest

# What `higai init` writes where only the user can tell.
DECIDE = "DECIDE"


class Schema(BaseModel):
    model_config = ConfigDict(extra="forbid", arbitrary_types_allowed=True, allow_inf_nan=False, defer_build=True)


AnySchema = TypeVar("AnySchema", bound=Schema)


def _rising(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    if len(points) < 2 or any(low[0] >= high[0] for low, high in pairwise(points)) or min(map(min, points)) < 0:
        raise ValueError(f"{points} is not a curve. Give two or more points [x, y], none negative, with x rising.")
    return points


Curve = Annotated[list[tuple[float, float]], AfterValidator(_rising)]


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
