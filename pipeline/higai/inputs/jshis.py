"""J-SHIS's mesh tables, known by their content. Their `SI` is seismic intensity, and not the SI value.

The layouts are taken from other programs' readers, and not from real files.
"""

import re

from higai.hazard.measures import MEASURES
from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.notices import Notices
from higai_layers.read.names import fold
from higai_layers.read.numbers import to_numbers
from higai_layers.read.table import Table

MESH_LEVEL = "250m"
# Such as AVE_SI, or T30_P03_SI: exceeded with 3% in 30 years.
_PREFIX = r"(ave_|t\d+_p\d+_)"
_INTENSITY = re.compile(rf"{_PREFIX}?si")
_PGV = re.compile(rf"{_PREFIX}?sv")
_ON_BEDROCK = re.compile(rf"{_PREFIX}?b[vi]")
_PROBABILITY = re.compile(r"(t\d+_)?i\d\d_ps")
_GROUND = {"jcode", "avs", "arv"}
_OWN_NAME = re.compile(rf"t\d+_p\d+_[sb][vi]|{_PROBABILITY.pattern}")
_OWN_COMMENT = re.compile(r"#(ver\.=.*|updated)?")
_SCENARIO_NAMES = {"bv", "bi", "si"}
_SCENARIO_COLUMN_COUNT = 6


def is_jshis(table: Table) -> bool:
    names = [fold(name) for name in table.names]
    if any(_OWN_NAME.fullmatch(name) for name in names) or {*names} >= _SCENARIO_NAMES or {*names} >= _GROUND:
        return True
    has_own_comment = any(_OWN_COMMENT.fullmatch(fold(line)) for line in table.preamble)
    return "code" in names[:1] and (has_own_comment or "ave_si" in names)


def measure_columns(table: Table) -> dict[str, list[str]]:
    """By measure, the columns that hold it at the surface. Empty for a table that is not J-SHIS's."""
    if not is_jshis(table):
        return {}
    intensities = [name for name in table.names if _INTENSITY.fullmatch(fold(name))]
    if not intensities and _has_scenario_layout(table):
        intensities = table.names[-1:]
    columns = {
        "intensity": [name for name in intensities if _could_be_intensities(table, name)],
        "pgv": [name for name in table.names if _PGV.fullmatch(fold(name))],
    }
    return {measure: names for measure, names in columns.items() if names}


def _has_scenario_layout(table: Table) -> bool:
    """Six columns, of which none belongs to another of J-SHIS's tables or is plainly a measure."""
    names = [fold(name) for name in table.names]
    is_another = any(_OWN_NAME.fullmatch(name) or name in _GROUND or name in MEASURES for name in names)
    return len(names) == _SCENARIO_COLUMN_COUNT and not is_another


def _could_be_intensities(table: Table, column: str) -> bool:
    """Someone may have kept the layout and put SI values in it. A few high numbers are only marks or slips."""
    values, _ = to_numbers(table.column(column))
    most = MEASURES["intensity"].possible.most
    return bool((values > most).sum() < ((values > 0) & (values <= most)).sum()) or not (values > most).any()


def check_column(table: Table, column: str, measure: str, notices: Notices) -> None:
    """Refuse a column of J-SHIS's that holds something other than the measure."""
    if not is_jshis(table):
        return
    name = fold(column)
    label = MEASURES[measure].label
    fault = None
    if measure != "intensity" and column in measure_columns(table).get("intensity", []):
        fault = Message(
            "jshis.si_is_intensity",
            "in a J-SHIS file this is JMA seismic intensity, not {label}. Give the file as `intensity`; "
            'SI, PGA and PGV can be converted from that, as in si = {{ from = "intensity" }}.',
            label=label,
        )
    elif measure != "pgv" and _PGV.fullmatch(name):
        fault = Message(
            "jshis.sv_is_pgv",
            "in a J-SHIS file this is PGV, not {label}. Give the file as `pgv`, and convert with `from`.",
            label=label,
        )
    elif _PROBABILITY.fullmatch(name) or name in _GROUND:
        fault = Message(
            "jshis.not_shaking",
            "in a J-SHIS file this is a probability or a property of the ground, not {label}. "
            "Choose a column that ends in SI (intensity) or SV (PGV).",
            label=label,
        )
    if fault:
        raise InputError(at(table.column_place(column), fault))
    if _ON_BEDROCK.fullmatch(name):
        message = Message(
            "jshis.bedrock",
            "In a J-SHIS file {column!r} is the shaking of the bedrock, which is usually less than at the surface. "
            "The models take that of the surface: a column that ends in SI (intensity) or SV (PGV).",
            column=column,
        )
        notices.add(table.label, "unlikely", message, warning=True)
