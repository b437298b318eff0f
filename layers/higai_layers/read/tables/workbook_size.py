"""A small workbook can claim to be a vast one. Its claims are checked before memory is spent on them."""

import re
import zipfile
from dataclasses import dataclass

from higai_layers import limits
from higai_layers.messages import Message

CELLS = Message("workbook.cells", "cells")
SMALLER_SHEET = Message("workbook.too_large", "Delete stray cells far below the table, or split the sheet.")
SAVE_AS_CSV = Message("workbook.save_as_csv", "Copy the table to a new workbook, or save it as CSV.")

_ROWS = Message("workbook.rows", "rows")
_CHUNK_BYTES = 1024**2
# The three kinds that are named can be large, and are never read.
_PARSED_PART = re.compile(r"(?!.*(calcChain|pivotCache|externalLink)).*\.(xml|rels)", re.IGNORECASE)
# Rows and shared strings are parsed one at a time, and all else is held at once.
_END_OF_ITEM = re.compile(rb"</(?:\w+:)?(?:row|si)>|<(?:\w+:)?row\b[^<>]*/>")
_PREFIX = re.compile(rb"<\w+:")
# Some programs keep the texts of cells that were deleted.
_MOST_SPARE_STRINGS = 1_000_000
# A sheet with one cell in so many filled is a real table, whatever its size.
_CELLS_PER_FILLED_CELL = 10


@dataclass
class _TagCounts:
    """Never more than a part holds: a tag that straddles two chunks is missed."""

    rows: int = 0
    cells: int = 0
    values: int = 0
    strings: int = 0


def _count_tags(archive: zipfile.ZipFile, member: zipfile.ZipInfo, file_name: str) -> _TagCounts:
    counts = _TagCounts()
    held_tags = 0
    with archive.open(member) as part:
        while chunk := part.read(_CHUNK_BYTES):
            held_tags = 0 if _END_OF_ITEM.search(chunk) else held_tags + chunk.count(b"<")
            limits.refuse_over(held_tags, limits.XML_TAGS, file_name, Message("xml.tags", "tags"), SAVE_AS_CSV)
            chunk = _PREFIX.sub(b"<", chunk)
            counts.rows += _start_tags(chunk, b"row")
            counts.cells += _start_tags(chunk, b"c")
            counts.values += _start_tags(chunk, b"v") + _start_tags(chunk, b"is")
            counts.strings += _start_tags(chunk, b"si")
    return counts


def _start_tags(xml: bytes, name: bytes) -> int:
    return sum(xml.count(b"<" + name + ending) for ending in (b" ", b">", b"/"))


def require_modest_parts(archive: zipfile.ZipFile, file_name: str) -> None:
    """By a search of the XML of an .xlsx, which is many times as fast as parsing it."""
    members = [member for member in archive.infolist() if _PARSED_PART.fullmatch(member.filename)]
    counts = [_count_tags(archive, member, file_name) for member in members]
    for count in counts:
        limits.refuse_over(count.rows, max(limits.SHEET_ROWS, count.values), file_name, _ROWS, SAVE_AS_CSV)
        most_cells = max(limits.SHEET_CELLS, _CELLS_PER_FILLED_CELL * count.values)
        limits.refuse_over(count.cells, most_cells, file_name, CELLS, SAVE_AS_CSV)
    string_count = sum(count.strings for count in counts)
    value_count = sum(count.values for count in counts)
    unit = Message("workbook.shared_strings", "stored texts")
    limits.refuse_over(string_count, value_count + _MOST_SPARE_STRINGS, file_name, unit, SAVE_AS_CSV)


def require_modest_span(row_count: int, column_count: int, filled_count: int, label: str) -> None:
    """A blank takes memory too, if it lies above a stray cell."""
    limits.refuse_over(column_count, limits.SHEET_COLUMNS, label, Message("workbook.columns", "columns"), SAVE_AS_CSV)
    limits.refuse_over(row_count, max(limits.SHEET_ROWS, filled_count), label, _ROWS, SMALLER_SHEET)
    most_cells = max(limits.SHEET_CELLS, _CELLS_PER_FILLED_CELL * filled_count)
    limits.refuse_over(row_count * column_count, most_cells, label, CELLS, SMALLER_SHEET)


def refuse_much_text(character_count: int, label: str) -> None:
    unit = Message("workbook.characters", "characters")
    remedy = Message("workbook.much_text", "Delete the columns of long text, or split the table.")
    limits.refuse_over(character_count, limits.WORKBOOK_CHARACTERS, label, unit, remedy)


@dataclass
class TextCount:
    """The characters of the cells read so far. A workbook stores a text once, however many cells show it."""

    label: str
    character_count: int = 0

    def counted(self, text: str) -> str:
        self.character_count += len(text)
        if self.character_count > limits.WORKBOOK_CHARACTERS:
            refuse_much_text(self.character_count, self.label)
        return text
