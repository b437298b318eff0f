"""Excel sheets to columns of strings."""

import datetime
import re
import warnings
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import ParseError

import pyarrow as pa

from higai_layers import limits
from higai_layers.errors import InputError, suggest
from higai_layers.messages import Message, Text, at, listing, sentences
from higai_layers.read.archive import open_zip
from higai_layers.read.delimited import from_rows
from higai_layers.read.header import SAMPLE_ROWS, most_expected_names

# A number format such as 00000 or 0.0, perhaps followed by padding.
_FORMAT_OF_ZEROS = re.compile(r"(?P<digits>0+)(?P<decimals>\.0+)?(_.| )*")
_MIDNIGHT = datetime.time()


class _SheetScore(NamedTuple):
    """Compared in this order."""

    is_visible: bool
    expected_names: int


def read_workbook(path: Path, sheet: str | None, hints: set[str]) -> tuple[pa.Table, str]:
    """Every row of one sheet, and that sheet's name."""
    import openpyxl

    with open_zip(path, limits.TABLE_BYTES), path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets = {each.title: each for each in book.worksheets}
            name = _choose_sheet(sheets, sheet, hints, path.name)
            rows = list(_rows(sheets[name]))
            return from_rows(rows), name
        except InputError:
            # It is a ValueError too.
            raise
        except (KeyError, ValueError, OSError, ParseError) as error:
            fault = Message(
                "workbook.unreadable", "not a readable workbook ({error}). Save it again as .xlsx.", error=error
            )
            raise InputError(at(path.name, fault)) from None


def _choose_sheet(sheets: dict[str, Any], wanted: str | None, hints: set[str], place: Text) -> str:
    if wanted is None:
        return _likeliest_sheet(sheets, hints, place)
    if wanted not in sheets:
        fault = Message("workbook.no_such_sheet", "there is no sheet {sheet!r}.", sheet=wanted)
        raise InputError(at(place, sentences(fault, suggest(wanted, sheets))))
    return wanted


def _likeliest_sheet(sheets: dict[str, Any], hints: set[str], place: Text) -> str:
    scores = {}
    for name, sheet in sheets.items():
        sample = list(islice(_rows(sheet), SAMPLE_ROWS))
        has_content = any(any(row) for row in sample)
        if has_content:
            scores[name] = _SheetScore(
                is_visible=sheet.sheet_state == "visible", expected_names=most_expected_names(sample, hints)
            )
    if not scores:
        return next(iter(sheets))
    best_score = max(scores.values())
    best = [name for name, score in scores.items() if score == best_score]
    if len(best) > 1:
        fault = Message(
            "workbook.several_sheets",
            "several sheets could be the table ({sheets}). Name one with `layer`.",
            sheets=listing(best),
        )
        raise InputError(at(place, fault))
    return best[0]


def _rows(sheet: Any) -> Iterator[list[str]]:
    # Many programs write a wrong sheet size, which would cut the table short.
    sheet.reset_dimensions()
    for row in sheet.iter_rows():
        yield [_cell_text(cell) for cell in row]


def _cell_text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.datetime) and value.time() == _MIDNIGHT:
        return value.date().isoformat()
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if is_number and float(value).is_integer():
        return _as_formatted(int(value), cell.number_format or "")
    return str(value)


def _as_formatted(number: int, number_format: str) -> str:
    """Keep what the format shows: the zeros of a code (01100) or of an instrumental value (6.0)."""
    zeros = _FORMAT_OF_ZEROS.fullmatch(number_format)
    if not zeros:
        return str(number)
    width = len(zeros["digits"])
    decimals = zeros["decimals"] or ""
    return f"{number:0{width}d}{decimals}"
