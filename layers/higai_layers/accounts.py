"""Where each row of an input went.

A reader counts its file's rows. Whoever then drops or uses some says so, and nothing is taken as used by default. Rows
that nobody claims are `unaccounted`, so a fault that loses rows shows even if no one has thought of it.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np

from higai_layers.arrays import Array, Floats
from higai_layers.notices import MOST_EXAMPLES


class Fate(StrEnum):
    """In the order in which they are listed. docs/reconciliation.md explains them."""

    USED = "used"
    PARTLY_ASSESSED = "partly_assessed"
    UNASSESSED = "unassessed"
    NO_POSITION = "no_position"
    NO_VALUE = "no_value"
    OUTSIDE = "outside"
    REPEATED = "repeated"
    FILTERED_OUT = "filtered_out"
    TOTAL_ROW = "total_row"
    HEADER = "header"
    NOTE = "note"
    BLANK = "blank"
    DELETED = "deleted"
    OTHER_SHEET = "other_sheet"
    UNACCOUNTED = "unaccounted"


@dataclass(frozen=True)
class Share:
    """The rows that met one fate: how many, the numbers of the first few, and their quantity as far as it is known."""

    count: int = 0
    examples: tuple[str, ...] = ()
    quantity: float | None = None

    @staticmethod
    def of(rows: Array, quantities: Floats | None = None) -> "Share":
        """`rows` are row numbers or feature ids, each given once."""
        examples = tuple(str(row) for row in rows[:MOST_EXAMPLES].tolist())
        if quantities is None or np.isnan(quantities).all():
            return Share(len(rows), examples)
        return Share(len(rows), examples, float(np.nansum(quantities)))

    def __add__(self, other: "Share") -> "Share":
        examples = (self.examples + other.examples)[:MOST_EXAMPLES]
        quantities = [share.quantity for share in (self, other) if share.quantity is not None]
        return Share(self.count + other.count, examples, sum(quantities) if quantities else None)


@dataclass
class Account:
    """One opening of one file or sheet. `use` is the key or flag that named it."""

    source: str = ""
    use: str = ""
    # All that the file holds, headers and blank rows too. None until a streamed layer has been read to its end.
    row_count: int | None = None
    shares: dict[Fate, Share] = field(default_factory=dict)

    def add(self, fate: Fate, rows: Array, quantities: Floats | None = None) -> None:
        """These rows met this fate too."""
        self.set(fate, self.shares.get(fate, Share()) + Share.of(rows, quantities))

    def set(self, fate: Fate, share: Share) -> None:
        """Just these rows met this fate. For a step that may be repeated, such as a pass over a layer."""
        self.shares[fate] = share

    def with_shares(self, more: Mapping[Fate, Share]) -> "Account":
        """A copy, for fates that differ from one scenario to another."""
        shares = dict(self.shares)
        for fate, share in more.items():
            shares[fate] = shares.get(fate, Share()) + share
        return replace(self, shares=shares)

    @property
    def unaccounted(self) -> int:
        """Negative if some rows were claimed twice."""
        if self.row_count is None:
            return 0
        return self.row_count - sum(share.count for share in self.shares.values())

    def balanced(self) -> Iterable[tuple[Fate, Share]]:
        """The fates that any row met, in order. Their counts add up to the file."""
        shares = {**self.shares, Fate.UNACCOUNTED: Share(self.unaccounted)}
        return [(fate, shares[fate]) for fate in Fate if fate in shares and shares[fate].count]
