"""The columns that `quantities` lists, held against one another and against the table's own total."""

from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa

from higai_layers.arrays import Bools, Floats
from higai_layers.messages import Message
from higai_layers.notices import Notices
from higai_layers.read.names import fold
from higai_layers.read.numbers import categories, to_numbers
from higai_layers.read.table import Table
from higai_layers.read.tables.row_sums import FEWEST_ROWS_OF_A_SUM, last_digit
from higai_layers.read.tables.total_labels import Label, label_of

_FLOAT_ERROR = 1e-9
# Whole numbers may be rounded lengths, but may be counts, which add up exactly.
_MOST_ROUNDING = 0.01


def check_class_columns(table: Table, wanted: Sequence[str], notices: Notices) -> None:
    listed = {table.name(name): _figures(table, table.name(name)) for name in wanted}
    counted = np.sum(list(listed.values()), axis=0)
    for name, values in listed.items():
        if _is_total_of_others(name, values, counted - values, len(listed) - 1):
            message = Message(
                "inventory.total_as_class",
                "`quantities` lists {column!r}, which looks like the total of other listed columns. "
                "If it is, they were counted twice: remove it.",
                column=name,
            )
            notices.add(table.label, "unlikely", message, warning=True)
    totals = {name: _figures(table, name) for name in table.names if name not in listed and _heads_a_total(name)}
    if not totals or any(_agrees(values, counted, len(listed)).all() for values in totals.values()):
        return
    name = max(totals, key=lambda name: totals[name].sum())
    falls_short = (totals[name] > counted) & ~_agrees(totals[name], counted, len(listed))
    message = Message(
        "inventory.classes_fall_short",
        "{column!r} adds up to {stated:,.10g}, but the columns of `quantities` to {found:,.10g}. "
        "Only those were counted. Check for a column that is not listed.",
        column=name,
        stated=totals[name].sum(),
        found=counted.sum(),
    )
    table.note("unlikely", message, falls_short, notices, warning=True)


def refuse_wordy_amounts(table: Table, wanted: Sequence[str], mapped: Iterable[object]) -> None:
    """Cells with no figure, while their own column can still be named. `mapped` are those that `values` reads."""
    known = set(map(fold, mapped))
    problem = Message(
        "inventory.no_amount",
        '{cell} is no quantity. Write a number (0 for none), map it under `values`, or set unknown = "skip".',
    )
    for name in map(table.name, wanted):
        spellings, index = categories(table.column(name).cast(pa.string()).fill_null(""))
        texts = map(fold, spellings.to_pylist())
        is_wordy = [text not in known and not any(map(str.isdigit, text)) for text in texts]
        table.refuse(np.array(is_wordy, dtype=bool)[index], name, problem)


def _figures(table: Table, name: str) -> Floats:
    return np.nan_to_num(to_numbers(table.data[name])[0])


def _heads_a_total(name: str) -> bool:
    return label_of(name)[0] == Label.TOTAL


def _is_total_of_others(name: str, values: Floats, others: Floats, other_count: int) -> bool:
    kind, stem = label_of(name)
    if kind == Label.TOTAL and not stem:
        return other_count > 0
    varies = len(np.unique(values[values > 0])) > 1
    is_telling = kind in (Label.TOTAL, Label.POSSIBLE) or (varies and other_count >= FEWEST_ROWS_OF_A_SUM)
    return is_telling and values.any().item() and bool(_agrees(values, others, other_count).all())


def _agrees(stated: Floats, summed: Floats, column_count: int) -> Bools:
    place = last_digit(summed).min(initial=1)
    rounding = (place * column_count + last_digit(stated).min(initial=1)) / 2
    allowed = np.minimum(rounding, _MOST_ROUNDING * stated) if place == 1 else rounding
    return np.abs(stated - summed) <= allowed + _FLOAT_ERROR * stated
