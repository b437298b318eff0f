"""Typical properties by soil name, for what a log does not give."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from higai.inputs.fixed_units import require_unit
from higai_layers.accounts import Fate
from higai_layers.bounds import Bounds
from higai_layers.messages import Message
from higai_layers.read.names import fold
from higai_layers.read.source import ReadContext
from higai_layers.read.table import Table
from higai_layers.read.tables.table_file import read_table

PACKAGED_SOILS = Path(__file__).parent / "soils.csv"
KINDS = ("sand", "clay", "rock")
_UNITS = {"wet_kn_m3": "kn/m3", "saturated_kn_m3": "kn/m3", "d50_mm": "mm", "fines_pct": "%"}


@dataclass(frozen=True)
class SoilType:
    """`kind` is "sand" (taken as non-plastic), "clay" (plastic) or "rock" (never liquefies)."""

    name: str
    kind: str
    source: str
    wet_kn_m3: float = np.nan
    saturated_kn_m3: float = np.nan
    d50_mm: float = np.nan
    fines_pct: float = np.nan


def read_soils(path: Path | None, reading: ReadContext, use: str) -> list[SoilType]:
    """The user's table, or else the packaged one."""
    if path is None:
        return _read_soil_table(PACKAGED_SOILS, ReadContext(reading.notices), use)
    reading.files.append(path)
    return _read_soil_table(path, reading, use)


def _read_soil_table(path: Path, reading: ReadContext, use: str) -> list[SoilType]:
    table = read_table(path, reading, hints=["soil", "kind"], use=use)
    for column, unit in _UNITS.items():
        require_unit(table, table.name(column), unit)
    names = table.texts("soil")
    kinds = _read_kinds(table)
    _require_distinct_names(table, names)
    wet_kn_m3 = table.numbers("wet_kn_m3", blanks=False, bounds=Bounds(5, 30))
    saturated_kn_m3 = table.numbers("saturated_kn_m3", blanks=False, bounds=Bounds(10, 30))
    d50_mm = table.numbers("d50_mm", bounds=Bounds(1e-4, 300))
    fines_pct = table.numbers("fines_pct", bounds=Bounds(0, 100))
    sources = table.texts("source") if table.optional("source") else [table.label] * len(table)
    rows = zip(names, kinds, sources, wet_kn_m3, saturated_kn_m3, d50_mm, fines_pct, strict=True)
    # Every name is tried on every layer.
    table.claim(Fate.USED)
    return [SoilType(*row) for row in rows]


def _read_kinds(table: Table) -> list[str]:
    kinds = [fold(kind) for kind in table.texts("kind")]
    fault = Message("borehole.not_a_soil_kind", "{cell} is not a kind of soil. Write sand, clay or rock.")
    table.refuse(~np.isin(kinds, KINDS), "kind", fault)
    return kinds


def _require_distinct_names(table: Table, names: list[str]) -> None:
    is_repeated = np.array([name in names[:row] for row, name in enumerate(names)])
    is_blank = np.array(names) == ""
    fault = Message("borehole.soil_repeated", "{cell} is repeated or blank. Name each soil once.")
    table.refuse(is_repeated | is_blank, "soil", fault)


def match_soil(name: str, soils: list[SoilType]) -> SoilType | None:
    """The entry that ends latest in the name, since the main soil is named last: 礫混じりシルト is シルト.

    Of those that end together, the longest wins.
    """
    text = fold(name).replace("れき", "礫")

    def end_and_length(soil: SoilType) -> tuple[int, int]:
        word = fold(soil.name)
        end = text.rfind(word) + len(word)
        return end, len(word)

    mentioned = [soil for soil in soils if fold(soil.name) in text]
    return max(mentioned, key=end_and_length, default=None)
