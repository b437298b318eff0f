"""The units that a ledger states for its columns, set against those in which they are read."""

import re
from collections.abc import Mapping

from higai.assessment.engine.asset import LENGTH
from higai.inputs.asset_spec import AssetSpec
from higai.inputs.attributes import Binding
from higai.inputs.cross_checks import LengthColumn
from higai_layers.messages import Message
from higai_layers.notices import Notices
from higai_layers.read.layer import Layer
from higai_layers.read.names import fold
from higai_layers.read.tables.column_roles import bare_heading
from higai_layers.read.units import WHOLE_TABLE, stated_unit

KM_PER_UNIT = {"m": 0.001, "km": 1.0}
# Units that could be taken for one another.
_FAMILIES = ({"mm", "cm", "m", "km", "inch"}, {"m2", "ha", "km2", "坪"})
# As in 千本, thousands of poles.
_MULTIPLES = ("百", "千", "万")
_LENGTH_HEADINGS = {"延長", "管路延長", "管路延", "管延長", "管渠延長", "区間延長", "length", "length_m", "length_km"}
# Compared only for want of any of those. 累加延長, 標準管長 and 離隔距離 are other lengths.
_OTHER_LENGTH_HEADING = re.compile(
    r"(k?m)?((実|布設|敷設|施工|管路|管渠|管|区間|路線|台帳|実測|スパン)*延長|(管|管路|管渠|スパン|区間)長さ?|長さ|(区間|人孔間)距離)_?(k?m)?"
)
_DBF_NAME_BYTES = 10


def note_unit_conflicts(
    subject: str, spec: AssetSpec, bindings: Mapping[str, Binding], layer: Layer, notices: Notices
) -> None:
    length_unit = spec.length.unit if spec.length else None
    # By column, the unit that it is read in; None for a plain number.
    read_as: dict[str, str | None] = dict.fromkeys(spec.quantities, length_unit)
    for name, binding in bindings.items():
        if binding.column and binding.spec.keys is None:
            read_as[binding.column] = length_unit if name == LENGTH else stated_unit(name, {})
    amounts = [*spec.quantities]
    if not amounts:
        amounts = [binding.column or "" for name, binding in bindings.items() if name in (LENGTH, "count")]
    for column, unit in read_as.items():
        stated = stated_unit(column, layer.units)
        if column in amounts:
            stated = stated or layer.units.get(WHOLE_TABLE)
        if stated is None or stated == unit or _is_cut_short(column, unit, bindings, layer):
            continue
        if stated.startswith(_MULTIPLES):
            message = Message(
                "units.multiple",
                "The column {column!r} says that it is in {stated}, but its numbers were taken as they stand. "
                "Multiply them out.",
                column=column,
                stated=stated,
            )
            notices.add(subject, "unlikely", message, warning=True)
        elif any({stated, unit} <= family for family in _FAMILIES):
            has_unit_key = spec.length is not None and column in amounts
            message = _conflict(column, stated, unit, has_unit_key=has_unit_key)
            notices.add(subject, "unlikely", message, warning=True)


def _is_cut_short(column: str, unit: str | None, bindings: Mapping[str, Binding], layer: Layer) -> bool:
    """A shapefile cuts diameter_mm to diameter_m, and the name stays so in whatever is made from it."""
    may_be_cut = len(column.encode()) == _DBF_NAME_BYTES and fold(column).endswith("_m") and unit in ("mm", "m2")
    return may_be_cut and (".shp" in layer.label.lower() or any(name.startswith(fold(column)) for name in bindings))


def _conflict(column: str, stated: str, unit: str | None, *, has_unit_key: bool) -> Message:
    if has_unit_key:
        return Message(
            "units.conflict",
            "The column {column!r} says that it is in {stated}, but it was read in {unit}. "
            "Correct the `unit`, the values or the heading.",
            column=column,
            stated=stated,
            unit=unit,
        )
    return Message(
        "units.fixed",
        "The column {column!r} says that it is in {stated}, but it was read in {unit}. "
        "Convert the values to {unit}, and correct the heading.",
        column=column,
        stated=stated,
        unit=unit,
    )


def find_length_column(spec: AssetSpec, bindings: Mapping[str, Binding], layer: Layer) -> LengthColumn | None:
    """The ledger's own lengths, to compare with the drawn ones: the column of `length`, or one that is named so."""
    if spec.is_inventory:
        return None
    if spec.length:
        column = bindings[LENGTH].column or ""
        return LengthColumn(column, (KM_PER_UNIT[spec.length.unit],), is_used=True)
    named = [column for column in layer.columns if fold(column).partition("(")[0] in _LENGTH_HEADINGS]
    named = named or [column for column in layer.columns if _may_head_lengths(column)]
    if len(named) != 1:
        return None
    unit = stated_unit(named[0], layer.units)
    possible = [KM_PER_UNIT[unit]] if unit in KM_PER_UNIT else KM_PER_UNIT.values()
    return LengthColumn(named[0], tuple(possible), is_used=False)


def _may_head_lengths(column: str) -> bool:
    bare = bare_heading(column)
    return bool(_OTHER_LENGTH_HEADING.fullmatch(bare)) or (bare == "l" and stated_unit(column, {}) in KM_PER_UNIT)
