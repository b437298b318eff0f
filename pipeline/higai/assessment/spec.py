"""What an assessment file may hold."""

import re
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from higai.hazard.intensity import parse_class
from higai.inputs.sources import FileSpec, LayerSpec, MeshLevel, Overrides, PathText, Scalar, as_list
from higai.schema import Schema

_RESERVED = re.compile(
    r"mesh|summary|breakdown|notices|provenance|layer_styles|qgis_projects|(rtree|sqlite)_.*|gpkg.*", re.I
)
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.I)
_SAFE_NAME = re.compile(r"(?![ .=+@-])[^\x00-\x1f/\\:*?\"<>|]{1,60}(?<![ .])")


class HazardEntry(Overrides):
    value: int | float | str | None = None
    path: Annotated[list[PathText], BeforeValidator(as_list)] = Field(default_factory=list)
    from_: Literal["si", "pga", "pgv", "intensity"] | None = Field(None, alias="from")
    column: str | None = None
    band: int | str | None = None
    code: str | None = None
    mesh: MeshLevel | None = None
    unit: str | None = None
    fill: int | float | str | None = None
    nodata: float | None = None

    @model_validator(mode="before")
    @classmethod
    def _shorthand(cls, entry: Any) -> Any:
        if isinstance(entry, Mapping):
            return entry
        if isinstance(entry, bool):
            raise ValueError(f"{entry} is not a hazard. Give a number, a path or a table.")
        is_number_text = isinstance(entry, str) and re.fullmatch(r"[\d.]+", entry)
        if is_number_text or (isinstance(entry, str) and parse_class(entry) is not None):
            return {"value": entry}
        if isinstance(entry, str | Path | list):
            return {"path": entry}
        return (
            {"value": float(entry) if hasattr(entry, "dtype") else entry}
            if isinstance(entry, Real)
            else {"data": entry}
        )

    @model_validator(mode="after")
    def _one_origin(self) -> "HazardEntry":
        given = {"from" if key == "from_" else key for key in self.model_fields_set}
        origins = given & {"value", "path", "data", "from"}
        if len(origins) != 1 or (origins == {"path"} and not self.path):
            raise ValueError("give exactly one of `path`, `from` and `value` (or, in code, `data`).")
        allowed = {"value": {"unit"}, "from": {"fill"}}.get(next(iter(origins)), given)
        if unused := given - origins - allowed:
            raise ValueError(f"`{min(unused)}` has no effect beside `{min(origins)}`. Remove it.")
        return self


class ScenarioSpec(Schema):
    si: HazardEntry | None = None
    pga: HazardEntry | None = None
    pgv: HazardEntry | None = None
    intensity: HazardEntry | None = None
    pl: HazardEntry | None = None

    @property
    def entries(self) -> dict[str, HazardEntry]:
        return {measure: entry for measure, entry in self if entry is not None}


class ZonesSpec(LayerSpec):
    code: str
    name: str | None = None


def _text_keys(mapping: Any) -> Any:
    return {str(key): value for key, value in mapping.items()} if isinstance(mapping, Mapping) else mapping


class LengthSpec(Schema):
    column: str | None = None
    unit: Literal["m", "km"]


class WeightsSpec(FileSpec):
    column: str | None = None
    band: int | str | None = None
    code: str | None = None
    mesh: MeshLevel | None = None


class SpreadSpec(Schema):
    zones: str
    code: str
    weights: WeightsSpec


class AssetSpec(LayerSpec):
    model: PathText
    columns: dict[str, str] = Field(default_factory=dict)
    constants: dict[str, Scalar] = Field(default_factory=dict)
    values: dict[str, Annotated[dict[str, Scalar], BeforeValidator(_text_keys)]] = Field(default_factory=dict)
    unknown: Literal["error", "skip"] = "error"
    corrected: bool = False
    length: LengthSpec | None = None
    buildings: LayerSpec | None = None
    mesh: MeshLevel | None = None
    code: str | None = None
    spread: SpreadSpec | None = None
    quantities: dict[str, dict[str, Scalar]] = Field(default_factory=dict)

    @property
    def is_inventory(self) -> bool:
        return bool(self.mesh or self.spread)

    @model_validator(mode="after")
    def _one_placement(self) -> "AssetSpec":
        if sum(map(bool, (self.mesh, self.spread, self.coordinates or self.angles))) > 1:
            raise ValueError("`mesh`, `spread` and coordinates are different ways to place a table. Keep one.")
        if self.code and not self.mesh:
            raise ValueError("`code` names a column of mesh codes. Add `mesh`.")
        if self.quantities and not self.is_inventory:
            raise ValueError("`quantities` is for tables with no geometry. Add `mesh` or `spread`.")
        return self


class RangesSpec(Schema):
    event_sigma_ln: float = Field(ge=0, le=2)
    local_sigma_ln: float = Field(ge=0, le=2)
    correlation_km: float | None = Field(None, gt=0, le=1000)
    draws: int = Field(1000, ge=100, le=100_000)
    seed: int = Field(0, ge=0)

    @model_validator(mode="after")
    def _correlated(self) -> "RangesSpec":
        if self.local_sigma_ln and self.correlation_km is None:
            raise ValueError(
                "`local_sigma_ln` needs `correlation_km`, the distance over which the error is alike. Add it."
            )
        return self


class PopulationSpec(WeightsSpec):
    zone_code: str | None = None


class OutageSpec(Schema):
    assets: Annotated[list[str], BeforeValidator(as_list)] = Field(min_length=1)
    zones: str
    column: str | None = None
    population: PopulationSpec | None = None

    @model_validator(mode="after")
    def _one_population(self) -> "OutageSpec":
        if (self.column is None) == (self.population is None):
            raise ValueError("give either `column`, the zone layer's column of people, or `population`, a file.")
        return self


class AssessmentSpec(Schema):
    title: str = ""
    synthetic: bool = False
    scenarios: dict[str, ScenarioSpec] = Field(min_length=1)
    zones: dict[str, ZonesSpec] = Field(default_factory=dict)
    assets: dict[str, AssetSpec] = Field(min_length=1)
    ranges: RangesSpec | None = None
    outage: OutageSpec | None = None

    @model_validator(mode="after")
    def _usable_names(self) -> "AssessmentSpec":
        require_names(list(self.scenarios), _DEVICES, "file")
        require_names([*self.zones, *self.assets], _RESERVED, "layer")
        return self


def require_names(names: list[str], reserved: re.Pattern[str], use: str) -> None:
    for number, name in enumerate(names):
        if not _SAFE_NAME.fullmatch(name):
            raise ValueError(
                f'{name!r} cannot name a {use}. Use up to 60 characters, none of / \\ : * ? " < > |, '
                "starting with a letter or digit."
            )
        if reserved.fullmatch(name):
            raise ValueError(f"{name!r} is reserved and cannot name a {use}. Choose another name.")
        if name.casefold() in (earlier.casefold() for earlier in names[:number]):
            raise ValueError(f"{name!r} would name two {use}s, as case does not count. Rename one.")
