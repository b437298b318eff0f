"""What an asset's columns mean to its model, and which of their values the user must explain."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from higai.draft.columns import LENGTHS
from higai.draft.lines import comment, header, line, quoted
from higai.models.fields import allowed_values, read_field
from higai.models.model import Model
from higai.models.schema import FieldSpec
from higai.schema import DECIDE
from higai_layers.messages import Message, listing, plural
from higai_layers.read.numbers import categories
from higai_layers.read.table import Table

_MOST_VALUES_LISTED = 40
# A column is taken for a field if the model knows more than this share of its first rows.
_KNOWN_SHARE = 0.5
_SAMPLE_ROWS = 200
_STEEP_SLOPE = "急傾斜"
# A column with more distinct values than this is no list of the kinds of landslide.
_MOST_LANDSLIDE_KINDS = 5


class _KindColumn(NamedTuple):
    """A column that tells steep slopes from other kinds of landslide."""

    name: str
    steep_value: Any
    values: list[Any]


def attribute_lines(asset: str, model: Model, table: Table, *, is_inventory: bool) -> list[str]:
    """The end of an asset's block: plain keys first, as TOML requires, and then its subtables."""
    lines = []
    if model.spec.quantity == "length":
        lines += _length_lines(table, is_inventory=is_inventory)
    if model.name.endswith("slopes"):
        lines += _steep_slope_lines(table)

    renamed = {}
    constant_lines = []
    value_lines = []
    for field, spec in model.spec.fields.items():
        column = table.optional(field, *spec.column_names) or _column_of_keys(table, spec)
        is_inventory_quantity = is_inventory and field == model.spec.quantity
        if column:
            if column != field:
                renamed[field] = column
            value_lines += _value_lines(asset, field, spec, table, column)
        elif spec.default is None or is_inventory_quantity:
            constant_lines.append(_constant_line(field, spec))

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
    column = table.optional(*LENGTHS)
    if is_inventory:
        remark = Message("draft.length_unit", '"m" or "km"')
        return [line("length", {"column": column or DECIDE, "unit": DECIDE}, remark)]
    if not column:
        return []
    remark = Message("draft.ledger_lengths", '"m" or "km": the ledger\'s lengths in place of the drawn ones')
    return [comment(line("length", {"column": column, "unit": "m"}, remark))]


def _constant_line(field: str, spec: FieldSpec) -> str:
    remark = Message(
        "draft.constant",
        "{allowed}; or delete this line and name a column under `columns`",
        allowed=allowed_values(spec),
    )
    return line(field, DECIDE, remark)


def _column_of_keys(table: Table, spec: FieldSpec) -> str | None:
    """The one column, if there is one, whose values the model mostly knows."""
    if not spec.keys:
        return None
    sample = table.data.slice(0, _SAMPLE_ROWS)
    fitting = []
    for name in table.names:
        is_known = np.isfinite(read_field(spec, sample[name]))
        if is_known.mean() > _KNOWN_SHARE:
            fitting.append(name)
    return fitting[0] if len(fitting) == 1 else None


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


def _steep_slope_lines(table: Table) -> list[str]:
    """Landslide warning zones also hold debris flows, which the model does not cover."""
    columns = _kind_columns(table)
    if not columns:
        return []
    # A column with blanks would leave out slopes that it says nothing about.
    complete = [column for column in columns if None not in column.values]
    if len(complete) != 1:
        remark = Message(
            "draft.select_steep_slopes",
            "the model is for steep slopes only: select them by {columns}",
            columns=listing(column.name for column in columns),
        )
        return [line("where", DECIDE, remark)]
    chosen = complete[0]
    others = [quoted(value) for value in chosen.values if value != chosen.steep_value]
    remark = Message(
        "draft.steep_slopes_selected", "the model is for steep slopes; this leaves out {others}", others=listing(others)
    )
    return [line("where", {chosen.name: chosen.steep_value}, remark)]


def _kind_columns(table: Table) -> list[_KindColumn]:
    columns = []
    for name in table.names:
        distinct, _ = categories(table.column(name))
        if not 1 < len(distinct) <= _MOST_LANDSLIDE_KINDS:
            continue
        values = distinct.to_pylist()
        steep_values = [value for value in values if _STEEP_SLOPE in str(value)]
        if len(steep_values) == 1:
            columns.append(_KindColumn(name, steep_values[0], values))
    return columns
