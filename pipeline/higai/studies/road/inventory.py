"""The survey of sites: each one's type, categories and closure, with every fault named by its row."""

from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from higai.models.fields import allowed_values, read_field
from higai.models.schema import FieldSpec
from higai.studies.features import StudyFeatures
from higai.studies.road.chainage import read_chainage_km
from higai.studies.road.sheets import SPELLINGS, TYPES, Item, Sheet
from higai_layers.arrays import Bools, Floats
from higai_layers.errors import InputError, Problems, suggest
from higai_layers.read.numbers import is_blank, tidy
from higai_layers.read.table import Table

# Columns besides the sheets' items: label, Japanese label, least and greatest value, and the types that use them.
_SCORED = ("mountainside", "stream", "riverside")
NUMBERS = {
    "cem": ("CEM: 1 with no works, 0 with perfect ones", "対策工の効果係数 (対策なしは 1)", (0, 1), tuple(TYPES)),
    "full_width_m": ("Length closed across the full width (m)", "全幅員閉塞の延長 (m)", (0, np.inf), _SCORED),
    "partial_width_m": ("Length closed in part (m)", "部分閉塞の延長 (m)", (0, np.inf), _SCORED),
    "return_period_years": ("Return period of the event (years)", "災害の再現期間 (年)", (1e-9, np.inf), ("event",)),
    "event_loss": ("Loss in the event", "災害の損失額", (0, np.inf), ("event",)),
    "closures": ("Closures on record before any works", "対策前の閉塞回数", (0, np.inf), _SCORED),
    "record_years": ("Years of that record", "記録の年数", (1e-9, np.inf), _SCORED),
}
_OPTIONAL = ("closures", "record_years")
_TYPE_SPELLINGS = {
    "mountainside": ["mountainside slope"],
    "stream": ["crossing stream", "横断溪流"],
    "riverside": ["riverside slope"],
    "event": [],
}
_NAMES = {
    "site": ("箇所", "箇所番号", "id", "name"),
    "type": ("斜面タイプ", "slope type"),
    "chainage": ("距離程", "距離標", "station"),
}


@dataclass
class Survey:
    """`categories[type]` has a row for each site of that type. NaN is a blank."""

    names: list[str]
    kind: Floats
    chainage_km: Floats
    passes_screen: Bools
    numbers: dict[str, Floats] = field(default_factory=dict)
    categories: dict[str, Floats] = field(default_factory=dict)

    def of_type(self, name: str) -> Bools:
        return self.kind == list(TYPES).index(name)


class _Reader:
    def __init__(self, features: StudyFeatures) -> None:
        self.spec, self.table, self.problems = features.spec, features.table, Problems()
        self.blanks: list[tuple[str, Bools]] = []

    def source(self, key: str, needed: bool) -> tuple[Table, str] | None:
        """The table and column that feed a field."""
        table = self.table
        if key in self.spec.constants:
            return Table(
                f"constants.{key}",
                pa.table({key: [str(self.spec.constants[key])] * len(table)}),
                table.rows,
                table.row_word,
            ), key
        name = (
            table.name(self.spec.columns[key])
            if key in self.spec.columns
            else table.optional(key, *_NAMES.get(key, ()))
        )
        if name is None and needed:
            raise InputError(
                f"{table.label}: there is no column {key!r}. Add it, or name it under `columns` or `constants`."
            )
        return (table, name) if name else None

    def read(self, key: str, spec: FieldSpec, rows: Bools, needed: bool = True) -> Floats:
        """The field for these rows, NaN elsewhere. Wrong values are errors; blanks wait for the screening."""
        values = np.full(len(rows), np.nan)
        with self.problems.collect():
            if rows.any() and (found := self.source(key, needed)):
                table, name = found
                table.require_clear_decimals(name)
                values = np.where(rows, read_field(spec, table.column(name), self.spec.values.get(key)), np.nan)
                blank = is_blank(tidy(table.column(name)))
                self.blanks += [(name, rows & blank & np.isnan(values))] * needed
                table.refuse(
                    rows & np.isnan(values) & ~blank, name, "cannot be used", f"It must be {allowed_values(spec)}."
                )
        return values


def _number_spec(limits: tuple[float, float]) -> FieldSpec:
    least, most = limits
    return FieldSpec(min=least, above=0 if 0 < least < 1e-6 else None, max=most if np.isfinite(most) else None)


def _item_spec(item: Item) -> FieldSpec:
    return (
        _number_spec(item.limits)
        if item.breaks
        else FieldSpec(keys={name: SPELLINGS[name] for name in item.categories})
    )


def _passes(kind: str, measured: dict[str, Floats]) -> Bools:
    """Table 3.3.2. A site that lacks the figures is not screened out."""
    if kind == "stream":
        return ~(measured["width_m"] >= 3)
    return ~((measured["gradient_deg"] <= 10) | (measured["distance_m"] >= (10 if kind == "mountainside" else 5)))


def read_inventory(features: StudyFeatures, sheets: dict[str, Sheet]) -> Survey:
    reader, table, own = _Reader(features), features.table, features.spec
    known = [*_NAMES, *NUMBERS, *dict.fromkeys(name for sheet in sheets.values() for name in sheet.items)]
    for key in {*own.columns, *own.constants, *own.values}.difference(known):
        raise InputError(f"{features.where}: there is no field {key!r}. {suggest(key, known)}")
    everywhere = np.ones(len(table), dtype=bool)
    kind = reader.read(
        "type", FieldSpec(keys={name: [TYPES[name], *others] for name, others in _TYPE_SPELLINGS.items()}), everywhere
    )
    named, chainage = reader.source("site", False), reader.source("chainage", False)
    names = named[0].texts(named[1]) if named else [""] * len(table)
    names = [name or f"{table.row_word} {row}" for name, row in zip(names, table.rows, strict=True)]
    inventory = Survey(names, kind, np.full(len(table), np.nan), everywhere.copy())
    with reader.problems.collect():
        inventory.chainage_km = read_chainage_km(*chainage) if chainage else inventory.chainage_km
    for name, sheet in sheets.items():
        rows = inventory.of_type(name)
        measured = {key: reader.read(key, _item_spec(item), rows) for key, item in sheet.items.items()}
        inventory.passes_screen &= _passes(name, measured)
        inventory.categories[name] = np.column_stack(
            [item.classify(measured[key]) if item.breaks else measured[key] for key, item in sheet.items.items()]
        )[rows]
    for key, (_, _, limits, types) in NUMBERS.items():
        rows = np.any([inventory.of_type(name) for name in types], axis=0)
        inventory.numbers[key] = reader.read(key, _number_spec(limits), rows, needed=key not in _OPTIONAL)
    for name, blank in reader.blanks if own.unknown == "error" else ():
        with reader.problems.collect():
            remedy = (
                'A blank is not a zero or a "no": fill it in, or set unknown = "skip" to leave the site unassessed.'
            )
            table.refuse(blank & inventory.passes_screen, name, "is not allowed here", remedy)
    reader.problems.raise_any()
    return inventory
