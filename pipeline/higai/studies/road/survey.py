"""The survey of sites: each one's type, categories and closure, with every fault named by its row."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from higai.inputs.attributes import Binding
from higai.inputs.fixed_units import note_multiple_of_money, require_unit
from higai.inputs.study_keys import note_idle_key
from higai.models.fields import allowed_values
from higai.models.schema import FieldSpec
from higai.studies.features import StudyFeatures
from higai.studies.road.chainage import read_chainage_km
from higai.studies.road.columns import CATEGORY_SPELLINGS, IDENTITY_COLUMNS, NUMBER_COLUMNS, TYPE_SPELLINGS, TYPES
from higai.studies.road.sheets import Item, Sheet
from higai_layers.arrays import Array, Bools, Floats
from higai_layers.bounds import Bounds
from higai_layers.errors import InputError, Problems
from higai_layers.messages import Message, at
from higai_layers.read.table import Table

# Table 3.3.2 screens out streams at least this wide, and slopes at most this steep or at least this far from the road.
_WIDE_STREAM_M = 3
_GENTLE_SLOPE_DEG = 10
_DISTANT_SLOPE_M = {"mountainside": 10, "riverside": 5}
# A field whose name ends in one of these is read in that unit.
_FIELD_UNITS = ("m", "km2", "deg")
_MONEY_FIELD = "event_loss"


@dataclass(frozen=True)
class Survey:
    """NaN is a blank, or a figure that the site's type does not use."""

    names: list[str]
    # One of TYPES, or None.
    site_type: Array
    chainage_km: Floats
    passes_screening: Bools
    # By the name of a column in NUMBER_COLUMNS.
    numbers: dict[str, Floats]
    # By type: a row for each site of that type, with the index of its category under each item of the sheet.
    categories: dict[str, Floats]

    def of_type(self, site_type: str) -> Bools:
        return self.site_type == site_type


class _Cells(NamedTuple):
    """The column that feeds a field, and the table that it is in."""

    table: Table
    column: str
    # The place of the key, if the column stands for a constant.
    constant_place: str | None = None

    def refuse(self, faulty: Bools, fault: Message) -> None:
        if self.constant_place is None:
            self.table.refuse(faulty, self.column, fault)
        elif faulty.any():
            constant = self.table.texts(self.column)[0]
            raise InputError(at(self.constant_place, fault.with_parameters(cell=repr(constant))))


class _FieldReader:
    """Collects the faults of all fields. A blank is a fault only at a site that passes the screening, so it waits."""

    def __init__(self, features: StudyFeatures, currency: str) -> None:
        self._features = features
        self._currency = currency
        self._problems = Problems()
        self._blanks: list[tuple[_Cells, Bools]] = []
        # Such as ("columns", "cem").
        self._keys_used: set[tuple[str, str]] = set()

    def read(self, name: str, spec: FieldSpec, sites: Bools, *, is_required: bool = True) -> Floats:
        """The field at these sites, and NaN at the others."""
        values = np.full(len(sites), np.nan)
        if not sites.any():
            return values
        with self._problems.collect():
            cells = self._required_cells(name) if is_required else self._cells(name)
            if cells is None:
                return values
            self._check_unit(name, cells)
            self._keys_used.add(("values", name))
            binding = Binding(spec, cells.column, mapping=self._features.spec.values.get(name, {}))
            values = np.where(sites, binding.read(cells.table), np.nan)
            is_unknown = sites & np.isnan(values)
            is_blank = binding.blanks(cells.table)
            if is_required:
                self._blanks.append((cells, is_unknown & is_blank))
            fault = Message(
                "road.unusable", "{cell} cannot be used. It must be {allowed}.", allowed=allowed_values(spec)
            )
            cells.refuse(is_unknown & ~is_blank, fault)
        return values

    def names(self) -> list[str]:
        """A site with no name goes by its row."""
        row_names = self._features.row_names()
        cells = self._cells("site")
        if cells is None:
            return row_names
        given = cells.table.texts(cells.column)
        return [name or row_name for name, row_name in zip(given, row_names, strict=True)]

    def chainage_km(self) -> Floats:
        cells = self._cells("chainage")
        if cells:
            with self._problems.collect():
                return read_chainage_km(cells.table, cells.column)
        return np.full(len(self._features.table), np.nan)

    def refuse_blanks(self, sites: Bools) -> None:
        fault = Message(
            "road.blank",
            '{cell} is not allowed here. A blank is not a zero or a "no": fill it in, '
            'or set unknown = "skip" to leave the site unassessed.',
        )
        for cells, is_blank in self._blanks:
            with self._problems.collect():
                cells.refuse(is_blank & sites, fault)

    def raise_any(self) -> None:
        self._problems.raise_any()

    def note_idle_keys(self) -> None:
        features = self._features
        spec = features.spec
        given = {"columns": list(spec.columns), "constants": list(spec.constants), "values": list(spec.values)}
        reason = Message("study.idle.field", "No site of this survey reads it.")
        for table, names in given.items():
            for name in names:
                if (table, name) not in self._keys_used:
                    note_idle_key(f"{table}.{name}", reason, features.place, features.notices)

    def _check_unit(self, name: str, cells: _Cells) -> None:
        _, _, ending = name.rpartition("_")
        if ending in _FIELD_UNITS:
            require_unit(cells.table, cells.column, ending)
        if name == _MONEY_FIELD:
            note_multiple_of_money(cells.table, cells.column, self._currency, self._features.notices)

    def _cells(self, name: str) -> _Cells | None:
        table = self._features.table
        constants = self._features.spec.constants
        if name in constants:
            # As a column, so that it is read as a cell is, and only for the types that use it.
            column_of_constant = pa.repeat(str(constants[name]), len(table))
            data = pa.table({name: column_of_constant})
            self._keys_used.add(("constants", name))
            place = f"{self._features.place}.constants.{name}"
            return _Cells(Table(place, data, table.rows, table.row_word), name, place)
        self._keys_used.add(("columns", name))
        column = self._features.binder.column_of(name, IDENTITY_COLUMNS.get(name, ()))
        return None if column is None else _Cells(table, column)

    def _required_cells(self, name: str) -> _Cells:
        cells = self._cells(name)
        if cells is None:
            fault = Message(
                "road.no_column",
                "there is no column {name!r}. Add it, or name it under `columns` or `constants`.",
                name=name,
            )
            raise InputError(at(self._features.table.label, fault))
        return cells


def read_survey(features: StudyFeatures, sheets: dict[str, Sheet], currency: str) -> Survey:
    features.binder.require_known(_field_names(sheets.values()))
    reader = _FieldReader(features, currency)
    site_type = _read_types(reader, len(features.table))
    names = reader.names()
    chainage_km = reader.chainage_km()

    passes_screening = np.ones(len(site_type), dtype=bool)
    categories = {}
    for sheet_type, sheet in sheets.items():
        sites = site_type == sheet_type
        surveyed = {name: reader.read(name, _item_field(item), sites) for name, item in sheet.items.items()}
        passes_screening &= ~_is_screened_out(sheet_type, surveyed)
        by_item = [item.category_of(surveyed[name]) for name, item in sheet.items.items()]
        categories[sheet_type] = np.column_stack(by_item)[sites]

    numbers = {}
    for name, column in NUMBER_COLUMNS.items():
        sites = np.isin(site_type, column.types)
        numbers[name] = reader.read(name, _number_field(column.bounds), sites, is_required=column.is_required)

    if features.spec.unknown == "error":
        reader.refuse_blanks(passes_screening)
    reader.raise_any()
    reader.note_idle_keys()
    return Survey(names, site_type, chainage_km, passes_screening, numbers, categories)


def _field_names(sheets: Iterable[Sheet]) -> list[str]:
    names = [*IDENTITY_COLUMNS, *NUMBER_COLUMNS]
    for sheet in sheets:
        names += [name for name in sheet.items if name not in names]
    return names


def _read_types(reader: _FieldReader, site_count: int) -> Array:
    every_site = np.ones(site_count, dtype=bool)
    field = FieldSpec(keys={name: TYPE_SPELLINGS[name] for name in TYPES})
    index = reader.read("type", field, every_site)
    types_then_unknown = np.array([*TYPES, None], dtype=object)
    return types_then_unknown[np.nan_to_num(index, nan=len(TYPES)).astype(int)]


def _number_field(bounds: Bounds) -> FieldSpec:
    most = bounds.most if np.isfinite(bounds.most) else None
    if bounds.above:
        return FieldSpec(above=bounds.least, max=most)
    return FieldSpec(min=bounds.least, max=most)


def _item_field(item: Item) -> FieldSpec:
    if item.breaks:
        return _number_field(item.bounds)
    return FieldSpec(keys={name: CATEGORY_SPELLINGS[name] for name in item.categories})


def _is_screened_out(site_type: str, surveyed: dict[str, Floats]) -> Bools:
    """A site that lacks the figures is not."""
    if site_type == "stream":
        return surveyed["width_m"] >= _WIDE_STREAM_M
    is_gentle = surveyed["gradient_deg"] <= _GENTLE_SLOPE_DEG
    is_distant = surveyed["distance_m"] >= _DISTANT_SLOPE_M[site_type]
    return is_gentle | is_distant
