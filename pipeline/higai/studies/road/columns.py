"""The survey's columns besides the sheets' items, and how its words may be spelt."""

from typing import NamedTuple

from higai_layers.bounds import Bounds
from higai_layers.messages import Message

# The types of site that have a score sheet, and the one that is judged by a past event.
SCORED_TYPES = ("mountainside", "stream", "riverside")
EVENT = "event"
TYPES = (*SCORED_TYPES, EVENT)

TYPE_SPELLINGS = {
    "mountainside": ["山側斜面", "mountainside slope"],
    "stream": ["横断渓流", "crossing stream", "横断溪流"],
    "riverside": ["川側斜面", "riverside slope"],
    EVENT: ["既往災害による"],
}
CATEGORY_SPELLINGS = {
    "yes": ["1", "true", "y", "○", "〇", "有", "あり"],
    "no": ["0", "false", "n", "×", "無", "なし"],
    "valley": ["谷型"], "straight": ["直線型"], "ridge": ["尾根型"], "combined": ["複合型", "複合"],
    "bare": ["裸地"], "grasses": ["草地"], "trees": ["樹林"], "protected": ["保護工"], "unknown": ["不明"],
    "silt_clay": ["シルト・粘土"], "sand": ["砂"], "gravel": ["礫"], "boulders": ["玉石・巨礫"], "bedrock": ["岩盤"],
    "fractured_rock": ["破砕岩"], "weathered_rock": ["風化岩"], "soft_rock": ["軟岩"], "hard_rock": ["硬岩"],
    "main_and_branch": ["本川と支川"], "main": ["本川"], "branch": ["支川"], "none": ["なし"],
    "embankment": ["盛土"], "natural": ["自然斜面"],
}  # fmt: skip
# The columns that say which site a row is, with their other names.
IDENTITY_COLUMNS = {
    "site": ("箇所", "箇所番号", "id", "name"),
    "type": ("斜面タイプ", "slope type"),
    "chainage": ("距離程", "距離標", "station"),
}


class NumberColumn(NamedTuple):
    """`types` are those of the sites that use it."""

    heading: Message
    bounds: Bounds
    types: tuple[str, ...]
    is_required: bool = True


_NOT_NEGATIVE = Bounds(0)
_POSITIVE = Bounds(0, above=True)
NUMBER_COLUMNS = {
    "cem": NumberColumn(Message("road.column.cem", "CEM: 1 with no works, 0 with perfect ones"), Bounds(0, 1), TYPES),
    "full_width_m": NumberColumn(
        Message("road.column.full_width", "Length closed across the full width (m)"), _NOT_NEGATIVE, SCORED_TYPES
    ),
    "partial_width_m": NumberColumn(
        Message("road.column.partial_width", "Length closed in part (m)"), _NOT_NEGATIVE, SCORED_TYPES
    ),
    "return_period_years": NumberColumn(
        Message("road.column.return_period", "Return period of the event (years)"), _POSITIVE, (EVENT,)
    ),
    "event_loss": NumberColumn(Message("road.column.event_loss", "Loss in the event"), _NOT_NEGATIVE, (EVENT,)),
    "closures": NumberColumn(
        Message("road.column.closures", "Closures on record before any works"),
        _NOT_NEGATIVE,
        SCORED_TYPES,
        is_required=False,
    ),
    "record_years": NumberColumn(
        Message("road.column.record_years", "Years of that record"), _POSITIVE, SCORED_TYPES, is_required=False
    ),
}
