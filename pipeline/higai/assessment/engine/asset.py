"""An asset layer tied to its model: from a batch of features to what the damage step needs."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from higai.inputs.attributes import Binding, Unusable
from higai.inputs.inventories import ZONE_CODE
from higai.models.model import Model
from higai_layers.arrays import Bools, Floats, Ints
from higai_layers.crs import Projection
from higai_layers.grid import Grid
from higai_layers.notices import Notices
from higai_layers.overlay import Pieces, Shapes, ZoneIndex, overlay
from higai_layers.overlay.spread import Spread
from higai_layers.read.layer import Batch
from higai_layers.read.numbers import whole
from higai_layers.read.table import Table

DIMENSIONS = {"point": 0, "line": 1, "polygon": 2}
# Quantities that the geometry gives, and their size in the overlay's metres or square metres.
LENGTH = "length"
MEASURED = {LENGTH: 1000.0, "area": 1.0}
# The tally of classes that a model's tables lack.
COMBINATION = "combination"


@dataclass
class Features:
    """A batch as its model sees it. NaN in `quantity` means that not even that is known."""

    table: Table
    attributes: dict[str, Floats]
    classes: Ints
    quantity: Floats
    located: Bools
    usable: Bools

    def note(
        self, notices: Notices, subject: str, kind: str, message: str, which: Bools, warning: bool = False
    ) -> None:
        rows = self.table.rows[which]
        notices.add(subject, kind, message, warning=warning, count=len(rows), examples=rows)


@dataclass
class Asset:
    name: str
    model: Model
    projection: Projection
    bindings: dict[str, Binding]
    skip_unknown: bool = False
    # Where the quantity is stated and not measured: the binding that holds it, and its size in the model's unit.
    stated: tuple[str, float] | None = None
    dimensions: frozenset[int] = field(default_factory=frozenset)
    spread: Spread | None = None
    is_inventory: bool = False

    @property
    def columns(self) -> list[str]:
        own = {binding.column for binding in self.bindings.values() if binding.column}
        return sorted(own | {ZONE_CODE} if self.spread else own)

    def cut(
        self, batch: Batch, all_grids: Sequence[Sequence[Grid]], zones: Sequence[ZoneIndex], notices: Notices
    ) -> list[Pieces]:
        """The batch's pieces on each set of grids."""
        rows = batch.table.rows
        if self.spread:
            cuts = [self.spread.cut(whole(batch.table.data[ZONE_CODE]), grids, zones) for grids in all_grids]
            bare = rows[cuts[0][1]]
            message = f"{self.spread.weights.label} has no weight in the zone of some rows, so they lie in no cell."
            notices.add(self.name, "no_weight", message, warning=True, count=len(bare), examples=bare)
            return [pieces for pieces, _ in cuts]
        shapes = Shapes.from_wkb(batch.geometry, self.projection)
        wrong = (shapes.dimension >= 0) & ~np.isin(shapes.dimension, list(self.dimensions))
        for found, message in (
            (
                shapes.repaired,
                "Invalid polygons were repaired before measuring; the output keeps them as drawn.",
            ),
            (shapes.mixed, "Of mixed geometry collections, only the parts of highest dimension were used."),
        ):
            notices.add(self.name, "repaired", message, count=len(found), examples=rows[found])
        message = f"Features are not of the geometry that the model takes ({' or '.join(self.model.spec.geometry)})."
        notices.add(self.name, "no_geometry", message, warning=True, count=int(wrong.sum()), examples=rows[wrong])
        shapes = shapes.without(wrong)
        return [overlay(shapes, grids, zones) for grids in all_grids]

    def features(self, table: Table, pieces: Pieces, unusable: Unusable, notices: Notices) -> Features:
        model = self.model
        attributes = {name: binding.read(table) for name, binding in self.bindings.items()}
        located = pieces.size > 0
        if self.stated:
            quantity = attributes[self.stated[0]] * self.stated[1]
        elif model.spec.quantity in MEASURED:
            quantity = np.where(located, pieces.size / MEASURED[model.spec.quantity], np.nan)
        else:
            # With no count given, each point of a multipoint is one item.
            quantity = attributes[model.spec.quantity] * np.where(located & (pieces.dimension == 0), pieces.size, 1)
        classes = model.classes(attributes, len(table))
        known = np.ones(len(table), dtype=bool)
        for name, binding in self.bindings.items():
            if binding.column:
                blank = np.isnan(attributes[name])
                unusable.record(name, whole(table.data[binding.column]), blank, quantity, table)
                known &= ~blank
        gap = known & ~model.has_coefficients[classes]
        if gap.any():
            first, *others = model.class_labels(classes).values()
            unusable.record(COMBINATION, sum((" + " + labels for labels in others), first), gap, quantity, table)
        features = Features(table, attributes, classes, quantity, located, known & ~gap)
        self._note(features, notices)
        if LENGTH in self.bindings:
            drawn_km = np.where(located & (pieces.dimension == 1), pieces.size / MEASURED[LENGTH], np.nan)
            odd = (np.abs(quantity - drawn_km) > 0.01) & ((quantity > 2 * drawn_km) | (drawn_km > 2 * quantity))
            message = "The stated length is over twice, or under half, the drawn one. Check `length.unit`."
            features.note(notices, self.name, "unlikely", message, odd, warning=True)
        return features

    def _note(self, features: Features, notices: Notices) -> None:
        message = "Features with missing, empty, zero-length or unusable geometry were not assessed."
        features.note(notices, self.name, "no_geometry", message, ~features.located, warning=True)
        message = "The quantity of some features is unknown, so it is in no total, not even in `unassessed`."
        features.note(notices, self.name, "no_quantity", message, np.isnan(features.quantity), warning=True)
        for note, which in self.model.assumed(features.attributes, len(features.table)).items():
            features.note(notices, self.name, "assumed", note, which)
        for name, binding in self.bindings.items():
            if binding.spec.likely:
                least, most = binding.spec.likely
                odd = (features.attributes[name] < least) | (features.attributes[name] > most)
                message = f"{name} lies outside {least:g} to {most:g}, which is unlikely. Check its unit."
                features.note(notices, self.name, "unlikely", message, odd, warning=True)
