"""The pipes of a sewer study: their classes, their lengths, and their pieces in each zone."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import shapely

from higai.inputs.attributes import FeaturesSpec
from higai.inputs.cross_checks import IMPOSSIBLE_STEP, IMPOSSIBLE_STEP_M
from higai.inputs.unusable import Gap
from higai.inputs.zones import open_zones
from higai.models.schema import FieldSpec
from higai.studies.cross_checks import check_drawn
from higai.studies.features import StudyFeatures, read_features
from higai.studies.protocol import StudyContext
from higai.studies.sewer.ledger_lengths import compare_lengths
from higai.studies.sewer.spec import SewerSpec
from higai_layers.accounts import Fate
from higai_layers.arrays import Bools, Floats, Ints
from higai_layers.crs import JGD2011, Projection
from higai_layers.errors import InputError
from higai_layers.messages import Message, at, listing, plural
from higai_layers.overlay import Pieces, Shapes, overlay
from higai_layers.overlay.inspection import longest_steps_m
from higai_layers.overlay.shapes import to_geometries
from higai_layers.read.table import Table
from higai_layers.read.zones import Zones
from higai_layers.wkb import LINE_DIMENSION

# As an index, it picks what is appended after the last class.
NO_CLASS = -1
_DIAMETER = FieldSpec(above=0, affixes=["φ", "Φ", "mm", "A"], column_names=["口径", "管径", "管径名", "呼び径"])


@dataclass(frozen=True)
class Network:
    """`class_index` is each pipe's class, or NO_CLASS if it cannot be assessed."""

    features: StudyFeatures
    pieces: Pieces
    class_index: Ints
    zones: Zones | None
    # The zone of each feature that has a position but no length.
    zones_of_unmeasured: Ints
    is_classed_by_diameter: bool

    @property
    def length_m(self) -> Floats:
        return self.pieces.size

    @property
    def is_assessed(self) -> Bools:
        return self.class_index != NO_CLASS


def read_network(spec: SewerSpec, pipes: FeaturesSpec, context: StudyContext) -> Network:
    features = read_features(pipes, "pipes", context, hints=["class", "diameter_mm"])
    zones = None
    if spec.zones:
        zones = open_zones(spec.zones, context.folder, context.place("zones"), context.reading).zones
    is_stray = _has_impossible_step(features)
    pieces = _cut_by_zone(features, is_stray, zones)
    is_classed_by_diameter = not _has_class_field(features)
    if is_classed_by_diameter:
        class_index = _classes_by_diameter(spec, features, context)
    else:
        class_index = _classes_as_stated(spec, features)

    no_length = pieces.size == 0
    class_index[no_length] = NO_CLASS
    rows = features.table.rows[no_length & ~is_stray]
    message = Message("sewer.not_lines", "Features that are not lines of some length were not assessed.")
    context.notices.add("pipes", "no_geometry", message, warning=True, count=len(rows), examples=rows)

    zones_of_unmeasured = _zones_of(features, no_length, zones)
    network = Network(features, pieces, class_index, zones, zones_of_unmeasured, is_classed_by_diameter)
    if not network.is_assessed.any():
        fault = Message("sewer.no_pipes", "no feature is a line with a known class. Check the layer and `columns`.")
        raise InputError(at(features.table.label, fault))
    length_m = np.where(no_length, np.nan, pieces.size)
    features.claim(Fate.USED, network.is_assessed, length_m)
    features.claim(Fate.UNASSESSED, ~network.is_assessed & ~no_length, length_m)
    features.claim(Fate.NO_POSITION, no_length, length_m)
    check_drawn(features, pieces, [class_index.astype(np.float64)])
    compare_lengths(features.table, length_m, context.notices)
    return network


def _zones_of(features: StudyFeatures, which: Bools, zones: Zones | None) -> Ints:
    """Each by its centre. One with no geometry is left out."""
    if zones is None or not which.any():
        return np.empty(0, dtype=np.int64)
    geometries = to_geometries(features.batch.take(which).geometry)
    centres = pa.array(shapely.to_wkb(shapely.centroid(geometries)), pa.large_binary())
    shapes = Shapes.from_wkb(centres, Projection.of(features.crs or JGD2011))
    pieces = overlay(shapes, grids=[], zones=[zones.index])
    has_position = pieces.size[pieces.feature] > 0
    return pieces.zones[0][has_position]


def _has_impossible_step(features: StudyFeatures) -> Bools:
    """With a warning of those that do."""
    is_stray = longest_steps_m(features.shapes, IMPOSSIBLE_STEP_M) > 0
    rows = features.table.rows[is_stray]
    features.notices.add("pipes", "no_geometry", IMPOSSIBLE_STEP, warning=True, count=len(rows), examples=rows)
    return is_stray


def _cut_by_zone(features: StudyFeatures, is_stray: Bools, zones: Zones | None) -> Pieces:
    shapes = features.shapes
    lines = shapes.without(is_stray | (shapes.dimension != LINE_DIMENSION))
    return overlay(lines, grids=[], zones=[zones.index] if zones else [])


def _has_class_field(features: StudyFeatures) -> bool:
    """A column that is merely called `class` gives way to a diameter that the user has named."""
    if features.is_stated("class"):
        return True
    return bool(features.table.optional("class")) and "diameter_mm" not in features.spec.columns


def _classes_as_stated(spec: SewerSpec, features: StudyFeatures) -> Ints:
    field = FieldSpec(keys={name: [] for name in spec.classes})
    found = features.read({"class": field})["class"]
    return np.nan_to_num(found, nan=NO_CLASS).astype(np.int64)


def _classes_by_diameter(spec: SewerSpec, features: StudyFeatures, context: StudyContext) -> Ints:
    diameter_mm = features.read({"diameter_mm": _DIAMETER}, units={"diameter_mm": "mm"})["diameter_mm"]
    class_index = np.full(len(diameter_mm), NO_CLASS)
    for index, (name, pipe_class) in enumerate(spec.classes.items()):
        if pipe_class.diameters_mm is None:
            continue
        from_mm, under_mm = pipe_class.diameters_mm
        members = (diameter_mm >= from_mm) & (diameter_mm < under_mm)
        if (class_index[members] != NO_CLASS).any():
            fault = Message("sewer.diameters_overlap", "its `diameters_mm` overlap another class's. Part them.")
            raise InputError(at(context.place(f"classes.{name}"), fault))
        class_index[members] = index

    in_no_class = (class_index == NO_CLASS) & ~np.isnan(diameter_mm)
    if in_no_class.any():
        features.settle([_diameter_gap(features.table.take(in_no_class), diameter_mm[in_no_class])])
    return class_index


def _diameter_gap(pipes: Table, diameter_mm: Floats) -> Gap:
    sizes = listing(f"{size_mm:g}" for size_mm in np.unique(diameter_mm))
    count = plural("count.pipes", "{count:,} pipe", "{count:,} pipes", count=len(pipes))
    first = pipes.row_name(pipes.rows[0])
    error = Message(
        "sewer.diameters_error",
        "diameters of {sizes} mm ({pipes}, first: {row}) are in no class's `diameters_mm`. "
        'Correct them, or set unknown = "skip".',
        sizes=sizes,
        pipes=count,
        row=first,
    )
    notice = Message(
        "sewer.diameters_skipped",
        "Not assessed: diameters of {sizes} mm ({pipes}, first: {row}) are in no class's `diameters_mm`.",
        sizes=sizes,
        pipes=count,
        row=first,
    )
    return Gap(error, notice, len(pipes), pipes.rows.tolist())
