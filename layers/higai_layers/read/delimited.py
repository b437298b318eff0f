"""Delimited text to columns of strings."""

import csv
import io
import re
from itertools import islice, zip_longest

import pyarrow as pa
import pyarrow.csv

from higai_layers.errors import InputError
from higai_layers.read.header import SAMPLE_ROWS, regularity

_SEPARATORS = ",\t;|"
_SAMPLE_CHARACTERS = 1_000_000


def _rows(text: str, separator: str, most: int | None = None) -> list[list[str]]:
    # WKT cells outgrow the default limit.
    csv.field_size_limit(2**31 - 1)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    return list(islice(reader, most))


def read_delimited(text: str, where: str, hints: set[str]) -> tuple[pa.Table, str]:
    """Every row, blank ones too so that row numbers hold, and the separator."""
    stated = re.match(r'"?sep=(.)"?\r?\n', text)
    if stated:
        separator, text = stated[1], "\n" + text[stated.end() :]
    else:
        head = text[:_SAMPLE_CHARACTERS]
        separator = max(_SEPARATORS, key=lambda mark: regularity(_rows(head, mark, SAMPLE_ROWS), hints))
    if '"' not in text and (table := _read_regular(text, separator)) is not None:
        return table, separator
    rows = _rows(text, separator)
    _refuse_open_quote(text, separator, where)
    return from_rows(rows), separator


def _read_regular(text: str, separator: str) -> pa.Table | None:
    """The fast way, for rows all of one width."""
    width = re.split("[\r\n]", text[:_SAMPLE_CHARACTERS], maxsplit=1)[0].count(separator) + 1
    names = [str(number) for number in range(width)]
    try:
        return pyarrow.csv.read_csv(
            pa.py_buffer(text.encode()),
            pyarrow.csv.ReadOptions(column_names=names),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None


def _refuse_open_quote(text: str, separator: str, where: str) -> None:
    """An unclosed quote would swallow the rows after it in silence."""
    mark = re.escape(separator)
    quoted = rf'(?:^|(?<={mark})|(?<=\r)) *"[^"]*+(?:""[^"]*+)*+(" *(?={mark}|\r|$)|"?)'
    for field in re.finditer(quoted, text, re.MULTILINE):
        closed = field[1] and text[field.end() : field.end() + 1] in (separator, "\r", "\n", "")
        if not closed and re.search("[\r\n].", field[0]):
            line = text.count("\n", 0, field.start()) + 1
            raise InputError(
                f"{where}, line {line}: the quote in {field[0][:30]!r} is never closed. Close or remove it."
            )


def from_rows(rows: list[list[str]]) -> pa.Table:
    return pa.table(
        {str(number): pa.array(cells, pa.string()) for number, cells in enumerate(zip_longest(*rows, fillvalue=""))}
    )
