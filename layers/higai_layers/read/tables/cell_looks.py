"""What the style of a workbook's cells says that their values do not."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from higai_layers.read.units import unit_of_amounts

# Padding, colours and conditions.
_NOT_SHOWN = re.compile(r"[_*].|\[[^\]]*\]")
# A comma after the digits shows thousands of the stored number, so the unit is not that of the value.
_SCALED = re.compile(r"[0#],+(?![0#,])")
_DIGITS_AND_QUOTES = re.compile(r'"([^"]*)"|\\(.)|General|[0#?,.]')
_BRACKETED = re.compile(r"[(（\[〔<＜].*[)）\]〕>＞]")


@dataclass
class Looks:
    """Rows are counted from 1. Each mapping is by the column's number from 0, as text."""

    units: dict[str, dict[str, list[int]]] = field(default_factory=lambda: defaultdict(lambda: defaultdict(list)))
    bracketed: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    struck: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))

    def add(self, column: int, rows: list[int], number_format: str, *, is_struck: bool) -> None:
        """The filled cells of one column that have one style."""
        for_positives = _NOT_SHOWN.sub("", number_format.partition(";")[0])
        words = _DIGITS_AND_QUOTES.sub(r"\1\2", for_positives).strip()
        unit = unit_of_amounts(words)
        if unit and not _SCALED.search(for_positives):
            self.units[str(column)][unit] += rows
        if _BRACKETED.fullmatch(words) and not unit:
            self.bracketed[str(column)] += rows
        if is_struck:
            self.struck[str(column)] += rows
