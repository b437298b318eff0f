"""The units that a ledger states for its columns, set against those in which they are read."""

from collections.abc import Mapping

from higai.assessment.engine.asset import LENGTH
from higai.inputs.asset_spec import AssetSpec
from higai.inputs.attributes import Binding
from higai.inputs.cross_checks import LengthColumn
from higai_layers.messages import Message
from higai_layers.notices import Notices
from higai_layers.read.layer import Layer
from higai_layers.read.names import fold
from higai_layers.read.units import stated_unit

KM_PER_UNIT = {"m": 0.001, "km": 1.0}
# Units that could be taken for one another.
_FAMILIES = ({"mm", "cm", "m", "km", "inch"}, {"m2", "ha", "km2", "坪"})
# As in 千本, thousands of poles.
_MULTIPLES = ("百", "千", "万")
_LENGTH_HEADINGS = {"延長", "管路延長", "管路延", "管延長", "管渠延長", "区間延長", "length", "length_m", "length_km"}


def note_unit_conflicts(
    subject: str, spec: AssetSpec, bindings: Mapping[str, Binding], layer: Layer, notices: Notices
) -> None:
    length_unit = spec.length.unit if spec.length else None
    # By column, the unit that it is read in; None for a plain number.
    read_as: dict[str, str | None] = dict.fromkeys(spec.quantities, length_unit)
    for name, binding in bindings.items():
        if binding.column and binding.spec.keys is None:
            read_as[binding.column] = length_unit if name == LENGTH else stated_unit(name, {})
    for column, unit in read_as.items():
        stated = stated_unit(column, layer.units)
        if stated is None or stated == unit:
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
            message = Message(
                "units.conflict",
                "The column {column!r} says that it is in {stated}, but it was read in {unit}. "
                "Correct the `unit`, the values or the heading.",
                column=column,
                stated=stated,
                unit=unit,
            )
            notices.add(subject, "unlikely", message, warning=True)


def find_length_column(spec: AssetSpec, bindings: Mapping[str, Binding], layer: Layer) -> LengthColumn | None:
    """The ledger's own lengths, to compare with the drawn ones: the column of `length`, or one that is named so."""
    if spec.is_inventory:
        return None
    if spec.length:
        column = bindings[LENGTH].column or ""
        return LengthColumn(column, (KM_PER_UNIT[spec.length.unit],), is_used=True)
    named = [column for column in layer.columns if fold(column).partition("(")[0] in _LENGTH_HEADINGS]
    if len(named) != 1:
        return None
    unit = stated_unit(named[0], layer.units)
    possible = [KM_PER_UNIT[unit]] if unit in KM_PER_UNIT else KM_PER_UNIT.values()
    return LengthColumn(named[0], tuple(possible), is_used=False)
