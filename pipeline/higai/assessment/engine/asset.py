"""An asset layer tied to its model: from a batch of features to what the damage step needs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from higai.assessment.engine.geometry import DIMENSIONS, Drawn, read_geometry
from higai.assessment.engine.stage import FeatureNotes
from higai.inputs.attributes import Binding, assumed_readings, read_attributes
from higai.inputs.buildings import Positions
from higai.inputs.cross_checks import LengthColumn
from higai.inputs.inventories import ZONE_CODE
from higai.inputs.unusable import Unusable
from higai.models.model import Model
from higai.recognition import recognise
from higai_layers.arrays import Bools, Floats, Ints
from higai_layers.crs import Projection
from higai_layers.grid import Grid
from higai_layers.messages import Message
from higai_layers.overlay import Pieces, ZoneIndex, overlay_within
from higai_layers.overlay.spread import Spread
from higai_layers.read.layer import Batch
from higai_layers.read.numbers import whole
from higai_layers.read.table import Table

LENGTH = "length"
# Quantities that the geometry gives, and their size in the overlay's metres or square metres.
MEASURED = {LENGTH: 1000.0, "area": 1.0}
# The tally of classes that a model's tables lack.
COMBINATION = "combination"
# A ledger's length is doubted if it differs from the drawn one by both of these.
_ODD_LENGTH_KM = 0.01
_ODD_LENGTH_RATIO = 2


class Cut(NamedTuple):
    """A batch's pieces on each set of grids. `drawn` is None where the user's geometry did not place them."""

    pieces: list[Pieces]
    drawn: Drawn | None


class StatedQuantity(NamedTuple):
    """The field that holds a quantity, and the size of its unit in the model's."""

    field: str
    factor: float


@dataclass
class Features:
    """A batch as its model sees it. NaN in `quantity` means that not even that is known."""

    table: Table
    attributes: dict[str, Floats]
    classes: Ints
    quantity: Floats
    # Whether each has a usable geometry, and whether it has usable attributes.
    located: Bools
    usable: Bools

    @property
    def assessable(self) -> Bools:
        return self.usable & self.located


@dataclass(frozen=True)
class Asset:
    name: str
    model: Model
    projection: Projection
    bindings: dict[str, Binding]
    # The kinds of geometry that it takes.
    geometries: Sequence[str]
    skip_unknown: bool
    is_inventory: bool
    # None where the quantity is measured or counted from the geometry.
    stated: StatedQuantity | None
    spread: Spread | None
    # Where the quantities lie, if that is not where the features are drawn.
    positions: Positions | None
    length_column: LengthColumn | None

    @property
    def columns(self) -> list[str]:
        """Those of its layer that the assessment reads."""
        columns = {binding.column for binding in self.bindings.values() if binding.column}
        if self.spread:
            columns.add(ZONE_CODE)
        if self.length_column:
            columns.add(self.length_column.name)
        return sorted(columns)

    def cut(
        self,
        batch: Batch,
        grid_sets: Sequence[Sequence[Grid]],
        zones: Sequence[ZoneIndex],
        notes: FeatureNotes,
        most_pieces: int,
    ) -> Cut:
        if self.spread:
            return Cut(_spread_out(self.spread, batch, grid_sets, zones, notes, most_pieces), drawn=None)
        if self.positions:
            drawn = read_geometry(self.positions.of(batch.table.rows), Projection(), self.geometries, notes)
        else:
            drawn = read_geometry(batch.geometry, self.projection, self.geometries, notes)
        pieces = [overlay_within(drawn.shapes, grids, zones, most_pieces) for grids in grid_sets]
        is_as_drawn = not self.positions and not self.is_inventory
        return Cut(pieces, drawn if is_as_drawn else None)

    def features(self, table: Table, pieces: Pieces, unusable: Unusable, notes: FeatureNotes) -> Features:
        attributes = read_attributes(self.bindings, table)
        located = pieces.size > 0
        quantity = self._quantity(attributes, pieces, located)
        classes = self.model.classes(attributes, len(table))

        known = unusable.record_unknowns(self.bindings, attributes, quantity, table)
        lacks_coefficient = known & ~self.model.has_coefficients[classes]
        if lacks_coefficient.any():
            combinations, *further_labels = self.model.class_labels(classes).values()
            for labels in further_labels:
                combinations = combinations + " + " + labels
            unusable.record(COMBINATION, combinations, lacks_coefficient, quantity, table)

        features = Features(table, attributes, classes, quantity, located, usable=known & ~lacks_coefficient)
        self._note_doubts(features, notes)
        if LENGTH in self.bindings:
            _note_odd_lengths(features, pieces, notes)
        return features

    def _quantity(self, attributes: dict[str, Floats], pieces: Pieces, located: Bools) -> Floats:
        if self.stated:
            return attributes[self.stated.field] * self.stated.factor
        name = self.model.spec.quantity
        if name in MEASURED:
            return np.where(located, pieces.size / MEASURED[name], np.nan)
        if self.model.spec.weights_per:
            # A size, such as floor area, is that of the whole feature, however many points it is drawn as.
            return attributes[name]
        # With no count given, each point of a multipoint is one item.
        is_points = located & (pieces.dimension == DIMENSIONS["point"])
        return attributes[name] * np.where(is_points, pieces.size, 1)

    def _note_doubts(self, features: Features, notes: FeatureNotes) -> None:
        message = Message(
            "asset.no_geometry", "Features with missing, empty, zero-length or unusable geometry were not assessed."
        )
        notes.warn("no_geometry", message, ~features.located)
        message = Message(
            "asset.uncounted",
            "The quantity of some features is unknown, so it is in no total, not even in `unassessed`. "
            "The column `uncounted` says where they are.",
        )
        notes.warn("no_quantity", message, np.isnan(features.quantity))
        for assumption, which in self.model.assumed(features.attributes, len(features.table)).items():
            notes.note("assumed", recognise(assumption), which)
        for note, which in assumed_readings(self.bindings, features.table).items():
            notes.note("assumed", note, which)
        for name, binding in self.bindings.items():
            if binding.spec.likely:
                _note_unlikely_values(name, binding.spec.likely, features.attributes[name], notes)


def _spread_out(
    spread: Spread,
    batch: Batch,
    grid_sets: Sequence[Sequence[Grid]],
    zones: Sequence[ZoneIndex],
    notes: FeatureNotes,
    most_pieces: int,
) -> list[Pieces]:
    codes = whole(batch.table.data[ZONE_CODE])
    cuts = [spread.cut(codes, grids, zones, most_pieces) for grids in grid_sets]
    _, is_weightless = cuts[0]
    message = Message(
        "asset.no_weight",
        "{file} has no weight in the zone of some rows, so they lie in no cell.",
        file=spread.weights.label,
    )
    notes.warn("no_weight", message, is_weightless)
    return [pieces for pieces, _ in cuts]


def _note_unlikely_values(name: str, likely: tuple[float, float], values: Floats, notes: FeatureNotes) -> None:
    least, most = likely
    message = Message(
        "asset.unlikely_value",
        "{name} lies outside {least:g} to {most:g}, which is unlikely. Check its unit.",
        name=name,
        least=least,
        most=most,
    )
    notes.warn("unlikely", message, (values < least) | (values > most))


def _note_odd_lengths(features: Features, pieces: Pieces, notes: FeatureNotes) -> None:
    is_line = features.located & (pieces.dimension == DIMENSIONS["line"])
    drawn_km = np.where(is_line, pieces.size / MEASURED[LENGTH], np.nan)
    stated_km = features.quantity
    is_far = np.abs(stated_km - drawn_km) > _ODD_LENGTH_KM
    is_out_of_proportion = (stated_km > _ODD_LENGTH_RATIO * drawn_km) | (drawn_km > _ODD_LENGTH_RATIO * stated_km)
    message = Message(
        "asset.odd_length", "The stated length is over twice, or under half, the drawn one. Check `length.unit`."
    )
    notes.warn("unlikely", message, is_far & is_out_of_proportion)
