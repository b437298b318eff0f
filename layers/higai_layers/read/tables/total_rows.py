"""Which rows of a ledger are totals, and whether they agree with its other rows."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from higai_layers.arrays import Bools, Floats, Ints
from higai_layers.messages import Message
from higai_layers.notices import Notices
from higai_layers.read.numbers import matches, to_numbers, whole
from higai_layers.read.table import Table
from higai_layers.read.tables.column_roles import is_amount, is_property, is_remarks
from higai_layers.read.tables.hidden_totals import ROWS_SEARCHED, find_hidden_totals
from higai_layers.read.tables.repeated_cells import with_dittos_from
from higai_layers.read.tables.row_sums import FEWEST_ROWS_OF_A_SUM, Adder, Key, is_beyond_chance, sums_of_rows_above
from higai_layers.read.tables.total_labels import Label, Labels, find_labels

_UNITS = ("m", "km", "m2", "ha", "本", "基", "棟", "戸", "人", "世帯", "箇所", "円")
_PLACE_IN_KEI = r"(市|区|町|村|郡|県|地域|管内|ブロック|系統?|年度?)計$"
# A column that this share of the data fills is one that a row of data would fill.
_USUAL_SHARE = 2 / 3
_SAMPLE_ROWS = 100
_MOST_KEYS = 6
_POSITION = re.compile(r"緯度|経度|座標|^(lat|lon|lng|latitude|longitude|x|y|wkt)$", re.IGNORECASE)


@dataclass
class Ledger:
    """`is_filled` is by column and then by row. `is_candidate` marks the rows that are either data or totals."""

    table: Table
    is_filled: Bools
    is_candidate: Bools
    hints: set[str]
    notices: Notices
    # The columns by which `where` picks rows.
    filtered: Collection[str] = ()

    def __post_init__(self) -> None:
        self._numbers: dict[str, Floats] = {}

    def find_totals(self) -> Bools:
        """Also warns of totals that do not add up, and of rows that were kept but may be totals."""
        labels, is_plain = self._labels()
        if len(labels.positions):
            # 〃 refers past a bare subtotal, but under a full row such as "合計, DIP" it means 合計.
            is_bare = ~is_plain & self._lacks_usual_cells(is_plain)
            self.table = with_dittos_from(self.table, self.is_candidate & ~is_bare)
            labels, is_plain = self._labels()
        is_total = np.zeros(len(self.table), dtype=bool)
        is_doubtful = np.zeros(len(self.table), dtype=bool)
        # Where every row says 計, that is the level of the whole table.
        if len(labels.positions) and is_plain.any():
            is_total[labels.positions], is_doubtful[labels.positions] = self._judge(labels, is_plain)
            self._check_totals(labels, is_total)
            self._warn_of_doubts(labels, is_total, is_doubtful)
        self._warn_of_unlabelled(self.is_candidate & ~is_total & ~is_doubtful, is_total)
        return is_total

    def _labels(self) -> tuple[Labels, Bools]:
        """Also which of the candidates have none."""
        labels = find_labels(self.table.data, self.is_candidate)
        is_plain = self.is_candidate.copy()
        is_plain[labels.positions] = False
        return labels, is_plain

    def _values(self, name: str) -> Floats:
        if name not in self._numbers:
            self._numbers[name], _ = to_numbers(self.table.data[name], _UNITS)
        return self._numbers[name]

    def _may_add_up(self, name: str) -> bool:
        return not is_property(self.table.full_name(name)) and not is_remarks(name)

    def _columns_with_figures(self, positions: Ints) -> list[str]:
        """The columns that may hold amounts, and have a number in some of these rows."""
        rows = self.table.data.take(positions)
        names = filter(self._may_add_up, self.table.names)
        return [name for name in names if np.isfinite(to_numbers(rows[name], _UNITS)[0]).any()]

    @cached_property
    def _keys(self) -> list[Key]:
        """The leading columns that do not hold amounts."""
        sample = np.flatnonzero(self.is_candidate)[:_SAMPLE_ROWS]
        with_figures = self._columns_with_figures(sample)
        names = [name for name in self.table.names if name not in with_figures]
        return [Key(self.table.data[name]) for name in names[:_MOST_KEYS]]

    def _lacks_usual_cells(self, is_data: Bools) -> Bools:
        lacks = np.zeros(len(self.table), dtype=bool)
        for name, is_filled in zip(self.table.names, self.is_filled, strict=True):
            is_usual = np.count_nonzero(is_filled & is_data) >= _USUAL_SHARE * np.count_nonzero(is_data)
            if is_usual and not is_remarks(name):
                lacks |= ~is_filled
        return lacks

    def _judge(self, labels: Labels, is_plain: Bools) -> tuple[Bools, Bools]:
        """Of the labelled rows, which are totals, and which are kept in doubt."""
        kinds = labels.kinds
        is_sparse = self._lacks_usual_cells(is_plain)[labels.positions]
        is_filled = self.is_filled[:, labels.positions]
        leads_row = is_filled.argmax(axis=0) == labels.columns
        ends_row = len(is_filled) - 1 - is_filled[::-1].argmax(axis=0) == labels.columns
        is_total = (kinds == Label.TOTAL) | (kinds == Label.RESTATED)
        is_total |= (kinds == Label.STATISTIC) & is_sparse & ~ends_row
        is_total |= (kinds == Label.STATISTIC) & leads_row & (is_sparse | self._ends_table(labels, is_plain))
        is_total |= (kinds == Label.PART) & ~ends_row

        is_total &= ~self._means_planned(labels, is_plain, is_sparse)

        is_possible = kinds == Label.POSSIBLE
        if not is_possible.any():
            return is_total, is_possible
        is_copy, is_sum, is_telling = self._evidence_of_sums(labels, is_plain)
        names_a_group = self._names_a_group(labels)
        is_total |= is_possible & (is_telling | (is_copy & is_sparse) | (names_a_group & (is_copy | is_sparse)))
        return is_total, is_possible & ~is_total & (is_sum | names_a_group | (is_sparse & leads_row))

    def _means_planned(self, labels: Labels, is_plain: Bools, is_sparse: Bools) -> Bools:
        """A bare 計 is short for 計画 in a full row that sums nothing, if its heading or a place of its own says so."""
        is_planned = np.zeros(len(labels.positions), dtype=bool)
        has_own_place = np.zeros(len(labels.positions), dtype=bool)
        for name in filter(_POSITION.search, self.table.names):
            column = self.table.data[name]
            places = column.take(labels.positions).to_numpy()
            has_own_place |= (places != "") & (places != column.take(np.maximum(labels.positions - 1, 0)).to_numpy())
        for number in np.unique(labels.columns).tolist():
            is_bare = matches(self.table.data.column(number).take(labels.positions), "^計$")
            is_planned |= is_bare & (labels.columns == number) & (has_own_place | ("計画" in self.table.names[number]))
        is_planned &= ~is_sparse
        if not is_planned.any():
            return is_planned
        _, _, is_telling = self._evidence_of_sums(labels, is_plain)
        return is_planned & ~is_telling

    def _ends_table(self, labels: Labels, is_plain: Bools) -> Bools:
        return labels.positions > np.flatnonzero(is_plain)[-1]

    def _evidence_of_sums(self, labels: Labels, is_plain: Bools) -> tuple[Bools, Bools, Bools]:
        """Whether a figure of each row is the sum of one row or more, of two or more, and that beyond chance."""
        is_copy, is_sum, is_telling = np.zeros((3, len(labels.positions)), dtype=bool)
        for name in self._columns_with_figures(labels.positions):
            adder = Adder(self._values(name), is_plain, labels.positions)
            spans = [adder.since_last_total(), adder.until_next_total(), adder.all_above(), adder.whole_table()]
            rows_summed = adder.most_rows_summed([*spans, *adder.grouped(self._keys, labels.stems)])
            stated = adder.values[labels.positions]
            is_of_several = rows_summed >= FEWEST_ROWS_OF_A_SUM
            is_copy |= rows_summed > 0
            is_sum |= is_of_several
            is_telling |= is_of_several & is_beyond_chance(stated)
        return is_copy, is_sum, is_telling

    def _names_a_group(self, labels: Labels) -> Bools:
        """Whether 計 follows a kind of place, or a value that other rows hold."""
        names_a_group = matches(pa.array(labels.stems + "計", pa.string()), _PLACE_IN_KEI)
        for key in self._keys:
            names_a_group |= key.index_of(labels.stems) >= 0
        return names_a_group

    def _check_totals(self, labels: Labels, is_total: Bools) -> None:
        is_sum = is_total[labels.positions] & np.isin(labels.kinds, [Label.TOTAL, Label.POSSIBLE])
        positions = labels.positions[is_sum]
        is_data = self.is_candidate & ~is_total
        names = self._columns_with_figures(positions)
        in_use = self.table.expected(self.hints)
        # A column of unknown meaning may hold an average, so it is checked only for want of any other.
        known = [name for name in names if name in in_use or is_amount(self.table.full_name(name))]
        for name in known or names:
            adder = Adder(self._values(name), is_data, positions)
            spans = [adder.since_last_total(), adder.whole_table(), *adder.nested()]
            agrees = np.isnan(adder.values[positions]) | np.any([adder.agrees(span) for span in spans], axis=0)
            if not agrees.all():
                groups = [*adder.grouped(self._keys, labels.stems[is_sum]), *adder.last_runs(self._keys)]
                agrees |= np.any([adder.agrees(group) & (group.counts > 0) for group in groups], axis=0)
            if not agrees.all():
                self._warn_of_difference(name, adder, ~agrees)

    def _warn_of_difference(self, name: str, adder: Adder, differs: Bools) -> None:
        first = int(np.argmax(differs))
        stated = adder.values[adder.totals[first]]
        spans = [adder.since_last_total(), adder.all_above(), adder.whole_table(), adder.until_next_total()]
        sums = [span.sums[first] for span in spans if span.counts[first]]
        message = Message(
            "table.total_differs",
            "The total of {column!r} in row {row} is {stated:,.10g}, but its rows add up to {found:,.10g}. "
            "The rows were used. Check for a missing, repeated or mistyped row.",
            column=name,
            row=self.table.rows[adder.totals[first]],
            stated=stated,
            found=min(sums, key=lambda found: abs(found - stated), default=0.0),
        )
        self.table.note("unlikely", message, adder.totals[differs], self.notices, warning=True)

    def _warn_of_doubts(self, labels: Labels, is_total: Bools, is_doubtful: Bools) -> None:
        message = Message(
            "table.perhaps_totals",
            "Some rows were counted as data, though their label may mark a total. If they are totals, label them 小計.",
        )
        self.table.note("unlikely", message, is_doubtful, self.notices, warning=True)
        message = Message(
            "table.parts_left_out",
            "Rows marked うち or 再掲 were left out, as other rows include them. If they do not, remove the mark.",
        )
        parts = labels.positions[np.isin(labels.kinds, [Label.PART, Label.RESTATED])]
        self.table.note("rows_left_out", message, parts[is_total[parts]], self.notices, warning=True)

    def _warn_of_unlabelled(self, is_data: Bools, is_total: Bools) -> None:
        in_use = list(filter(self._may_add_up, self.table.expected(self.hints)))
        amounts = [name for name in self.table.names if is_amount(self.table.full_name(name))]
        data = np.flatnonzero(is_data)
        if len(data) <= FEWEST_ROWS_OF_A_SUM:
            return
        is_sparse = self._lacks_usual_cells(is_data)[data]
        follows_total = np.diff(np.cumsum(is_total)[data], prepend=0) > 0 if is_total.any() else is_total[data]
        for name in self._with_numbers(in_use, data) or self._with_numbers(amounts, data):
            values = np.nan_to_num(self._values(name)[data])
            found = sums_of_rows_above(values, is_sparse, follows_total)
            self._warn_of_hidden(name, values, data, is_sparse, known=found)
            if not len(found):
                continue
            message = Message(
                "table.unlabelled_total",
                "{column!r} in row {row} is {value:,.10g}, the sum of the rows above it. The row was counted as data. "
                "If it is a total, label it 合計 or delete it.",
                column=name,
                row=self.table.rows[data[found[0]]],
                value=values[found[0]],
            )
            self.table.note("unlikely", message, data[found], self.notices, warning=True)

    def _warn_of_hidden(self, name: str, values: Floats, data: Ints, is_sparse: Bools, known: Ints) -> None:
        searched = data[:ROWS_SEARCHED]
        top = self.table.data.slice(0, searched[-1] + 1)
        with_figures = self._with_numbers(list(filter(self._may_add_up, self.table.names)), data)
        names = [other for other in self.table.names if other not in with_figures][:_MOST_KEYS]
        keys = {other: whole(top[other]).take(searched) for other in names}
        found = np.setdiff1d(find_hidden_totals(values, list(keys.values()), is_sparse), known)
        if not len(found) or any(_sets_apart(keys[other], found) for other in self.filtered if other in keys):
            return
        message = Message(
            "table.hidden_total",
            "{column!r} in row {row} is {value:,.10g}, the sum of the rows below it or of the rest of its group. "
            "Such rows were counted as data. If they are totals, label them 小計 or leave them out with `where`.",
            column=name,
            row=self.table.rows[data[found[0]]],
            value=values[found[0]],
        )
        self.table.note("unlikely", message, data[found], self.notices, warning=True)

    def _with_numbers(self, names: list[str], data: Ints) -> list[str]:
        rows = self.table.data.select(names).slice(0, data[:_SAMPLE_ROWS][-1] + 1)
        return [name for name in names if np.isfinite(to_numbers(rows[name], _UNITS)[0]).any()]


def _sets_apart(labels: pa.Array, positions: Ints) -> bool:
    """Whether no other row has the label of any of these, so that `where` can tell them from their parts."""
    texts = labels.to_numpy(zero_copy_only=False)
    return not set(texts[positions]) & set(np.delete(texts, positions))
