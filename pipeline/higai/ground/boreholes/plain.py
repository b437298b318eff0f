"""Logs from a plain table: one row for each test."""

from pathlib import Path

import numpy as np
import pandas as pd

from higai.ground.boreholes.log import TESTED, Entries, Log, is_water_level
from higai.hazard.soil import SOIL_BOUNDS
from higai.inputs.fixed_units import column_with_unit, require_unit
from higai_layers.arrays import Floats, Ints
from higai_layers.bounds import Bounds
from higai_layers.errors import InputError, reason
from higai_layers.messages import Message, at
from higai_layers.read.coordinates import coordinate_columns, point_coordinates
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.table import Table
from higai_layers.read.tables.table_file import read_table

# What a column may be called, besides its key.
_SPELLINGS = {
    "log": ("ボーリング名", "孔番", "borehole"),
    "depth_m": ("深度", "深度(m)", "depth"),
    "n_value": ("N値", "N"),
    "soil": ("土質", "土質名"),
    "water_table_m": ("地下水位", "地下水位(m)", "孔内水位"),
    "bottom_m": ("下端深度",),
    "fines_pct": ("細粒分含有率", "Fc", "Fc(%)"),
    "d50_mm": ("平均粒径", "D50", "D50(mm)"),
    "d10_mm": ("D10",),
    "plasticity_index": ("塑性指数", "Ip"),
    "unit_weight_kn_m3": ("単位体積重量",),
}
_UNITS = {
    "depth_m": "m",
    "water_table_m": "m",
    "bottom_m": "m",
    "fines_pct": "%",
    "d50_mm": "mm",
    "d10_mm": "mm",
    "unit_weight_kn_m3": "kn/m3",
    "load_pga_gal": "gal",
}
_BOUNDS = {**SOIL_BOUNDS, "depth_m": Bounds(0.001, 2000), "unit_weight_kn_m3": Bounds(10, 30)}
# How far below a log's only test the next is taken to be.
_LONE_TEST_STEP_M = 1.0


def read_plain(path: Path, reading: ReadContext, use: str) -> list[Log]:
    """A log whose rows cannot be used has a `fault`."""
    table = read_table(path, reading, hints=_header_hints(), use=use)
    reading.files.append(path)
    _depth_column(table)
    _require_units(table)
    rows_by_log = _rows_by_log(table, default_name=path.stem)
    lon, lat = _positions(table, path, reading)
    logs = []
    for name, rows in rows_by_log.items():
        try:
            log = _log(name, table.take(rows), lon[rows], lat[rows])
        except InputError as error:
            log = Log(name, fault=reason(error))
        log.entries = Entries(table.account, tests=table.rows[rows])
        logs.append(log)
    return logs


def _header_hints() -> list[str]:
    hints = list(_SPELLINGS)
    for spellings in _SPELLINGS.values():
        hints += spellings
    return hints


def _column(table: Table, key: str) -> str | None:
    return column_with_unit(table, key, *_SPELLINGS.get(key, ()))


def _depth_column(table: Table) -> str:
    return _column(table, "depth_m") or table.name("depth_m")


def _require_units(table: Table) -> None:
    for key, unit in _UNITS.items():
        column = _column(table, key)
        if column:
            require_unit(table, column, unit)


def _texts(table: Table, key: str) -> list[str]:
    """Blank if the table has no such column."""
    column = _column(table, key)
    return table.texts(column) if column else [""] * len(table)


def _numbers(table: Table, key: str, bounds: Bounds | None = None) -> Floats:
    """NaN if the table has no such column."""
    column = _column(table, key)
    return table.numbers(column, bounds=bounds) if column else np.full(len(table), np.nan)


def _rows_by_log(table: Table, default_name: str) -> dict[str, Ints]:
    stated = pd.Series(_texts(table, "log"), dtype=object).replace("", None)
    # A blank name continues the log above it, as under merged cells.
    names = stated.ffill().fillna(default_name)
    groups = names.groupby(names, sort=False).indices
    return {str(name): rows for name, rows in groups.items()}


def _positions(table: Table, path: Path, reading: ReadContext) -> tuple[Floats, Floats]:
    """Each row's longitude and latitude; NaN where there is none."""
    columns = coordinate_columns(table)
    if len(columns) != 2:
        unknown = np.full(len(table), np.nan)
        return unknown, unknown
    lon, lat, _ = point_coordinates(table, (columns[0], columns[1]), None, Source(path.name), reading)
    return lon, lat


def _log(name: str, table: Table, lon: Floats, lat: Floats) -> Log:
    depth_m = _test_depths_m(table)
    levels_m = _numbers(table, "water_table_m")
    levels_m = levels_m[is_water_level(levels_m)]
    return Log(
        name,
        lon=_single(lon, table, Message("borehole.longitude", "longitude")),
        lat=_single(lat, table, Message("borehole.latitude", "latitude")),
        water_table_m=_single(levels_m, table, Message("borehole.water_table", "water table")),
        bottoms_m=_bottoms_m(table, depth_m),
        soils=_texts(table, "soil"),
        test_depth_m=depth_m,
        n_value=_numbers(table, "n_value", _BOUNDS["n_value"]),
        tested=_tested(table),
    )


def _test_depths_m(table: Table) -> Floats:
    column = _depth_column(table)
    depth_m = table.numbers(column, blanks=False, bounds=_BOUNDS["depth_m"])
    is_out_of_order = np.diff(depth_m, prepend=0) <= 0
    fault = Message(
        "borehole.depth_out_of_order", "{cell} is not below the row above. List each log's tests from the top down."
    )
    table.refuse(is_out_of_order, column, fault)
    return depth_m


def _single(values: Floats, table: Table, quantity: Message) -> float:
    """The one value that a log's rows give; NaN if they give none."""
    known = np.unique(values[~np.isnan(values)])
    if len(known) > 1:
        fault = Message(
            "borehole.several_values",
            "the log has more than one {quantity} ({first:g}, {second:g}). Give each log its own name.",
            quantity=quantity,
            first=known[0],
            second=known[1],
        )
        raise InputError(at(table.place(0), fault))
    return float(known[0]) if len(known) else np.nan


def _bottoms_m(table: Table, depth_m: Floats) -> Floats:
    """Each test stands for the ground halfway to its neighbours, unless the table says where its layer ends."""
    last_step_m = depth_m[-1] - depth_m[-2] if len(depth_m) > 1 else _LONE_TEST_STEP_M
    next_depth_m = np.append(depth_m[1:], depth_m[-1] + last_step_m)
    halfway_m = (depth_m + next_depth_m) / 2
    column = _column(table, "bottom_m")
    if column is None:
        return halfway_m

    stated_m = table.numbers(column)
    fault = Message("borehole.bottom_above_test", "{cell} is above the test's depth. Correct it.")
    table.refuse(stated_m < depth_m, column, fault)
    ends_before_next_test = stated_m < np.append(depth_m[1:], np.inf)
    return np.where(ends_before_next_test, stated_m, halfway_m)


def _tested(table: Table) -> dict[str, Floats]:
    column = _column(table, "plasticity_index")
    if column:
        # Laboratories write NP for non-plastic.
        texts = ["0" if text.upper() == "NP" else text for text in table.texts(column)]
        table = table.with_column(column, texts)
    return {key: _numbers(table, key, _BOUNDS[key]) for key in TESTED}
