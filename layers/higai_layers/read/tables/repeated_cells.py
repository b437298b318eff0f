"""Cells that stand for the one above: merged cells and ditto marks."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from higai_layers.arrays import Bools, Ints
from higai_layers.messages import Message
from higai_layers.notices import Notices
from higai_layers.read.names import fold
from higai_layers.read.numbers import matches, tidy, to_bools, whole
from higai_layers.read.table import Table
from higai_layers.read.tables.column_bytes import holds_only_figures
from higai_layers.read.tables.column_roles import is_amount as heads_amounts
from higai_layers.read.tables.column_roles import is_property
from higai_layers.read.tables.sheet_cells import Flaw, Merge
from higai_layers.read.tables.workbook_size import refuse_much_text

_DITTO_WORDS = (
    "同上",
    "同 上",
    "同　上",
    "(同上)",
    "（同上）",
    "仝上",
    "同前",
    "上に同じ",
    "上記に同じ",
    "上と同じ",
    "同",
    "ditto",
)
_DITTO_MARKS = ("〃", "仝", "々", "″", "”", "“", "〞", "〟", "＂", "゛", "ﾞ", '"', "''", "’’", "↑")
# Blanks look like lost merges if they are this share of a column of labels, none longer than this.
_SHARE_OF_LOST_MERGES = 1 / 3
_LONGEST_LABEL = 20
_AMOUNT = r"^(約|l=)?[\d,. ]*\d ?(k?m2?|ha|本|基|棟|戸|人|世帯|個|件|台|橋|[箇ヶかカ]所|千?円)?$"
_NAME_OF_AN_ID = re.compile(r"(?<!メッシュ)番号$|連番|(^|[^a-z])(no|id)\.?$")
_TWO_LINES = re.compile("[上下]段|変更[前後]|当初")
_MERGED_AMOUNT = Message(
    "table.merged_amount",
    "one number is merged over several rows, and the file does not show whether it is their total or holds for each. "
    "Unmerge the cell and give each row its own number.",
)
_NOTHING_ABOVE = Message(
    "table.nothing_above", "{cell} means “as above”, but the cell above is blank. Write the value."
)


def with_merges_filled(table: Table, merges: Sequence[Merge], hints: set[str], notices: Notices) -> Table:
    """Each row of a merged cell gets its text or property. A number that may be an amount is refused when used.

    `merges` are by position in the table. A row that has nothing outside merged cells stays blank.
    """
    sources = _first_rows(merges, len(table))
    if not sources:
        return table
    positions = np.arange(len(table))
    is_covered = {table.names[number]: source != positions for number, source in sources.items()}
    is_own = {
        name: to_bools(pc.not_equal(table.data[name], "")) & ~is_covered.get(name, np.False_) for name in table.names
    }
    is_record = np.any(list(is_own.values()), axis=0)
    is_filled_in = np.zeros(len(table), dtype=bool)
    for number, source in sources.items():
        name = table.names[number]
        is_amount = np.zeros(len(table), dtype=bool)
        if not is_property(table.full_name(name)):
            is_amount = matches(tidy(table.data[name]), _AMOUNT)[source]
        is_shared = is_covered[name] & is_record & is_amount
        stays_blank = is_covered[name] & (is_amount | ~is_record)
        is_filled_in |= is_covered[name] & ~stays_blank
        table = _copied_down(table, name, source, stays_blank)
        if is_shared.any():
            table = table.with_flaw(name, Flaw(table.rows[np.isin(source, source[is_shared])], _MERGED_AMOUNT))
    message = Message("table.merges_filled", "A cell merged over several rows was taken to hold for each of them.")
    table.note("assumed", message, is_filled_in, notices)
    _warn_of_second_lines(table, is_filled_in, [is_own[name] for name in table.expected(hints)], notices)
    amounts = list(filter(heads_amounts, table.expected(hints)))
    if amounts and _has_tall_records(table, [table.names[number] for number in sources]):
        has_figure = np.any([is_own[name] for name in amounts], axis=0)
        has_more = np.any([is_own[name] for name in table.names if name not in amounts], axis=0)
        _warn_of_second_figures(table, is_filled_in & has_figure & ~has_more, notices)
    return table


def _first_rows(merges: Sequence[Merge], row_count: int) -> dict[int, Ints]:
    """By column, the position of the row from which each takes its value."""
    sources: dict[int, Ints] = defaultdict(lambda: np.arange(row_count))
    for merge in merges:
        if merge.bottom > merge.top:
            sources[merge.left][merge.top : merge.bottom + 1] = merge.top
    return dict(sources)


def _warn_of_second_lines(table: Table, is_filled_in: Bools, is_own: Sequence[Bools], notices: Notices) -> None:
    if not is_own:
        return
    message = Message(
        "table.second_lines",
        "Some rows share every column in use with the row above, through merged cells. Each was counted. "
        "If they are only further lines of one record, delete them.",
    )
    table.note("unlikely", message, is_filled_in & ~np.any(is_own, axis=0), notices, warning=True)


def _has_tall_records(table: Table, merged: Sequence[str]) -> bool:
    """Whether a merge is one record, and not one class: its id is merged too, or the title speaks of two lines."""
    has_merged_id = any(_NAME_OF_AN_ID.search(fold(name)) for name in merged)
    return has_merged_id or any(_TWO_LINES.search(line) for line in table.preamble)


def _warn_of_second_figures(table: Table, is_second: Bools, notices: Notices) -> None:
    message = Message(
        "table.second_figures",
        "Some rows have only a figure of their own, the rest being merged with the row above. Both were counted. "
        "If they are one record before and after a change, keep one.",
    )
    table.note("unlikely", message, is_second, notices, warning=True)


def with_dittos_filled(table: Table, notices: Notices) -> Table:
    """〃 and 同上 become the value of the row of data above."""
    is_filled_in = np.zeros(len(table), dtype=bool)
    for name in table.names:
        column = table.data[name]
        is_ditto = _is_ditto(column)
        if not is_ditto.any():
            continue
        positions = np.arange(len(table))
        source = np.maximum.accumulate(np.where(is_ditto, 0, positions))
        is_stranded = is_ditto & (is_ditto | to_bools(pc.equal(column, "")))[source]
        is_filled_in |= is_ditto & ~is_stranded
        table = _copied_down(table, name, np.where(is_stranded, positions, source))
        table = table.with_flaw(name, Flaw(table.rows[is_stranded], _NOTHING_ABOVE))
    message = Message("table.dittos_filled", "Ditto marks such as 〃 and 同上 were read as the value above.")
    table.note("assumed", message, is_filled_in, notices)
    return table


def with_dittos_from(table: Table, is_source: Bools) -> Table:
    """〃 and 同上 become the value of the nearest of these rows above."""
    positions = np.arange(len(table))
    for name in table.names:
        is_ditto = _is_ditto(table.data[name])
        if is_ditto.any():
            source = np.maximum.accumulate(np.where(is_source & ~is_ditto, positions, 0))
            table = _copied_down(table, name, np.where(is_ditto, source, positions))
    return table


def _is_ditto(column: pa.ChunkedArray) -> Bools:
    if holds_only_figures(column):
        return np.zeros(len(column), dtype=bool)
    return to_bools(pc.is_in(column, pa.array([*_DITTO_WORDS, *_DITTO_MARKS])))


def warn_of_lost_merges(table: Table, hints: set[str], filtered: Collection[str], notices: Notices) -> None:
    """Saving as CSV leaves a merged label on the first of its rows alone. `where` drops the rest in `filtered`."""
    for name in dict.fromkeys([*table.expected(hints), *filtered]):
        is_blank = to_bools(pc.equal(table.data[name], ""))
        if is_blank[0] or is_blank.mean() < (0 if name in filtered else _SHARE_OF_LOST_MERGES) or not is_blank.any():
            continue
        labels = whole(table.data[name]).filter(~is_blank)
        are_words = not matches(labels, rf"^[\d\s.,+-]+$|.{{{_LONGEST_LABEL + 1}}}").any()
        never_repeat = not to_bools(pc.equal(labels[1:], labels[:-1])).any()
        if never_repeat and (name in filtered or (are_words and np.count_nonzero(is_blank) > 1)):
            message = Message(
                "table.lost_merges",
                "{column!r} is filled only where its value changes, as if cells had been merged. "
                "The blanks were read as unknown. If they mean “as above”, write the value or 〃 in them.",
                column=name,
            )
            table.note("unlikely", message, is_blank, notices, warning=True)


def _copied_down(table: Table, name: str, source: Ints, stays_blank: Bools | None = None) -> Table:
    """Each cell becomes that at its position in `source`, flaws and all."""
    for flaw in table.flaws.get(name, ()):
        table = table.with_flaw(name, Flaw(table.rows[np.isin(table.rows[source], flaw.rows)], flaw.problem))
    texts = whole(table.data[name])
    origins = pa.array(source, mask=stays_blank)
    lengths = pc.utf8_length(texts)
    added_characters = pc.sum(lengths.take(origins), min_count=0).as_py() - pc.sum(lengths, min_count=0).as_py()
    refuse_much_text(added_characters, table.label)
    column = texts.take(origins)
    return table.with_column(name, column.fill_null(""))
