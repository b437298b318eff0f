"""Logs from a plain table: one row for each test."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from higai.ground.boreholes.log import TESTED, Log
from higai.hazard.liquefaction import SOIL_RANGES
from higai_layers.arrays import Floats
from higai_layers.bounds import Bounds
from higai_layers.errors import InputError
from higai_layers.read.coordinates import coordinate_columns, point_coordinates
from higai_layers.read.source import ReadContext, Source
from higai_layers.read.table import Table, read_table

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
_RANGES = {
    **{name: (least + 1e-9 * above, most) for name, (least, most, above) in SOIL_RANGES.items()},
    "unit_weight_kn_m3": (10, 30),
}


def _column(table: Table, name: str) -> str | None:
    return table.optional(name, *_SPELLINGS.get(name, ()))


def read_plain(path: Path, reading: ReadContext) -> list[Log]:
    table = read_table(
        path, reading.notices, hints=[*_SPELLINGS, *(name for names in _SPELLINGS.values() for name in names)]
    )
    reading.files.append(path)
    table.required("depth_m", *_SPELLINGS["depth_m"])
    column = _column(table, "log")
    # A blank name continues the log above it, as under merged cells.
    names = (
        pd.Series(table.texts(column) if column else [""] * len(table), dtype=object)
        .replace("", None)
        .ffill()
        .fillna(path.stem)
    )
    places = np.full((2, len(table)), np.nan)
    if len(pair := coordinate_columns(table)) == 2:
        places = np.array(point_coordinates(table, (pair[0], pair[1]), None, Source(path.name), reading)[:2])
    logs = []
    for name, rows in names.groupby(names, sort=False).indices.items():
        try:
            logs.append(_log(str(name), table.take(rows), places[:, rows]))
        except InputError as error:
            logs.append(Log(str(name), fault=str(error)))
    return logs


def _log(name: str, table: Table, places: Floats) -> Log:
    def numbers(key: str, **rules: Any) -> Floats:
        column = _column(table, key)
        return table.numbers(column, **rules) if column else np.full(len(table), np.nan)

    depth_m = numbers("depth_m", blanks=False, bounds=Bounds(1e-3, 2000))
    table.refuse(
        np.diff(depth_m, prepend=0) <= 0,
        _column(table, "depth_m") or "",
        "is not below the row above",
        "List each log's tests from the top down.",
    )
    levels = numbers("water_table_m")
    levels = np.where((levels > -99) & (levels < 999), levels, np.nan)
    log = Log(name, _single(places[0], table, "longitude"), _single(places[1], table, "latitude"))
    log.water_table_m = _single(levels, table, "water table")
    # Each test stands for the ground halfway to its neighbours, unless the table says where its layer ends.
    last_step_m = depth_m[-1] - depth_m[-2] if len(depth_m) > 1 else 1.0
    halfway_m = (depth_m + np.append(depth_m[1:], depth_m[-1] + last_step_m)) / 2
    stated_m = numbers("bottom_m")
    table.refuse(stated_m < depth_m, _column(table, "bottom_m") or "", "is above the test's depth", "Correct it.")
    ends_here = stated_m < np.append(depth_m[1:], np.inf)
    log.bottoms_m = np.where(ends_here, stated_m, halfway_m)
    log.soils = table.texts(column) if (column := _column(table, "soil")) else [""] * len(table)
    log.test_depth_m, log.n_value = depth_m, numbers("n_value", bounds=Bounds(*_RANGES["n_value"]))
    if column := _column(table, "plasticity_index"):
        table = table.with_column(column, ["0" if text.upper() == "NP" else text for text in table.texts(column)])
    log.tested = {key: numbers(key, bounds=Bounds(*_RANGES[key])) for key in TESTED}
    return log


def _single(values: Floats, table: Table, what: str) -> float:
    known = np.unique(values[~np.isnan(values)])
    if len(known) > 1:
        raise InputError(
            f"{table.place(0)}: the log has more than one {what} ({known[0]:g}, {known[1]:g}). Give each "
            "log its own name."
        )
    return float(known[0]) if len(known) else np.nan
