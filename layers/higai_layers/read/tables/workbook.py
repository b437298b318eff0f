"""Which sheet of a workbook is the table, and what becomes of the others."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

from higai_layers.accounts import Account, Fate, Share
from higai_layers.errors import InputError, suggest
from higai_layers.messages import Message, Text, at, listing, sentences
from higai_layers.notices import Notices
from higai_layers.read.tables.column_roles import bare_heading
from higai_layers.read.tables.header import Row, Rows, is_number, most_expected_names
from higai_layers.read.tables.sheet_cells import OtherSheet, Sheet

_FEWEST_SHARED_HEADINGS = 2
# Any two narrow tables may have their numbers in the same columns.
_FEWEST_COLUMNS_OF_A_SHAPE = 3
_ONE_ENTRY_EACH = Message(
    "workbook.one_entry_each",
    "Name the sheet to read with `layer`. "
    "To count several, give each an entry of its own, or put their rows on one sheet.",
)


class Book(Protocol):
    """An open workbook of either format."""

    def visibility(self) -> dict[str, bool]:
        """Whether each sheet is shown, by name."""

    def sample(self, name: str) -> Rows:
        """The first rows."""

    def row_count(self, name: str) -> int:
        """As far as the last row that holds anything."""

    def read(self, name: str, label: str) -> Sheet: ...


class _SheetScore(NamedTuple):
    """Compared in this order."""

    is_visible: bool
    expected_names: int


def read_workbook(book: Book, file_name: str, wanted: str | None, hints: set[str]) -> Sheet:
    """One sheet, with a record of the rest."""
    is_visible = book.visibility()
    if not is_visible:
        fault = Message("workbook.no_sheets", "the workbook has no sheet of cells. Check that this is the right file.")
        raise InputError(at(file_name, fault))
    if wanted is not None and wanted not in is_visible:
        fault = Message("workbook.no_such_sheet", "there is no sheet {sheet!r}.", sheet=wanted)
        raise InputError(at(file_name, sentences(fault, suggest(wanted, is_visible))))
    samples = {name: book.sample(name) for name in is_visible}
    chosen = wanted or _likeliest_sheet(samples, is_visible, hints, file_name)
    others = [
        OtherSheet(name, f"{file_name} [{name}]", book.row_count(name), sample)
        for name, sample in samples.items()
        if name != chosen
    ]
    sheet = book.read(chosen, f"{file_name} [{chosen}]")
    return replace(sheet, others=others)


def _likeliest_sheet(samples: Mapping[str, Rows], is_visible: Mapping[str, bool], hints: set[str], place: Text) -> str:
    scores = {}
    for name, sample in samples.items():
        has_content = any(any(row) for row in sample)
        if has_content:
            scores[name] = _SheetScore(is_visible[name], most_expected_names(sample, hints))
    if not scores:
        return next(iter(samples))
    best_score = max(scores.values())
    best = [name for name, score in scores.items() if score == best_score]
    if len(best) > 1:
        fault = Message(
            "workbook.several_sheets", "several sheets could be the table ({sheets}).", sheets=listing(best)
        )
        raise InputError(at(place, sentences(fault, _ONE_ENTRY_EACH)))
    return best[0]


def account_of(other: OtherSheet) -> Account:
    return Account(other.label, row_count=other.row_count, shares={Fate.OTHER_SHEET: Share(other.row_count)})


def note_other_sheets(sheet: Sheet, header_rows: Rows, first_row: Row, notices: Notices, *, was_named: bool) -> None:
    """Name the sheets that look like more of this table. It is a warning unless the user chose the sheet."""
    alike = [
        other.name
        for other in sheet.others
        if _shares_headings(other.sample, header_rows) or _starts_like(other.sample, first_row)
    ]
    if not alike:
        return
    message = Message(
        "workbook.sheets_alike",
        "Other sheets look like more of the same table, and are not part of this entry: {sheets}.",
        sheets=listing(alike),
    )
    if not was_named:
        message = sentences(message, _ONE_ENTRY_EACH)
    notices.add(sheet.label, "rows_left_out", message, warning=not was_named)


def _shares_headings(sample: Rows, header_rows: Rows) -> bool:
    headings = _bare_texts(header_rows)
    shared = headings & _bare_texts(sample)
    # A sheet that explains the columns lists them downward, one to a row.
    most_in_a_row = max((len(shared & _bare_texts([row])) for row in sample), default=0)
    width = max(len(_bare_texts([row])) for row in sample or [[]])
    return most_in_a_row >= _FEWEST_SHARED_HEADINGS and 2 * len(shared) >= min(len(headings), width)


def _bare_texts(rows: Rows) -> set[str]:
    return {bare_heading(cell) for row in rows for cell in row} - {""}


def _starts_like(sample: Rows, first_row: Row) -> bool:
    """Whether a sheet with no header, or with one in other words, has its numbers and words in the same order."""
    shape = _shape(first_row)
    if len(shape) < _FEWEST_COLUMNS_OF_A_SHAPE or not any(shape):
        return False
    shapes = [_shape(row) for row in sample if any(row)]
    return bool(shapes) and 2 * shapes.count(shape) >= len(shapes)


def _shape(row: Row) -> Sequence[bool]:
    return [is_number(cell) for cell in row if cell]
