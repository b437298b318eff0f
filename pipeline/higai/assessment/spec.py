"""What an assessment file may hold."""

import re

from pydantic import Field, model_validator

from higai.assessment.consequences.outage import OutageSpec
from higai.assessment.consequences.protocol import ConsequenceSpec
from higai.assessment.consequences.ranges import RangesSpec
from higai.inputs.asset_spec import AssetSpec
from higai.inputs.hazard_spec import ScenarioSpec
from higai.inputs.zones import ZonesSpec
from higai.schema import Schema
from higai_layers.errors import InputError
from higai_layers.messages import Message

_RESERVED_LAYERS = re.compile(
    r"mesh|summary|breakdown|notices|provenance|layer_styles|qgis_projects|(rtree|sqlite)_.*|gpkg.*", re.IGNORECASE
)
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_SAFE_NAME = re.compile(r"(?![ .=+@-])[^\x00-\x1f/\\:*?\"<>|]{1,60}(?<![ .])")


class AssessmentSpec(Schema):
    title: str = ""
    synthetic: bool = False
    scenarios: dict[str, ScenarioSpec] = Field(min_length=1)
    zones: dict[str, ZonesSpec] = Field(default_factory=dict)
    assets: dict[str, AssetSpec] = Field(min_length=1)
    # A consequence needs only its line here to be run.
    ranges: RangesSpec | None = None
    outage: OutageSpec | None = None

    @property
    def consequences(self) -> dict[str, ConsequenceSpec]:
        return {key: table for key, table in self if isinstance(table, ConsequenceSpec)}

    @model_validator(mode="after")
    def _usable_names(self) -> "AssessmentSpec":
        _require_names(list(self.scenarios), _WINDOWS_DEVICES, Message("names.file", "file"))
        _require_names([*self.zones, *self.assets], _RESERVED_LAYERS, Message("names.layer", "layer"))
        return self


def _require_names(names: list[str], reserved: re.Pattern[str], thing: Message) -> None:
    taken = set()
    for name in names:
        if not _SAFE_NAME.fullmatch(name):
            raise InputError(
                Message(
                    "names.unsafe",
                    '{name!r} cannot name a {thing}. Use up to 60 characters, none of / \\ : * ? " < > |, '
                    "starting with a letter or digit.",
                    name=name,
                    thing=thing,
                )
            )
        if reserved.fullmatch(name):
            raise InputError(
                Message(
                    "names.reserved",
                    "{name!r} is reserved and cannot name a {thing}. Choose another name.",
                    name=name,
                    thing=thing,
                )
            )
        if name.casefold() in taken:
            raise InputError(
                Message(
                    "names.twice",
                    "{name!r} would name two {thing}s, as case does not count. Rename one.",
                    name=name,
                    thing=thing,
                )
            )
        taken.add(name.casefold())
