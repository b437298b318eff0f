"""The people in each zone: from a column of the zone layer, a table of zones, or a mesh."""

from pathlib import Path

import numpy as np
import pandas as pd

from higai.assessment.spec import PopulationSpec
from higai.inputs.inventories import match_zones, read_weights
from higai_layers.arrays import Floats, Ints, sum_by
from higai_layers.crs import Projection
from higai_layers.errors import InputError
from higai_layers.notices import Notices
from higai_layers.overlay import Shapes, overlay
from higai_layers.read.features import open_table
from higai_layers.read.layer import Layer
from higai_layers.read.source import ReadContext
from higai_layers.read.table import Table
from higai_layers.read.zones import Zones
from higai_layers.surface import Surface, densities_per_m2

_SUBJECT = "outage"


def from_zone_layer(layer: Layer, code: str, column: str, zones: Zones, notices: Notices) -> Floats:
    """A zone of several polygons either repeats its total in each, or gives each its own part."""
    table = layer.whole([layer.name(name) for name in {code, column}]).table
    zone = pd.Index(zones.codes).get_indexer(pd.Series(table.texts(code), dtype=object).str.strip())
    by_zone = pd.Series(_people(table, column))[zone >= 0].groupby(zone[zone >= 0])
    several = (by_zone.count() > 1) & (by_zone.max() > 0)
    repeated = several & (by_zone.nunique() == 1)
    once = bool(repeated.equals(several))
    message = f"{column!r} is the same in all polygons of a zone, and was counted once."
    if not once:
        message = (
            f"{column!r} differs among the polygons of a zone, and was added up. Check that each holds only "
            "its own people."
        )
    codes = [zones.codes[number] for number in several.index[several]]
    notices.add(_SUBJECT, "assumed", message, warning=not once, count=len(codes), examples=codes)
    people = by_zone.max() if once else by_zone.sum(min_count=1)
    return people.reindex(range(len(zones.codes))).to_numpy(float)


def from_file(spec: PopulationSpec, folder: Path, where: str, zones: Zones, reading: ReadContext) -> Floats:
    if spec.zone_code is None:
        return _from_mesh(read_weights(spec, folder, where, reading), zones, reading.notices)
    if spec.column is None:
        raise InputError(f"{where}: `column` is required. Name the column of people.")
    table = open_table(spec.source(folder, where), reading, [spec.zone_code, spec.column])
    zone, people = match_zones(table, spec.zone_code, zones), _people(table, spec.column)
    table.refuse(
        (zone >= 0) & pd.Series(zone).duplicated().to_numpy(), spec.zone_code, "repeats a zone", "Give each one row."
    )
    message = f"Rows of {table.label} match no zone, and were left out."
    reading.notices.add(_SUBJECT, "outside", message, count=int((zone < 0).sum()), examples=table.rows[zone < 0])
    return _by_zone(zone, people, len(zones.codes))


def _people(table: Table, column: str) -> Floats:
    people = table.numbers(column)
    table.refuse(people < 0, column, "is negative", "Give 0 or more people, or a blank for unknown.")
    return people


def _by_zone(zone: Ints, people: Floats, count: int) -> Floats:
    """Unknown where a zone has no value at all."""
    known = (zone >= 0) & ~np.isnan(people)
    return np.where(np.bincount(zone[known], minlength=count) > 0, sum_by(zone[known], people[known], count), np.nan)


def _from_mesh(surface: Surface, zones: Zones, notices: Notices) -> Floats:
    pieces = overlay(Shapes.from_wkb(zones.geometry, Projection()), [surface.grid], [])
    (keys,) = pieces.cell_keys
    people = surface.at(keys)
    held = densities_per_m2(surface, keys)[pieces.cell] * pieces.share * pieces.size[pieces.feature]
    if (beyond := np.nansum(people) - np.nansum(held)) >= 0.5:
        message = (
            f"{beyond:,.0f} people of cells on the coast or the outer border fall outside all zones, and were left out."
        )
        notices.add(_SUBJECT, "outside", message, warning=bool(beyond > 0.02 * np.nansum(people)))
    return _by_zone(pieces.feature, held, len(zones.codes))
