"""Doubts about a layer that need all its features: repeated geometry, stray vertices, and its own lengths."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from higai_layers.arrays import Floats, Ints
from higai_layers.messages import Message
from higai_layers.notices import Notices
from higai_layers.overlay import Pieces
from higai_layers.overlay.inspection import Hashes, hash_columns, repeats
from higai_layers.wkb import POLYGON_DIMENSION

# A step between two vertices is doubted from the first length always. From the second, it is doubted if it is also
# that many times as long as the layer's usual feature.
_ALWAYS_ODD_STEP_M = 50_000
LEAST_ODD_STEP_M = 1_000
_ODD_STEP_RATIO = 100
# Longer than Japan. A vertex that was left at 0, 0 in degrees lies over four times as far.
IMPOSSIBLE_STEP_M = 3_000_000
IMPOSSIBLE_STEP = Message(
    "asset.stray_vertex",
    "Features have a vertex thousands of km from the next, as one left at 0, 0 is, and were not assessed. "
    "Correct or remove that vertex.",
)
# A ledger's total length and the drawn one may differ by this factor.
_LENGTH_TOLERANCE = 1.15


class LengthColumn(NamedTuple):
    """A column of the ledger's own lengths, with the size in km of each unit that it may be in."""

    name: str
    km_per_unit: tuple[float, ...]
    # Whether the assessment takes its quantities from it.
    is_used: bool


@dataclass
class Evidence:
    """What the cross-checks need of the located features, as one array for each batch."""

    rows: list[Ints] = field(default_factory=list)
    shapes: list[Hashes] = field(default_factory=list)
    # Of the attributes that the model reads.
    attributes: list[Hashes] = field(default_factory=list)
    # A line's length, or the root of a polygon's area.
    sizes_m: list[Floats] = field(default_factory=list)
    long_step_rows: list[Ints] = field(default_factory=list)
    long_steps_m: list[Floats] = field(default_factory=list)
    # Summed over the lines that have both.
    ledger_length: float = 0.0
    drawn_km: float = 0.0

    @staticmethod
    def of(rows: Ints, pieces: Pieces, shapes: Hashes, steps_m: Floats, attributes: Iterable[Floats]) -> "Evidence":
        """Of one batch. `steps_m` is each feature's longest."""
        located = pieces.size > 0
        # The zeros serve a model that reads no attribute.
        attribute_hashes = hash_columns(np.zeros(len(rows)), *attributes)
        sizes_m = np.where(pieces.dimension == POLYGON_DIMENSION, np.sqrt(pieces.size), pieces.size)
        has_long_step = located & (steps_m > 0)
        return Evidence(
            rows=[rows[located]],
            shapes=[shapes[located]],
            attributes=[attribute_hashes[located]],
            sizes_m=[sizes_m[located]],
            long_step_rows=[rows[has_long_step]],
            long_steps_m=[steps_m[has_long_step]],
        )

    def extend(self, other: "Evidence") -> None:
        self.rows += other.rows
        self.shapes += other.shapes
        self.attributes += other.attributes
        self.sizes_m += other.sizes_m
        self.long_step_rows += other.long_step_rows
        self.long_steps_m += other.long_steps_m
        self.ledger_length += other.ledger_length
        self.drawn_km += other.drawn_km


def cross_check(evidence: Evidence, length_column: LengthColumn | None, subject: str, notices: Notices) -> None:
    if not evidence.rows:
        return
    _note_repeats(evidence, subject, notices)
    _note_stray_vertices(evidence, subject, notices)
    if length_column:
        _compare_lengths(evidence, length_column, subject, notices)


def _note_repeats(evidence: Evidence, subject: str, notices: Notices) -> None:
    shapes = np.concatenate(evidence.shapes)
    has_earlier_shape = repeats(shapes)
    if not has_earlier_shape.any():
        return
    rows = np.concatenate(evidence.rows)
    is_copy = repeats(shapes + np.concatenate(evidence.attributes))
    message = Message(
        "cross_check.copies",
        "Features repeat an earlier one, with the same geometry and the same values for the model. All were counted: "
        "remove them if they are duplicates.",
    )
    notices.add(subject, "repeated", message, warning=True, count=int(is_copy.sum()), examples=rows[is_copy])
    is_twin = has_earlier_shape & ~is_copy
    message = Message(
        "cross_check.same_geometry",
        "Features have the same geometry as an earlier one, but other values. All were counted.",
    )
    notices.add(subject, "repeated", message, count=int(is_twin.sum()), examples=rows[is_twin])


def _note_stray_vertices(evidence: Evidence, subject: str, notices: Notices) -> None:
    steps_m = np.concatenate(evidence.long_steps_m)
    if not len(steps_m):
        return
    # Of two middle sizes the lesser, since in a small layer the greater may be the stray one.
    usual_size_m = np.quantile(np.concatenate(evidence.sizes_m), 0.5, method="lower")
    is_odd = steps_m >= min(_ALWAYS_ODD_STEP_M, _ODD_STEP_RATIO * usual_size_m)
    rows = np.concatenate(evidence.long_step_rows)[is_odd]
    message = Message(
        "cross_check.long_steps",
        "Features jump up to {length_km:,.1f} km from one vertex to the next. All of that was counted: "
        "check them for a stray vertex.",
        length_km=steps_m.max() / 1000,
    )
    notices.add(subject, "unlikely", message, warning=True, count=len(rows), examples=rows)


def _compare_lengths(evidence: Evidence, column: LengthColumn, subject: str, notices: Notices) -> None:
    if not evidence.ledger_length or not evidence.drawn_km:
        return
    ratios = [evidence.ledger_length * km_per_unit / evidence.drawn_km for km_per_unit in column.km_per_unit]
    if any(1 / _LENGTH_TOLERANCE <= ratio <= _LENGTH_TOLERANCE for ratio in ratios):
        return
    if column.is_used:
        message = Message(
            "cross_check.ledger_length_used",
            "The lengths in {column!r} add up to {ledger_km:,.3f} km, but their lines are drawn {drawn_km:,.3f} km "
            "long. The ledger's were used: check which is right.",
            column=column.name,
            ledger_km=ratios[0] * evidence.drawn_km,
            drawn_km=evidence.drawn_km,
        )
    else:
        message = Message(
            "cross_check.drawn_length_used",
            "The lengths in {column!r} add up to {ledger:,.3f}, but their lines are drawn {drawn_km:,.3f} km long. "
            "The drawn ones were used: to use the ledger's, set `length`.",
            column=column.name,
            ledger=evidence.ledger_length,
            drawn_km=evidence.drawn_km,
        )
    notices.add(subject, "unlikely", message, warning=True)
