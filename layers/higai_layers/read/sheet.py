"""Every cell of a text file or of one sheet of a workbook, before anything is made of them."""

from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.read.delimited import read_delimited
from higai_layers.read.text import decode, read_bytes
from higai_layers.read.workbook import read_workbook

_SPACES = " \t\r\n\u3000\u00a0"
# The container of .xls, and of any workbook that has a password.
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_ZIP_SIGNATURE = b"PK\x03\x04"


class Sheet(NamedTuple):
    """`cells` are trimmed text. `separator` is a hint to the decimal mark; a workbook's counts as a comma."""

    label: str
    cells: pa.Table
    separator: str


def read_sheet(path: Path, hints: set[str], *, encoding: str | None, sheet: str | None) -> Sheet:
    """The kind of file is told by its content, whatever its name says."""
    data = read_bytes(path)
    if data.startswith(_OLE_SIGNATURE):
        fault = Message(
            "workbook.old_or_locked", "this is an old .xls workbook, or has a password. Save it as plain .xlsx or CSV."
        )
        raise InputError(at(path.name, fault))
    if data.startswith(_ZIP_SIGNATURE):
        cells, sheet_name = read_workbook(path, sheet, hints)
        return Sheet(f"{path.name} [{sheet_name}]", _trimmed(cells), separator=",")
    # The text is not given a name, so that it is freed before the cells are trimmed.
    cells, separator = read_delimited(decode(data, path.name, encoding), path.name, hints)
    return Sheet(path.name, _trimmed(cells), separator)


def _trimmed(cells: pa.Table) -> pa.Table:
    columns = {name: pc.utf8_trim(cells[name], _SPACES) for name in cells.column_names}
    return pa.table(columns)
