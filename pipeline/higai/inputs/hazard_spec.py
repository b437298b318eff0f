"""The keys of a scenario: where each measure comes from."""

import re
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from higai.hazard.intensity import parse_class
from higai.inputs.sources import PathText, as_list
from higai.inputs.surface_spec import SurfaceSpec
from higai.schema import Schema
from higai_layers.errors import InputError
from higai_layers.messages import Message

_ORIGINS = {"value", "path", "data", "from"}
# The only keys that have an effect beside an origin that is no file.
_KEYS_BESIDE = {"value": {"unit"}, "from": {"fill"}}


class HazardEntry(SurfaceSpec):
    value: int | float | str | None = None
    path: Annotated[list[PathText], BeforeValidator(as_list)] = Field(default_factory=list)
    from_: Literal["si", "pga", "pgv", "intensity"] | None = Field(None, alias="from")
    unit: str | None = None
    fill: int | float | str | None = None

    @model_validator(mode="before")
    @classmethod
    def _shorthand(cls, entry: Any) -> Any:
        """A bare number, class, path or object stands for the table that holds it."""
        if isinstance(entry, Mapping):
            return entry
        if isinstance(entry, bool):
            raise InputError(
                Message("hazard.boolean", "{value} is not a hazard. Give a number, a path or a table.", value=entry)
            )
        if isinstance(entry, str) and _is_value_text(entry):
            return {"value": entry}
        if isinstance(entry, str | Path | list):
            return {"path": entry}
        if isinstance(entry, Real):
            is_numpy_number = hasattr(entry, "dtype")
            return {"value": float(entry) if is_numpy_number else entry}
        return {"data": entry}

    @model_validator(mode="after")
    def _one_origin(self) -> "HazardEntry":
        given = {name.removesuffix("_") for name in self.model_fields_set}
        origins = given & _ORIGINS
        if len(origins) != 1 or (origins == {"path"} and not self.path):
            raise InputError(
                Message("hazard.one_origin", "give exactly one of `path`, `from` and `value` (or, in code, `data`).")
            )
        (origin,) = origins
        idle = given - origins - _KEYS_BESIDE.get(origin, given)
        if idle:
            raise InputError(
                Message(
                    "hazard.idle_key",
                    "`{key}` has no effect beside `{origin}`. Remove it.",
                    key=min(idle),
                    origin=origin,
                )
            )
        return self


def _is_value_text(text: str) -> bool:
    return bool(re.fullmatch(r"[\d.]+", text)) or parse_class(text) is not None


class ScenarioSpec(Schema):
    si: HazardEntry | None = None
    pga: HazardEntry | None = None
    pgv: HazardEntry | None = None
    intensity: HazardEntry | None = None
    pl: HazardEntry | None = None

    @property
    def entries(self) -> dict[str, HazardEntry]:
        return {measure: entry for measure, entry in self if entry is not None}
