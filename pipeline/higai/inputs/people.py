"""The people in each zone: from a column of the zone layer, a table of zones, or a mesh."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from higai.inputs.weights import WeightsSpec, read_weights
from higai.inputs.zones import NO_ZONE, ZoneSource, match_zones
from higai_layers.arrays import Floats, Ints, sum_by
from higai_layers.crs import Projection
from higai_layers.errors import InputError
from higai_layers.messages import Message, at
from higai_layers.overlay import Shapes, overlay
from higai_layers.read.features import open_table
from higai_layers.read.source import ReadContext
from higai_layers.read.table import Table
from higai_layers.surface import Surface, densities_per_m2

# People lost to the sea are mentioned from this many, and warned of from this share.
_NOTED_PEOPLE = 0.5
_WARNED_SHARE = 0.02


class PopulationSpec(WeightsSpec):
    zone_code: str | None = None


@dataclass(frozen=True)
class PeopleReader:
    """Gives the people in each of a layer's zones, NaN where unknown. `subject` heads its notices."""

    source: ZoneSource
    reading: ReadContext
    subject: str

    @property
    def _zone_count(self) -> int:
        return len(self.source.zones.codes)

    def from_zone_layer(self, column: str) -> Floats:
        """A zone of several polygons either repeats its total in each, or gives each its own part."""
        layer = self.source.layer
        code_column = self.source.code_column
        all_codes = self.source.zones.codes
        table = layer.whole([layer.name(name) for name in {code_column, column}]).table
        codes = pd.Series(table.texts(code_column), dtype=object).str.strip()
        zone = pd.Index(all_codes).get_indexer(codes)
        in_a_zone = zone != NO_ZONE
        by_zone = pd.Series(_people(table, column))[in_a_zone].groupby(zone[in_a_zone])

        has_parts = (by_zone.count() > 1) & (by_zone.max() > 0)
        parts_agree = has_parts & (by_zone.nunique() == 1)
        is_repeated = bool(parts_agree.equals(has_parts))
        if is_repeated:
            people = by_zone.max()
            message = Message(
                "people.repeated",
                "{column!r} is the same in all polygons of a zone, and was counted once.",
                column=column,
            )
        else:
            people = by_zone.sum(min_count=1)
            message = Message(
                "people.added_up",
                "{column!r} differs among the polygons of a zone, and was added up. "
                "Check that each holds only its own people.",
                column=column,
            )
        split_codes = [all_codes[number] for number in has_parts.index[has_parts]]
        self.reading.notices.add(
            self.subject, "assumed", message, warning=not is_repeated, count=len(split_codes), examples=split_codes
        )
        return people.reindex(range(self._zone_count)).to_numpy(float)

    def from_file(self, spec: PopulationSpec, folder: Path, place: str) -> Floats:
        if spec.zone_code is None:
            return self._from_mesh(read_weights(spec, folder, place, self.reading))
        if spec.column is None:
            raise InputError(at(place, Message("people.no_column", "`column` is required. Name the column of people.")))
        table = open_table(spec.source(folder, place), self.reading, [spec.zone_code, spec.column])
        return self._from_table(table, spec.zone_code, spec.column)

    def _from_table(self, table: Table, code_column: str, column: str) -> Floats:
        zone = match_zones(table, code_column, self.source.zones)
        people = _people(table, column)
        unmatched = zone == NO_ZONE
        repeated = pd.Series(zone).duplicated().to_numpy() & ~unmatched
        table.refuse(repeated, code_column, Message("people.zone_twice", "{cell} repeats a zone. Give each one row."))
        message = Message("people.unmatched_rows", "Rows of {file} match no zone, and were left out.", file=table.label)
        left_out = table.rows[unmatched]
        self.reading.notices.add(self.subject, "outside", message, count=len(left_out), examples=left_out)
        return self._sum_by_zone(zone, people)

    def _from_mesh(self, surface: Surface) -> Floats:
        outlines = Shapes.from_wkb(self.source.zones.geometry, Projection())
        pieces = overlay(outlines, [surface.grid], [])
        (cells,) = pieces.cell_keys
        density_per_m2 = densities_per_m2(surface, cells)[pieces.cell]
        people = density_per_m2 * pieces.share * pieces.size[pieces.feature]

        in_touched_cells = np.nansum(surface.at(cells))
        lost = in_touched_cells - np.nansum(people)
        if lost >= _NOTED_PEOPLE:
            message = Message(
                "people.outside",
                "{people:,.0f} people of cells on the coast or the outer border fall outside all zones, "
                "and were left out.",
                people=lost,
            )
            is_many = bool(lost > _WARNED_SHARE * in_touched_cells)
            self.reading.notices.add(self.subject, "outside", message, warning=is_many)
        return self._sum_by_zone(pieces.feature, people)

    def _sum_by_zone(self, zone: Ints, people: Floats) -> Floats:
        """Unknown where a zone has no value at all."""
        known = (zone != NO_ZONE) & ~np.isnan(people)
        has_value = np.bincount(zone[known], minlength=self._zone_count) > 0
        sums = sum_by(zone[known], people[known], self._zone_count)
        return np.where(has_value, sums, np.nan)


def _people(table: Table, column: str) -> Floats:
    people = table.numbers(column)
    fault = Message("people.negative", "{cell} is negative. Give 0 or more people, or a blank for unknown.")
    table.refuse(people < 0, column, fault)
    return people
