"""The people in each zone: from a column of the zone layer, tables of zones, or a mesh."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from pydantic import model_validator

from higai.inputs import census
from higai.inputs.amount_coverage import NEGLIGIBLE_SHARE, Coverage
from higai.inputs.head_counts import note_other_amount
from higai.inputs.surface_spec import file_names, is_raster, refuse_idle_keys
from higai.inputs.surfaces import ColumnValues
from higai.inputs.weights import Amounts, WeightsSpec, read_amounts
from higai.inputs.zones import NO_ZONE, ZoneSource, match_zones, nested_rows
from higai_layers.accounts import Fate
from higai_layers.arrays import Bools, Floats, Ints, sum_by
from higai_layers.errors import InputError
from higai_layers.messages import Message, at, sentences
from higai_layers.read.cells.raster import RasterValues
from higai_layers.read.features import open_table
from higai_layers.read.names import fold, matching_columns
from higai_layers.read.source import ReadContext
from higai_layers.read.table import Table
from higai_layers.read.units import stated_unit
from higai_layers.surface import Surface

# People lost to the sea are mentioned from this many, and warned of from this share.
_NOTED_PEOPLE = 0.5
_WARNED_SHARE = 0.02
# No more areas than this have equal populations by chance.
_MOST_EQUAL_AREAS = 3


class PopulationSpec(WeightsSpec):
    zone_code: str | None = None

    @model_validator(mode="after")
    def _no_keys_of_a_mesh(self) -> "PopulationSpec":
        idle = self.given_keys & {"band", "code", "crs", "mesh"}
        if self.zone_code is not None and idle:
            raise InputError(
                Message("people.idle_key", "`{key}` has no effect beside `zone_code`. Remove one.", key=min(idle))
            )
        return self


class _HeadCounts(Amounts):
    def read_column(self, table: Table, column: str) -> ColumnValues:
        self._note_unit(table, column)
        return super().read_column(table, column)

    def of_zones(self, table: Table, column: str) -> Floats:
        """Each row's people. Those of a secret area are unknown."""
        column = table.name(column)
        self._note_unit(table, column)
        table, is_secret = census.without_marks(table, column)
        message = Message(
            "people.secret",
            "The census keeps the people of some areas secret, and counts them in another. Theirs are unknown.",
        )
        self.notices.add(table.label, "assumed", message, count=int(is_secret.sum()), examples=table.rows[is_secret])
        people = self.without_marks(table.numbers(column))
        fault = Message("people.negative", "{cell} is negative. Give 0 or more people, or a blank for unknown.")
        table.refuse(people < 0, column, fault)
        return people

    def _note_unit(self, table: Table, column: str) -> None:
        note_other_amount(column, stated_unit(column, table.units), table.label, self.notices)

    def checked_raster(self, raster: RasterValues) -> Surface:
        note_other_amount(raster.name, raster.unit, raster.label, self.notices)
        return raster


def _part_code(text: str, zone_code: str) -> str:
    """A row's code, or a blank if that only spells the zone's own name or code, with or without a check digit."""
    code = fold(text).removesuffix(".0").lstrip("0")
    own = fold(zone_code).lstrip("0")
    is_own = not code.isdecimal() or code.startswith(own) or own.startswith(code)
    return "" if is_own else code


def _people_of_cities(polygons: pd.DataFrame) -> pd.Series:
    """The sum of each city's wards, unknown if any is. A number that all of a ward's polygons repeat counts once."""
    by_ward = polygons.groupby(["city", "ward"])["people"]
    is_repeated = by_ward.min() == by_ward.max()
    wards = by_ward.max().where(is_repeated, by_ward.sum(min_count=1))
    has_unknown_ward = wards.isna().groupby("city").any()
    return wards.groupby("city").sum().mask(has_unknown_ward)


@dataclass(frozen=True)
class PeopleReader:
    """Gives the people in each of a layer's zones, NaN where unknown. `subject` heads its notices."""

    source: ZoneSource
    reading: ReadContext
    subject: str

    @property
    def _zone_count(self) -> int:
        return len(self.source.zones.codes)

    def _head_counts(self, nodata: float | None = None) -> _HeadCounts:
        return _HeadCounts("population", nodata=nodata, notices=self.reading.notices)

    def _note_zones(self, kind: str, message: Message, which: Bools, *, warning: bool) -> None:
        codes = np.array(self.source.zones.codes)[which]
        self.reading.notices.add(self.subject, kind, message, warning=warning, count=len(codes), examples=codes)

    def from_zone_layer(self, column: str) -> Floats:
        """Each zone of several polygons either repeats its total in them, or gives each its own part."""
        layer = self.source.layer
        code_column = self.source.code_column
        area_columns = matching_columns(layer.columns, census.AREA_COLUMNS)
        table = layer.whole(list({layer.name(code_column), layer.name(column), *area_columns})).table
        codes = pd.Series(table.texts(code_column), dtype=object).str.strip()
        zone = pd.Index(self.source.zones.codes).get_indexer(codes)
        people = self._head_counts().of_zones(table, column)
        totals = self._from_polygons(zone, census.area_numbers(table, area_columns), people, column)
        cities = codes.map(self.source.zones.city_of_ward)
        if cities.isna().all():
            return totals
        of_cities = _people_of_cities(pd.DataFrame({"city": cities, "ward": codes, "people": people}))
        return np.fmax(totals, of_cities.reindex(self.source.zones.codes).to_numpy(float))

    def _from_polygons(self, zone: Ints, area: Ints, people: Floats, column: str) -> Floats:
        """`area` numbers the census areas that the polygons belong to."""
        is_peopled = people > 0
        by_zone = pd.Series(people[is_peopled]).groupby(zone[is_peopled])
        parts = by_zone.agg(["count", "min", "max"]).reindex(range(self._zone_count))
        is_repeated = ((parts["count"] > 1) & (parts["min"] == parts["max"])).to_numpy()
        has_parts = (parts["min"] < parts["max"]).to_numpy()
        lacks_part = has_parts & np.isin(np.arange(self._zone_count), zone[np.isnan(people)])

        area_counts = pd.Series(area[is_peopled]).groupby(zone[is_peopled]).nunique().reindex(parts.index).to_numpy()
        spans_areas = is_repeated & (area_counts > 1)
        # The census's own column holds each area's own people; another may be a total that was joined to them all.
        are_equal_parts = spans_areas & (area_counts <= _MOST_EQUAL_AREAS) & census.is_own_population(column)
        message = Message(
            "people.equal_areas",
            "{column!r} is the same in different census areas of a zone, and was added up. "
            "Check that each holds only its own people.",
            column=column,
        )
        self._note_zones("assumed", message, are_equal_parts, warning=True)
        message = Message(
            "people.repeated", "{column!r} is the same in all polygons of a zone, and was counted once.", column=column
        )
        # Where other zones hold parts, these may be parts that happen to be equal.
        is_counted_once = is_repeated & ~are_equal_parts
        is_doubtful = has_parts.any() or (spans_areas & is_counted_once).any()
        self._note_zones("assumed", message, is_counted_once, warning=bool(is_doubtful))
        message = Message(
            "people.added_up",
            "{column!r} differs among the polygons of a zone, and was added up. "
            "Check that each holds only its own people.",
            column=column,
        )
        self._note_zones("assumed", message, has_parts & ~lacks_part, warning=True)
        message = Message(
            "people.part_unknown",
            "{column!r} differs among the polygons of a zone and is blank in some, so its population is unknown.",
            column=column,
        )
        self._note_zones("no_quantity", message, lacks_part, warning=True)
        repeated_totals = parts["max"] * np.where(are_equal_parts, area_counts, 1)
        totals = np.where(is_repeated, repeated_totals, self._sum_by_zone(zone, people))
        return np.where(lacks_part, np.nan, totals)

    def from_file(self, spec: PopulationSpec, folder: Path, place: str) -> Floats:
        counts = self._head_counts(spec.nodata)
        if spec.zone_code is None:
            return self._from_mesh(read_amounts(spec, counts, folder, place, self.reading), place)
        sources = spec.sources(folder, place, self.reading.notices)
        if any(is_raster(source) for source in sources):
            fault = Message("people.zones_of_raster", "a raster has no column of zone codes. Remove `zone_code`.")
            raise InputError(at(place, fault))
        if spec.column is None:
            raise InputError(at(place, Message("people.no_column", "`column` is required. Name the column of people.")))
        refuse_idle_keys(sources, spec.given_keys, file_names(sources), place)
        people = np.full(self._zone_count, np.nan)
        for source in sources:
            table = open_table(source, self.reading, [spec.zone_code, spec.column])
            found = self._from_table(table, spec.zone_code, counts.of_zones(table, spec.column), earlier=people)
            people = np.fmax(people, found)
        return people

    def _from_table(self, table: Table, code_column: str, people: Floats, earlier: Floats) -> Floats:
        """`people` are by row. `earlier` is what the files before this one gave each zone."""
        zone = match_zones(table, code_column, self.source.zones)
        is_matched = zone != NO_ZONE
        self._refuse_zones_twice(table, code_column, zone)
        # A city whose wards were merged has a row for each, and is unknown if any of them is.
        totals = self._sum_by_zone(zone, people)
        totals[zone[is_matched & np.isnan(people)]] = np.nan
        has_value = is_matched & ~np.isnan(totals[zone])
        is_repeated = has_value & ~np.isnan(earlier[zone])
        fault = Message(
            "people.zone_in_two_files", "{cell} has another number of people in an earlier file. Keep one of the two."
        )
        table.refuse(is_repeated & (totals[zone] != earlier[zone]), code_column, fault)

        is_nested = nested_rows(table, code_column, zone)
        is_outside = ~is_matched & ~is_nested
        table.claim(Fate.USED, has_value & ~is_repeated)
        table.claim(Fate.REPEATED, is_repeated)
        table.claim(Fate.NO_VALUE, is_matched & ~has_value)
        table.claim(Fate.TOTAL_ROW, is_nested)
        table.claim(Fate.OUTSIDE, is_outside)
        message = Message("people.unmatched_rows", "Rows of {file} match no zone, and were left out.", file=table.label)
        left_out = table.rows[is_outside]
        self.reading.notices.add(self.subject, "outside", message, count=len(left_out), examples=left_out)
        return totals

    def _refuse_zones_twice(self, table: Table, code_column: str, zone: Ints) -> None:
        """Rows may share a zone only under different codes, as a city's wards do."""
        codes = self.source.zones.codes
        texts = table.texts(code_column)
        parts = [_part_code(text, codes[number]) for text, number in zip(texts, zone, strict=True)]
        is_second = pd.DataFrame({"zone": zone, "part": parts}).duplicated().to_numpy() & (zone != NO_ZONE)
        table.refuse(is_second, code_column, Message("people.zone_twice", "{cell} repeats a zone. Give each one row."))

    def _from_mesh(self, surface: Surface, place: str) -> Floats:
        coverage = Coverage.of(surface, self.source.zones.geometry)
        lost = coverage.touched_amount - np.nansum(coverage.amounts)
        if lost >= _NOTED_PEOPLE:
            message = Message(
                "people.outside",
                "{people:,.0f} people of cells on the coast or the outer border fall outside all zones, "
                "and were left out.",
                people=lost,
            )
            is_many = bool(lost > _WARNED_SHARE * coverage.touched_amount)
            self.reading.notices.add(self.subject, "outside", message, warning=is_many)
        return self._where_covered(coverage.amounts, coverage, place)

    def _where_covered(self, people: Floats, coverage: Coverage, place: str) -> Floats:
        """A part of a zone's people does not pass for the whole."""
        is_unknown = coverage.missing_share > NEGLIGIBLE_SHARE
        fault = Message(
            "people.not_covered",
            "{file} does not cover the whole of some zones, so their population is unknown.",
            file=coverage.surface.label,
        )
        message = sentences(fault, coverage.cause(is_unknown))
        known_people = np.where(is_unknown, np.nan, people)
        if (people > 0).any() and not (known_people > 0).any():
            raise InputError(at(place, message))
        # A zone that the file misses altogether matters only if it has assets, and is warned of then.
        is_partly_covered = is_unknown & ~np.isnan(people)
        self._note_zones("no_quantity", message, is_unknown, warning=bool(is_partly_covered.any()))

        is_nearly_covered = (coverage.missing_share > 0) & ~is_unknown
        remark = Message(
            "people.nearly_covered",
            "{file} misses up to {share:.0%} of some zones. That part was taken as empty.",
            file=coverage.surface.label,
            share=NEGLIGIBLE_SHARE,
        )
        message = sentences(remark, coverage.cause(is_nearly_covered))
        self._note_zones("assumed", message, is_nearly_covered, warning=False)
        return known_people

    def _sum_by_zone(self, zone: Ints, people: Floats) -> Floats:
        """Unknown where a zone has no value at all."""
        known = (zone != NO_ZONE) & ~np.isnan(people)
        has_value = np.bincount(zone[known], minlength=self._zone_count) > 0
        sums = sum_by(zone[known], people[known], self._zone_count)
        return np.where(has_value, sums, np.nan)
