"""Which files are zones and which assets, and what their columns mean."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import shapely

from higai.draft.files import Look
from higai.draft.hazards import measures_in
from higai.draft.lines import DECIDE, header, line, quoted, safe_name
from higai.models.catalogue import packaged_model
from higai.models.fields import allowed_values, read_field
from higai.models.model import Model
from higai.models.schema import FieldSpec
from higai_layers.crs import is_on_earth
from higai_layers.errors import InputError
from higai_layers.messages import listing, plural
from higai_layers.overlay.shapes import to_geometries
from higai_layers.read.coordinates import coordinate_columns, layer_from_table
from higai_layers.read.features import placed
from higai_layers.read.mesh_codes import code_column, possible_levels, read_codes
from higai_layers.read.numbers import categories
from higai_layers.read.source import ReadContext
from higai_layers.read.table import Table
from higai_layers.read.text import fold

# Words in a file's name, by model, with the dimension that the model takes. Sewers first: 下水道 holds 水道.
_KINDS = {
    "sewer": ("下水|管渠|管きょ|汚水|雨水|sewer|gesui", 1),
    "gas": ("ガス|gas", 1),
    "water": ("水道|上水|配水|送水|導水|給水|water|suido", 1),
    "poles": ("電柱|電話柱|支持物|pole|denchu", 0),
    "slopes": ("急傾斜|土砂|斜面|崖|がけ|slope", 2),
}
_ZONE_CODES = (
    "N03_007",
    "市区町村コード",
    "市町村コード",
    "行政区域コード",
    "団体コード",
    "KEY_CODE",
    "code",
    "コード",
)
_ZONE_NAMES = ("N03_004", "市区町村名", "市町村名", "S_NAME", "name", "名称")
_LENGTHS = ("延長", "管路延長", "管延長", "length", "length_km", "length_m", "km", "延長(km)", "延長(m)")
_MOST_VALUES = 40


@dataclass
class Drafts:
    zones: list[list[str]] = field(default_factory=list)
    assets: list[list[str]] = field(default_factory=list)
    measures: set[str] = field(default_factory=set)
    _taken: set[str] = field(default_factory=lambda: {"mesh", "summary", "breakdown", "notices", "provenance"})

    def add(self, look: Look, reading: ReadContext) -> None:
        if look.table is None:
            raise InputError(f"{look.source.label}: no features, and not a hazard file that higai knows.")
        keys, dimension = _placement(look, look.table, reading)
        kind = next((kind for kind, (words, _) in _KINDS.items() if re.search(words, fold(look.name))), None)
        if dimension == 0 and kind is None and measures_in(look.table):
            raise InputError(f"{look.source.label}: readings at points. `higai shake --stations` makes a mesh of them.")
        if dimension == 2 and kind != "slopes":
            self.zones.append(self._zones(look.table, look.name, keys))
            return
        kind = kind if kind and (dimension in (None, _KINDS[kind][1]) or kind == "slopes") else None
        guess = kind or (
            "poles" if dimension == 0 or (not look.table.optional(*_LENGTHS) and dimension is None) else "water"
        )
        model = packaged_model(f"fukuoka1996.{guess}")
        table = look.layer.whole().table if look.layer else look.table
        name = safe_name(kind or look.name, self._taken)
        if kind or guess == "poles":
            chosen = line("model", model.name)
        else:
            chosen = line(
                "model", DECIDE, "fukuoka1996.water, fukuoka1996.gas or fukuoka1996.sewer; the rest assumes water"
            )
        block = [header("assets", name), chosen, *keys, *_field_lines(name, model, table, inventory=dimension is None)]
        if kind is None and guess == "poles":
            block = [
                f"# {DECIDE}: if these are poles, remove the # from the next lines.",
                *(f"# {text}" for text in block),
            ]
        else:
            self.measures.update(model.measures)
        self.assets.append(block)

    def _zones(self, table: Table, wish: str, keys: list[str]) -> list[str]:
        code, name = table.optional(*_ZONE_CODES), table.optional(*_ZONE_NAMES)
        doubt = (
            f"the column that identifies a zone ({listing(table.names, 12)}); delete this table if these are not zones"
        )
        return [
            header("zones", safe_name("municipalities" if code == "N03_007" else wish, self._taken)),
            *keys,
            line("code", code or DECIDE, "" if code else doubt),
            *([line("name", name)] if name else []),
        ]


def _placement(look: Look, table: Table, reading: ReadContext) -> tuple[list[str], int | None]:
    """The lines that say where the features are, and their dimension: None for a table with no geometry."""
    keys = [line(key, value) for key, value in look.keys.items()]
    if look.layer is None and not coordinate_columns(table):
        return [*keys, _inventory_line(table)], None
    layer, dimension = look.layer, 0
    try:
        layer = layer or layer_from_table(table, look.source, reading)
        sample = to_geometries(next(layer.read(1000, [])).geometry)
        dimension = int(shapely.get_dimensions(sample).max())
        crs = placed(layer, look.source, reading).crs
    except InputError as error:
        key = "angles" if "`angles`" in str(error) else "crs"
        return [*keys, line(key, DECIDE, str(error).split(": ", 1)[-1])], dimension
    if look.layer is None:
        keys.append(f"# Placed by {' and '.join(coordinate_columns(look.table or table)) or 'WKT'}, taken as JGD2011.")
    elif crs and is_on_earth(crs) and crs.to_epsg():
        keys.append(line("crs", f"EPSG:{crs.to_epsg()}", f"as the file says: {crs.name}"))
    return keys, dimension


def _inventory_line(table: Table) -> str:
    code = code_column(table, None)
    try:
        levels = possible_levels(read_codes(table, code)) if code else []
    except InputError:
        levels = []
    if levels:
        return line("mesh", levels[0]) if len(levels) == 1 else line("mesh", DECIDE, '"250m" (likely) or "100m"')
    zone = table.optional(*_ZONE_CODES, *_ZONE_NAMES[:3])
    if zone is None:
        raise InputError(f"{table.label}: no coordinates, mesh codes or zone codes among {listing(table.names, 12)}.")
    weights = {"path": DECIDE, "column": DECIDE}
    return line(
        "spread", {"zones": DECIDE, "code": zone, "weights": weights}, "a zone layer's name, and a mesh of weights"
    )


def _field_lines(name: str, model: Model, table: Table, inventory: bool) -> list[str]:
    lines, tables, columns = [], [], {}
    if model.spec.quantity == "length":
        column = table.optional(*_LENGTHS)
        length = line("length", {"column": column or DECIDE, "unit": DECIDE if inventory else "m"}, '"m" or "km"')
        lines += (
            [length] if inventory else [f"# {length}: the ledger's lengths in place of the drawn ones"] * bool(column)
        )
    lines += _steep_slopes_only(table) if model.name.endswith("slopes") else []
    constants = []
    for key, spec in model.spec.fields.items():
        column = table.optional(key, *spec.column_names) or _column_of_keys(table, spec)
        if column:
            columns[key] = column
            tables += _value_lines(name, key, spec, table, column)
        elif spec.default is None or (inventory and key == model.spec.quantity):
            constants.append(
                line(key, DECIDE, f"{allowed_values(spec)}; or delete this line and name a column under `columns`")
            )
    columns = {key: column for key, column in columns.items() if key != column}
    lines += [line("columns", columns)] if columns else []
    lines += ['# unknown = "skip"  # leaves unusable values unassessed; otherwise they are an error'] * bool(tables)
    return [*lines, *([header("assets", name, "constants"), *constants] if constants else []), *tables]


def _column_of_keys(table: Table, spec: FieldSpec) -> str | None:
    """The one column, if there is one, whose values the model mostly knows."""
    head = table.data.slice(0, 200)
    fitting = [name for name in table.names if spec.keys and np.isfinite(read_field(spec, head[name])).mean() > 0.5]
    return fitting[0] if len(fitting) == 1 else None


def _value_lines(asset: str, key: str, spec: FieldSpec, table: Table, column: str) -> list[str]:
    values = table.column(column)
    spellings, index = categories(values.filter(np.isnan(read_field(spec, values))))
    if not len(spellings):
        return []
    texts = ["" if value is None else str(value) for value in spellings.to_pylist()]
    counts = pd.Series(np.bincount(index), texts).groupby(level=0).sum().sort_values(ascending=False, kind="stable")
    return [
        header("assets", asset, "values", key),
        f"# Each needs {allowed_values(spec)}.",
        '# If you cannot tell, delete its line and set unknown = "skip" above.',
        *(
            line(
                str(text), DECIDE, str(plural("count.features", "{count:,} feature", "{count:,} features", count=count))
            )
            for text, count in counts[:_MOST_VALUES].items()
        ),
    ]


def _steep_slopes_only(table: Table) -> list[str]:
    """Landslide warning zones also hold debris flows, which the model does not cover."""
    options = []
    for name in table.names:
        values = categories(table.column(name))[0][:10].to_pylist()
        steep = [value for value in values if "急傾斜" in str(value)]
        if len(steep) == 1 and 1 < len(values) < 6:
            options.append((name, steep[0], values))
    # A column with blanks would leave out slopes that it says nothing about.
    complete = [option for option in options if None not in option[2]]
    if len(complete) != 1:
        remark = f"the model is for steep slopes only: select them by {listing(name for name, _, _ in options)}"
        return [line("where", DECIDE, remark)] * bool(options)
    name, steep_value, values = complete[0]
    others = listing(quoted(value) for value in values if value != steep_value)
    return [line("where", {name: steep_value}, f"the model is for steep slopes; this leaves out {others}")]
