"""Delimited text to columns of strings."""

import csv
import io
import re
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.csv

from higai_layers.errors import InputError
from higai_layers.messages import Message, Text
from higai_layers.read.tables.header import SAMPLE_ROWS, Regularity, regularity
from higai_layers.read.text import at_line

_SEPARATORS = ",\t;|"
# Excel's way of stating the separator, on the first line.
_SEPARATOR_LINE = re.compile(r'"?sep=(?P<separator>.)"?\r?\n')
_SAMPLE_CHARACTERS = 1_000_000
# WKT cells outgrow the default limit.
_MOST_CELL_CHARACTERS = 2**31 - 1
_CHARACTERS_SHOWN = 30


def read_delimited(text: str, place: Text, hints: set[str]) -> tuple[pa.Table, str]:
    """Every row, blank ones too so that row numbers hold, and the separator."""
    stated = _SEPARATOR_LINE.match(text)
    if stated:
        separator = stated["separator"]
        text = "\n" + text[stated.end() :]
    else:
        separator = _likeliest_separator(text, hints)
    table = _read_regular(text, separator)
    if table is not None:
        return table, separator
    rows = _split_rows(text, separator)
    _refuse_open_quote(text, separator, place)
    return from_rows(rows), separator


def _likeliest_separator(text: str, hints: set[str]) -> str:
    head = text[:_SAMPLE_CHARACTERS]

    def regularity_with(separator: str) -> Regularity:
        rows = _split_rows(head, separator, most=SAMPLE_ROWS)
        return regularity(rows, hints)

    return max(_SEPARATORS, key=regularity_with)


def _split_rows(text: str, separator: str, most: int | None = None) -> list[list[str]]:
    csv.field_size_limit(_MOST_CELL_CHARACTERS)
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    return list(islice(reader, most))


def _read_regular(text: str, separator: str) -> pa.Table | None:
    """The fast way, for plainly quoted rows all of one width. None if they are not."""
    content = text.encode()
    if not separator.isascii() or (b'"' in content and not _is_plainly_quoted(content, separator)):
        return None
    first_rows = _split_rows(text[:_SAMPLE_CHARACTERS], separator, most=1)
    width = max([1, *map(len, first_rows)])
    names = [str(number) for number in range(width)]
    try:
        return pyarrow.csv.read_csv(
            pa.py_buffer(content),
            pyarrow.csv.ReadOptions(column_names=names),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None


def _is_plainly_quoted(content: bytes, separator: str) -> bool:
    """Whether quotes only enclose whole cells, none of several lines. All parsers agree on such text."""
    data = np.frombuffer(b"\n" + content + b"\n", dtype=np.uint8)
    quotes = np.flatnonzero(data == ord('"'))
    if len(quotes) % 2:
        return False
    # A doubled quote closes the cell and opens it again.
    neighbours = list(f'{separator}\r\n"'.encode())
    opens_cells = np.isin(data[quotes[::2] - 1], neighbours).all()
    closes_cells = np.isin(data[quotes[1::2] + 1], neighbours).all()
    line_ends = np.flatnonzero((data == ord("\n")) | (data == ord("\r")))
    is_inside_quotes = np.searchsorted(quotes, line_ends) % 2
    return bool(opens_cells and closes_cells and not is_inside_quotes.any())


def _refuse_open_quote(text: str, separator: str, place: Text) -> None:
    """An unclosed quote would swallow the rows after it in silence."""
    cell_ends = (separator, "\r", "\n", "")
    for cell in _quoted_cell_pattern(separator).finditer(text):
        if cell["lone"] is not None:
            _refuse_ditto_quote(text, cell, separator, place)
        next_character = text[cell.end() : cell.end() + 1]
        if cell["closing"] and next_character in cell_ends:
            continue
        swallows_a_row = re.search("[\r\n].", cell[0])
        if swallows_a_row:
            line = text.count("\n", 0, cell.start()) + 1
            fault = Message(
                "delimited.open_quote",
                "the quote in {start!r} is never closed. Close or remove it.",
                start=cell[0][:_CHARACTERS_SHOWN],
            )
            raise InputError(at_line(place, line, fault))


def _refuse_ditto_quote(text: str, cell: re.Match[str], separator: str, place: Text) -> None:
    """Two quotes that each stand alone in a cell, as ditto marks do, make one cell of all the rows between them."""
    content = cell[0].strip(" ")[1:-1].rstrip(" ")
    if not cell["closing"] or separator not in content or not re.search("[\r\n]", content):
        return
    width = max(map(len, _split_rows(text[:_SAMPLE_CHARACTERS], separator, most=SAMPLE_ROWS)))
    if content.endswith(separator) or content.count(separator) >= width - 1:
        fault = Message(
            "delimited.ditto_quote",
            "a quote stands alone in a cell, and makes one cell of the rows up to the next quote. "
            "If it means “as above”, write 〃 or the value.",
        )
        raise InputError(at_line(place, text.count("\n", 0, cell.start()) + 1, fault))


def _quoted_cell_pattern(separator: str) -> re.Pattern[str]:
    mark = re.escape(separator)
    opening = rf'(?:^|(?<={mark})|(?<=\r)) *"(?P<lone>(?= *[{mark}\r\n]))?'
    # A doubled quote stands for one, and does not close the cell.
    content = r'[^"]*+(?:""[^"]*+)*+'
    closing = rf'(?P<closing>" *(?={mark}|\r|$)|"?)'
    return re.compile(opening + content + closing, re.MULTILINE)


def from_rows(rows: list[list[str]]) -> pa.Table:
    """Columns named by number. Short rows are filled with blanks."""
    columns = {}
    for number, cells in enumerate(zip_longest(*rows, fillvalue="")):
        columns[str(number)] = pa.array(cells, pa.string())
    return pa.table(columns)
