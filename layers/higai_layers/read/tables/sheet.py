"""Every cell of a text file or of one sheet of a workbook, before anything is made of them."""

import re
from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.read.tables.delimited import read_delimited
from higai_layers.read.tables.sheet_cells import Sheet
from higai_layers.read.tables.workbook import read_workbook
from higai_layers.read.tables.workbook_xls import open_xls
from higai_layers.read.tables.workbook_xlsx import open_xlsx
from higai_layers.read.text import decode, read_bytes

_SPACES = " \t\r\n\u3000\u00a0"
# The container of .xls, and of any workbook that has a password.
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_ZIP_SIGNATURE = b"PK\x03\x04"
# Ledger systems export these under the name .xls, as Excel opens them.
_MARKUP = re.compile(rb"(\xef\xbb\xbf)?\s*(<(\?xml|!doctype|html|table|meta|head)\b|mime-version:)", re.IGNORECASE)


def read_sheet(path: Path, hints: set[str], *, encoding: str | None, sheet: str | None) -> Sheet:
    """Trimmed text. The kind of file is told by its content, whatever its name says."""
    data = read_bytes(path)
    if data.startswith((_OLE_SIGNATURE, _ZIP_SIGNATURE)):
        _refuse_encoding(path, encoding)
        open_book = open_xls if data.startswith(_OLE_SIGNATURE) else open_xlsx
        with open_book(path) as book:
            contents = read_workbook(book, path.name, sheet, hints)
        return replace(contents, cells=_trimmed(contents.cells))
    _refuse_markup(path, data)
    _refuse_sheet_name(path, sheet)
    # The text is not given a name, so that it is freed before the cells are trimmed.
    cells, separator = read_delimited(decode(data, path.name, encoding), path.name, hints)
    return Sheet(path.name, _trimmed(cells), separator)


def _refuse_encoding(path: Path, encoding: str | None) -> None:
    if encoding is not None:
        fault = Message("sheet.encoding_of_workbook", "this is a workbook, so `encoding` has no effect. Remove it.")
        raise InputError(at(path.name, fault))


def _refuse_sheet_name(path: Path, sheet: str | None) -> None:
    if sheet is not None:
        fault = Message(
            "sheet.layer_of_text", "this is a text table with no sheets, so `layer` has no effect. Remove it."
        )
        raise InputError(at(path.name, fault))


def _refuse_markup(path: Path, data: bytes) -> None:
    if _MARKUP.match(data):
        fault = Message(
            "sheet.markup",
            "this is a web page or XML, whatever its name says. Open it in Excel and save it as .xlsx or CSV.",
        )
        raise InputError(at(path.name, fault))


def _trimmed(cells: pa.Table) -> pa.Table:
    columns = {name: pc.utf8_trim(cells[name], _SPACES) for name in cells.column_names}
    return pa.table(columns)
