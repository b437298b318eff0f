"""Excel sheets to columns of strings."""

import datetime
import re
import warnings
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import pyarrow as pa

from higai_layers import limits
from higai_layers.errors import InputError, suggest
from higai_layers.messages import listing
from higai_layers.read.archive import open_zip
from higai_layers.read.delimited import from_rows
from higai_layers.read.header import SAMPLE_ROWS, matches


def read_workbook(path: Path, sheet: str | None, hints: set[str]) -> tuple[pa.Table, str]:
    """Every row of one sheet, and that sheet's name."""
    import openpyxl

    with open_zip(path, limits.TABLE_BYTES), path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets = {each.title: each for each in book.worksheets}
            name = _choose(sheets, sheet, hints, path.name)
            return from_rows(list(_rows(sheets[name]))), name
        except InputError:
            raise
        except (KeyError, ValueError, OSError, ParseError) as error:
            raise InputError(f"{path.name}: not a readable workbook ({error}). Save it again as .xlsx.") from None


def _choose(sheets: dict[str, Any], wanted: str | None, hints: set[str], where: str) -> str:
    if wanted is not None:
        if wanted not in sheets:
            raise InputError(f"{where}: there is no sheet {wanted!r}. {suggest(wanted, sheets)}")
        return wanted
    samples = {name: list(islice(_rows(sheet), SAMPLE_ROWS)) for name, sheet in sheets.items()}
    scores = {
        name: (sheets[name].sheet_state == "visible", max(matches(row, hints) for row in rows))
        for name, rows in samples.items()
        if any(any(row) for row in rows)
    }
    best = [name for name, score in scores.items() if score == max(scores.values())]
    if len(best) > 1:
        raise InputError(f"{where}: several sheets could be the table ({listing(best)}). Name one with `layer`.")
    return best[0] if best else next(iter(sheets))


def _rows(sheet: Any) -> Iterator[list[str]]:
    # Many programs write a wrong sheet size, which would cut the table short.
    sheet.reset_dimensions()
    return ([_text(cell) for cell in row] for row in sheet.iter_rows())


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    if isinstance(value, int | float) and not isinstance(value, bool) and float(value).is_integer():
        # Keep what the format shows: the zeros of a code (01100) or of an instrumental value (6.0).
        shown = re.fullmatch(r"(0+)(\.0+)?(_.| )*", cell.number_format or "")
        return f"{int(value):0{len(shown[1])}d}{shown[2] or ''}" if shown else str(int(value))
    return "" if value is None else str(value)
