"""The keys of a settings file, checked against a schema with errors in the user's terms."""

import typing
from collections.abc import Iterator, Mapping
from itertools import pairwise
from types import UnionType
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError

from higai.schema_rules import rule_of
from higai_layers.errors import InputError, reason, suggest
from higai_layers.messages import Message, at

# What `higai init` writes where only the user can tell.
DECIDE = "DECIDE"
# What users guess a key to be called.
_OTHER_NAMES = {
    "sheet": "layer",
    "sheet_name": "layer",
    "シート": "layer",
    "file": "path",
    "epsg": "crs",
    "filter": "where",
}


class Schema(BaseModel):
    """A table of a settings file. Its validators raise `InputError`, to which `validate` adds the place."""

    model_config = ConfigDict(extra="forbid", arbitrary_types_allowed=True, allow_inf_nan=False, defer_build=True)


AnySchema = TypeVar("AnySchema", bound=Schema)


def _rising(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    rises = all(low[0] < high[0] for low, high in pairwise(points))
    is_negative = any(min(point) < 0 for point in points)
    if len(points) < 2 or not rises or is_negative:
        raise InputError(
            Message(
                "schema.not_a_curve",
                "{points} is not a curve. Give two or more points [x, y], none negative, with x rising.",
                points=str(points),
            )
        )
    return points


Curve = Annotated[list[tuple[float, float]], AfterValidator(_rising)]


def validate(schema: type[AnySchema], content: Mapping[str, Any], label: str) -> AnySchema:
    """The content as an object of the schema. `label` names the file in errors."""
    undecided = Message("schema.undecided", "still to be decided. Replace {mark}; see its comment.", mark=DECIDE)
    problems = [at(f"{label}, {keys}", undecided) for keys in _undecided(content, "")]
    if problems:
        raise InputError(*problems)
    try:
        return schema.model_validate(content)
    except ValidationError as failure:
        # One value fails once for each alternative of a union; the first says enough.
        by_place: dict[str, Message] = {}
        for error in failure.errors():
            keys, known = _follow(schema, error["loc"])
            place = f"{label}, {keys}" if keys else label
            by_place.setdefault(place, at(place, _explain(error, known)))
        raise InputError(*by_place.values()) from None


def _undecided(content: Mapping[str, Any], prefix: str) -> Iterator[str]:
    for key, value in content.items():
        if key == DECIDE or (isinstance(value, str) and value == DECIDE):
            yield prefix + (key or '""')
        elif isinstance(value, dict):
            yield from _undecided(value, f"{prefix}{key}.")


def _follow(schema: type[Schema], location: tuple[int | str, ...]) -> tuple[str, list[str]]:
    """The dotted keys that lead to an error, and the keys allowed in the table that holds it."""
    kind: Any = schema
    keys = ""
    known: list[str] = []
    for step in location:
        options = _alternatives(kind)
        table = next(filter(_is_table, options), None)
        container = next(filter(_is_container, options), None)
        if len(options) > 1:
            # This step is no key: it names the alternative of a union that was tried.
            if table and table.__name__ in str(step):
                kind = table
            elif "[" in str(step):
                kind = container
            else:
                kind = None
            continue
        if table:
            fields = {field.alias or name: field.annotation for name, field in table.model_fields.items()}
            known = list(fields)
            kind = fields.get(str(step))
        elif container:
            kind = typing.get_args(container)[-1]
        else:
            break
        keys += f" no. {step + 1}" if isinstance(step, int) else f".{step}"
    return keys.lstrip("."), known


def _is_table(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, Schema)


def _is_container(kind: Any) -> bool:
    return typing.get_origin(kind) in (dict, list)


def _alternatives(kind: Any) -> list[Any]:
    """The types that an annotation allows, other than None."""
    origin = typing.get_origin(kind)
    if origin is Annotated:
        return _alternatives(typing.get_args(kind)[0])
    if origin not in (typing.Union, UnionType):
        return [kind]
    found = []
    for option in typing.get_args(kind):
        if option is not type(None):
            found += _alternatives(option)
    return found


def _explain(error: Any, known: list[str]) -> Message:
    if error["type"] == "extra_forbidden":
        # `data` exists only in code.
        in_files = [key for key in known if key != "data"]
        key = str(error["loc"][-1])
        likely_key = _OTHER_NAMES.get(key.lower(), key)
        remedy = suggest(likely_key if likely_key in in_files else key, in_files)
        return Message("schema.unknown_key", "unknown key. {remedy}", remedy=remedy)
    if error["type"] == "missing":
        return Message("schema.missing_key", "this key is required. Add it.")
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return reason(cause)
    shown = repr(error["input"])[:60]
    return Message("schema.not_allowed", "{value} is not allowed. {rule}", value=shown, rule=rule_of(error))
