"""Rows that are counted, though something in them says that they are no assets. Each gets a warning."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from higai_layers.arrays import Array
from higai_layers.messages import Message
from higai_layers.notices import Notices
from higai_layers.read.numbers import categories, matches, tidy, to_bools, to_numbers
from higai_layers.read.table import Table
from higai_layers.read.tables.column_bytes import holds_only_figures, starts_with_digit
from higai_layers.read.tables.column_roles import bare_heading, is_amount, is_property, is_remarks
from higai_layers.read.tables.hidden_totals import ROWS_SEARCHED, combined

_EXAMPLE = r"^[(（【<＜※]?((記入|入力|記載)(例|見本)|例|見本)[0-9０-９①-⑨]?[)）】>＞]?$"
_SHARE = r"^(構成比率?|構成割合|割合|比率|[^ 　]{0,4}(化率|前年度?比)|増減率?)[ 　]?([(（].*)?$|^[(（]?[%％][)）]?$"
_BEFORE_A_CHANGE = r"^[(（]?(変更|修正|補正)前[)）]?$"
# 内木柱 may mean "of which wooden poles". Places such as 内浦町 end otherwise.
_PERHAPS_A_PART = r"^(内|ウチ|ｳﾁ)[^面径装部側外].*[柱管橋棟造]$"
_YEAR_OF_COUNT = re.compile(r"(調査|集計|統計|基準|対象|決算)?(年度?末?|年次|時点)|year")
_FEWEST_NUMBERED_COLUMNS = 3
# A stock changes little from one year to the next, while what is laid in each year does.
_MOST_CHANGE_OF_STOCK = 1.25


@dataclass
class OddRows:
    """`in_use` are the columns that will be read, and `filtered` those by which `where` picks rows."""

    table: Table
    in_use: Collection[str]
    filtered: Collection[str]
    notices: Notices

    def __post_init__(self) -> None:
        self._top = self.table.data.slice(0, ROWS_SEARCHED)
        self._amounts = [name for name in self.in_use if is_amount(self.table.full_name(name))]

    def warn_of_contents(self) -> None:
        self._warn_of_column_numbers()
        for name in self.table.names:
            if name in self.filtered:
                continue
            if not holds_only_figures(self._top[name]) and not is_remarks(name):
                self._warn_of_labels(name)
            if self._amounts and name not in self.in_use and _YEAR_OF_COUNT.fullmatch(bare_heading(name)):
                self._warn_of_years(name)

    def warn_of_looks(self, struck: Mapping[str, list[int]], bracketed: Mapping[str, list[int]]) -> None:
        """Both hold row numbers, by column."""
        struck_rows = [row for name in self.in_use for row in struck.get(name, ())]
        if struck_rows:
            message = Message(
                "table.struck_rows", "Rows with struck-through cells were counted. Delete them if they should not be."
            )
            self._warn(message, np.isin(self.table.rows, struck_rows))
        for name in self.in_use:
            if name not in bracketed or is_property(name):
                continue
            is_bracketed = np.isin(self.table.rows, bracketed[name])
            message = Message(
                "table.bracketed_figures",
                "Some figures of {column!r} are shown in brackets, and were counted like the rest. "
                "If they are parts of other rows or earlier values, delete them.",
                column=name,
            )
            if not is_bracketed.all():
                self._warn(message, is_bracketed)

    def warn_of_split_numbers(self) -> None:
        """An unquoted 1,200 leaves 1 in its column and 200 among the remarks."""
        for name, following in zip(self.table.names, self.table.names[1:], strict=False):
            if name not in self._amounts or not is_remarks(following):
                continue
            remarks = self.table.data[following]
            found = np.flatnonzero(np.concatenate([starts_with_digit(chunk) for chunk in remarks.chunks]))
            if not len(found):
                continue
            found = found[matches(remarks.take(found), r"^\d{3}(\.\d+)?$")]
            found = found[matches(self.table.data[name].take(found), r"^[1-9]\d?$")]
            message = Message(
                "table.split_numbers",
                "{column!r} is followed by three digits in {following!r}, as if a number such as 1,200 had been split. "
                "Only the first part was read. If so, quote the number or remove its comma.",
                column=name,
                following=following,
            )
            self._warn(message, found)

    def _warn(self, message: Message, which: Array) -> None:
        self.table.note("unlikely", message, which, self.notices, warning=True)

    def _warn_of_column_numbers(self) -> None:
        first_row = tidy(pa.array([column[0].as_py() for column in self._top.columns])).to_pylist()
        numbers = [str(number + 1) for number in range(len(first_row))]
        is_numbered = [cell.strip("()") for cell in first_row] == numbers
        if is_numbered and len(numbers) >= _FEWEST_NUMBERED_COLUMNS:
            message = Message(
                "table.column_numbers",
                "The first row reads 1, 2, 3 and so on, and was counted as data. If it numbers the columns, delete it.",
            )
            self._warn(message, np.array([0]))

    def _warn_of_labels(self, name: str) -> None:
        patterns = [_EXAMPLE, _SHARE, _BEFORE_A_CHANGE] if self._amounts else [_EXAMPLE]
        found = np.flatnonzero(matches(self._top[name], "|".join(patterns)))
        if not len(found) and self._amounts and name not in self.in_use:
            found = self._perhaps_parts(name)
        if 0 < len(found) < len(self._top):
            message = Message(
                "table.perhaps_no_assets",
                "Rows marked {label!r} in {column!r} were counted like the rest. If they are examples, shares, "
                "earlier values or parts of other rows, delete them or leave them out with `where`.",
                label=self._top[name][found[0]].as_py(),
                column=name,
            )
            self._warn(message, found)

    def _perhaps_parts(self, name: str) -> Array:
        """A part never exceeds the row above it."""
        found = np.flatnonzero(matches(self._top[name], _PERHAPS_A_PART))
        if not len(found):
            return found
        values, _ = to_numbers(self._top[self._amounts[0]])
        return found if found[0] > 0 and (values[found] <= values[found - 1]).all() else found[:0]

    def _warn_of_years(self, name: str) -> None:
        years, year = categories(self._top[name])
        others = [other for other in self.table.names if other != name and not is_amount(other)]
        labels = [categories(self._top[other])[1] for other in others if not is_remarks(other)]
        # A running number sets every row apart.
        labels = [label for label in labels if label.max() + 1 < len(year)]
        if len(years) == 1 or not labels:
            return
        values, _ = to_numbers(self._top[self._amounts[0]])
        rows = pa.table({"group": combined(labels), "year": year, "value": values})
        measures = [("year", "count"), ("year", "count_distinct"), ("value", "min"), ("value", "max")]
        groups = rows.group_by("group").aggregate(measures)
        is_yearly = to_bools(pc.equal(groups["year_count"], groups["year_count_distinct"]))
        is_yearly &= groups["year_count"].to_numpy() > 1
        is_steady = groups["value_max"].to_numpy() <= _MOST_CHANGE_OF_STOCK * groups["value_min"].to_numpy()
        if (is_yearly & is_steady).mean() > 1 / 2:
            message = Message(
                "table.several_years",
                "The same rows recur with like figures for each {column!r}, and all were added up. "
                "If they count the same assets each year, choose one year with `where`.",
                column=name,
            )
            self.notices.add(self.table.label, "unlikely", message, warning=True)
