"""What an asset's columns mean to its model, and which of their values the user must explain."""

import numpy as np
import pandas as pd

from higai.draft.columns import LENGTHS
from higai.draft.lines import comment, header, line
from higai.models.fields import allowed_values, read_field
from higai.models.model import Model
from higai.models.schema import FieldSpec
from higai.schema import DECIDE
from higai_layers.messages import Message, listing, plural
from higai_layers.read.names import fold
from higai_layers.read.numbers import categories
from higai_layers.read.table import Table
from higai_layers.read.units import stated_unit

_MOST_VALUES_LISTED = 40
# A column is taken for a field if the model knows more than this share of its first rows.
_KNOWN_SHARE = 0.5
_SAMPLE_ROWS = 200


def attribute_lines(asset: str, model: Model, table: Table, *, is_inventory: bool) -> list[str]:
    """The end of an asset's block: plain keys first, as TOML requires, and then its subtables."""
    lines = []
    if model.spec.quantity == "length":
        lines += _length_lines(table, is_inventory=is_inventory)

    renamed = {}
    constant_lines = []
    value_lines = []
    for field, spec in model.spec.fields.items():
        fitting = _fitting_columns(field, spec, table)
        column = fitting[0] if len(fitting) == 1 else None
        is_inventory_quantity = is_inventory and field == model.spec.quantity
        if column:
            if column != field:
                renamed[field] = column
            value_lines += _value_lines(asset, field, spec, table, column)
        elif fitting or spec.default is None or is_inventory_quantity:
            constant_lines.append(_constant_line(field, spec, fitting))

    if renamed:
        lines.append(line("columns", renamed))
    if value_lines:
        remark = Message("draft.skip_unknown", "leaves unusable values unassessed; otherwise they are an error")
        lines.append(comment(line("unknown", "skip", remark)))
    if constant_lines:
        lines += [header("assets", asset, "constants"), *constant_lines]
    return lines + value_lines


def _length_lines(table: Table, *, is_inventory: bool) -> list[str]:
    """An inventory must state its lengths. Drawn lines may, so for those the line is switched off."""
    column = length_column(table)
    stated = stated_unit(column, table.units) if column else None
    unit = stated if stated in ("m", "km") else None
    if is_inventory:
        remark = None if unit else Message("draft.length_unit", '"m" or "km"')
        return [line("length", {"column": column or DECIDE, "unit": unit or DECIDE}, remark)]
    if not column:
        return []
    remark = Message("draft.ledger_lengths", '"m" or "km": the ledger\'s lengths in place of the drawn ones')
    return [comment(line("length", {"column": column, "unit": unit or "m"}, remark))]


def length_column(table: Table) -> str | None:
    """By its name, with or without a unit in brackets."""
    with_units = [name for name in table.names if fold(name).partition("(")[0] in LENGTHS]
    return table.optional(*LENGTHS, *with_units)


def _constant_line(field: str, spec: FieldSpec, fitting: list[str]) -> str:
    if fitting:
        remark = Message(
            "draft.several_columns",
            "delete this line and name one of {columns} under `columns`",
            columns=listing(fitting),
        )
    else:
        remark = Message(
            "draft.constant",
            "{allowed}; or delete this line and name a column under `columns`",
            allowed=allowed_values(spec),
        )
    return line(field, DECIDE, remark)


def known_share(spec: FieldSpec, field: str, table: Table) -> float:
    """The share of a field's first values that the model knows, in the column where that is greatest."""
    named = table.optional(field, *spec.column_names)
    columns = [named] if named else table.names
    return max((_known_share(spec, table, column) for column in columns), default=0.0)


def _known_share(spec: FieldSpec, table: Table, column: str) -> float:
    sample = table.column(column).slice(0, _SAMPLE_ROWS)
    return float(np.isfinite(read_field(spec, sample)).sum() / max(len(sample), 1))


def _fitting_columns(field: str, spec: FieldSpec, table: Table) -> list[str]:
    """The one that is named like the field. Failing that, those named so but for a unit, or whose values it knows."""
    names = [field, *spec.column_names]
    named = table.optional(*names)
    if named:
        return [named]
    if spec.keys:
        return [name for name in table.names if _known_share(spec, table, name) > _KNOWN_SHARE]
    folded_names = {fold(name) for name in names}
    return [name for name in table.names if fold(name).partition("(")[0] in folded_names]


def _value_lines(asset: str, field: str, spec: FieldSpec, table: Table, column: str) -> list[str]:
    """A line to fill in for each value that the model does not know."""
    counts = _unknown_value_counts(spec, table, column)
    if counts.empty:
        return []
    needs = Message("draft.values_needed", "Each needs {allowed}.", allowed=allowed_values(spec))
    way_out = Message("draft.values_unknown", 'If you cannot tell, delete its line and set unknown = "skip" above.')
    lines = [header("assets", asset, "values", field), comment(needs), comment(way_out)]
    for text, count in counts.head(_MOST_VALUES_LISTED).items():
        remark = plural("count.features", "{count:,} feature", "{count:,} features", count=count)
        lines.append(line(str(text), DECIDE, remark))
    return lines


def _unknown_value_counts(spec: FieldSpec, table: Table, column: str) -> pd.Series:
    """By the value's text, commonest first."""
    values = table.column(column)
    is_unknown = np.isnan(read_field(spec, values))
    distinct, index_of_row = categories(values.filter(is_unknown))
    if not len(distinct):
        return pd.Series(dtype=int)
    texts = ["" if value is None else str(value) for value in distinct.to_pylist()]
    counts = pd.Series(np.bincount(index_of_row), index=texts)
    # A null and an empty text are written alike.
    by_text = counts.groupby(level=0).sum()
    return by_text.sort_values(ascending=False, kind="stable")
