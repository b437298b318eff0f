"""The statistical tables of e-Stat, whose columns have a code and a label."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from higai_layers.messages import Message
from higai_layers.notices import Notices
from higai_layers.read.numbers import to_bools, to_numbers, whole
from higai_layers.read.table import Table
from higai_layers.read.tables.header import Rows, names_in
from higai_layers.read.tables.headings import Heading

_KEY = "KEY_CODE"
_ITEM = re.compile(r"T\d{9}")
_SECRECY = "HTKSYORI"
_HELD_ELSEWHERE = 2
_NONE = ["-", "－"]
_SECRET = ["*", "＊", "X", "x", "Ｘ"]


def estat_header(rows: Rows) -> tuple[range, list[Heading]] | None:
    """The rows of the header and the headings, if this is such a table."""
    for index, row in enumerate(rows):
        if _KEY not in row or not any(_ITEM.fullmatch(cell) for cell in row):
            continue
        has_labels = index + 1 < len(rows) and not rows[index + 1][row.index(_KEY)]
        if not has_labels:
            return range(index, index + 1), [Heading(code) for code in row]
        labels = names_in(rows[index + 1])
        headings = [Heading(code, (label,) if label else ()) for code, label in zip(row, labels, strict=True)]
        return range(index, index + 2), headings
    return None


def with_symbols_read(table: Table, notices: Notices) -> Table:
    """`-` is none. A secret figure is part of another row's, so it adds nothing here."""
    is_secret_row = np.zeros(len(table), dtype=bool)
    if _SECRECY in table.names:
        secrecy, _ = to_numbers(table.data[_SECRECY])
        is_secret_row = secrecy == _HELD_ELSEWHERE
    has_secrets = np.zeros(len(table), dtype=bool)
    for name in filter(_ITEM.fullmatch, table.names):
        column = whole(table.data[name])
        is_secret = is_secret_row & to_bools(pc.is_in(column, pa.array(_SECRET)))
        is_zero = is_secret | to_bools(pc.is_in(column, pa.array(_NONE)))
        has_secrets |= is_secret
        if is_zero.any():
            others = column.take(pa.array(np.arange(len(table)), mask=is_zero))
            table = table.with_column(name, others.fill_null("0"))
    message = Message(
        "estat.secret_figures",
        "The secret figures (* or X) of some rows are counted in the cell or area that HTKSAKI names, as published.",
    )
    table.note("assumed", message, has_secrets, notices)
    return table
