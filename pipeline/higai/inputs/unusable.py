"""A tally of the attribute values that cannot be used, and the error or notice that follows from it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from higai.inputs.attributes import Binding
from higai.models.fields import allowed_values
from higai_layers.arrays import Array, Bools, Floats, sum_by
from higai_layers.errors import InputError
from higai_layers.messages import Message, Text, at, bilingual, joined, plural
from higai_layers.notices import Notices
from higai_layers.read.numbers import categories, whole
from higai_layers.read.table import Table

# Further values are tallied together.
_MOST_VALUES = 200
_BLANK = Message("unusable.blank", "blank")
_OTHERS = Message("unusable.others", "others")


@dataclass
class Tally:
    """The features that hold one value: how many, their quantity, and the first of them."""

    count: int
    quantity: float
    first_row: int
    first_row_name: Message


@dataclass
class Unusable:
    """Tallies by field, then by value."""

    fields: dict[str, dict[Text, Tally]] = field(default_factory=dict)

    def record_unknowns(
        self, bindings: Mapping[str, Binding], attributes: Mapping[str, Floats], quantity: Floats, table: Table
    ) -> Bools:
        """Tally what could not be read from each column, and return the rows in which all could."""
        known = np.ones(len(table), dtype=bool)
        for name, binding in bindings.items():
            if binding.column:
                unknown = np.isnan(attributes[name])
                self.record(name, whole(table.data[binding.column]), unknown, quantity, table)
                known &= ~unknown
        return known

    def record(self, name: str, values: pa.Array | Array, faulty: Bools, quantity: Floats, table: Table) -> None:
        rows = np.flatnonzero(faulty)
        if not len(rows):
            return
        spellings, spelling_of_row = categories(pa.array(values).take(rows))
        group = np.minimum(spelling_of_row, _MOST_VALUES)
        counts = np.bincount(group)
        quantities = sum_by(group, np.nan_to_num(quantity[rows]), 0)
        _, first_members = np.unique(group, return_index=True)
        first_rows = table.rows[rows[first_members]].tolist()
        shown = [_shown(value) for value in spellings[:_MOST_VALUES].to_pylist()]
        for value, count, total, first_row in zip([*shown, _OTHERS], counts, quantities, first_rows, strict=False):
            self._add(name, value, Tally(int(count), float(total), first_row, table.row_name(first_row)))

    def merge(self, other: "Unusable") -> None:
        for name, tallies in other.fields.items():
            for value, tally in tallies.items():
                self._add(name, value, tally)

    def _add(self, name: str, value: Text, tally: Tally) -> None:
        tallies = self.fields.setdefault(name, {})
        if value not in tallies and len(tallies) >= _MOST_VALUES:
            value = _OTHERS
        total = tallies.setdefault(value, Tally(0, 0.0, tally.first_row, tally.first_row_name))
        total.count += tally.count
        total.quantity += tally.quantity

    def lines(self, name: str, unit: Text) -> list[Message]:
        """One for each value of the field, the commonest first."""
        ranked = sorted(self.fields[name].items(), key=lambda item: item[1].count, reverse=True)
        return [_line(value, tally, unit) for value, tally in ranked]

    def gap(self, name: str, error: Message, notice: Message) -> "Gap":
        tallies = self.fields[name].values()
        return Gap(error, notice, sum(tally.count for tally in tallies), [tally.first_row for tally in tallies])

    def column_gap(self, name: str, binding: Binding, unit: Text) -> "Gap":
        lines = self.lines(name, unit)
        label = bilingual(name, binding.spec.label_ja)
        error = Message(
            "unusable.column_error",
            "column {column!r} has values that cannot be used as {label}:\n  {values}\n{label} must be {allowed}. "
            'Correct them, map them under values.{name}, or set unknown = "skip" to leave them unassessed.',
            column=binding.column,
            name=name,
            label=label,
            values=joined(lines, "\n  "),
            allowed=allowed_values(binding.spec),
        )
        notice = Message(
            "unusable.column_skipped",
            "Not assessed, as column {column!r} has values that cannot be used as {name}: {values}.",
            column=binding.column,
            name=label,
            values=joined(lines, "; "),
        )
        return self.gap(name, error, notice)


def _shown(value: object) -> Text:
    return _BLANK if value in (None, "") else repr(value)


def _line(value: Text, tally: Tally, unit: Text) -> Message:
    amounts: list[Text] = [plural("count.features", "{count:,} feature", "{count:,} features", count=tally.count)]
    if tally.quantity:
        quantity = f"{tally.quantity:,.3f}".rstrip("0").rstrip(".")
        amounts.append(joined([quantity, unit], " "))
    return Message(
        "unusable.line", "{value}: {amounts} (first: {row})", value=value, amounts=amounts, row=tally.first_row_name
    )


@dataclass(frozen=True)
class Gap:
    """Features that cannot be assessed, told as an error and, for those who ask to skip them, as a notice."""

    error: Message
    notice: Message
    count: int
    example_rows: list[int]


def refuse_or_skip(gaps: Iterable[Gap], *, skip: bool, place: str, subject: str, notices: Notices) -> None:
    """`place` opens each error, and `subject` each notice."""
    errors = []
    for gap in gaps:
        if skip:
            notices.add(
                subject, "unknown_attribute", gap.notice, warning=True, count=gap.count, examples=gap.example_rows
            )
        else:
            errors.append(at(place, gap.error))
    if errors:
        raise InputError(*errors)
