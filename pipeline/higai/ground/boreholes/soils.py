"""Typical properties by soil name, for what a log does not give."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from higai_layers.bounds import Bounds
from higai_layers.messages import Message
from higai_layers.notices import Notices
from higai_layers.read.names import fold
from higai_layers.read.source import ReadContext
from higai_layers.read.table import Table
from higai_layers.read.table_file import read_table

PACKAGED_SOILS = Path(__file__).parent / "soils.csv"
KINDS = ("sand", "clay", "rock")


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


def read_soils(path: Path | None, notices: Notices) -> list[SoilType]:
    """The user's table, or else the packaged one."""
    table = read_table(path or PACKAGED_SOILS, ReadContext(notices), hints=["soil", "kind"])
    names = table.texts("soil")
    kinds = _read_kinds(table)
    _require_distinct_names(table, names)
    wet_kn_m3 = table.numbers("wet_kn_m3", blanks=False, bounds=Bounds(5, 30))
    saturated_kn_m3 = table.numbers("saturated_kn_m3", blanks=False, bounds=Bounds(10, 30))
    d50_mm = table.numbers("d50_mm", bounds=Bounds(1e-4, 300))
    fines_pct = table.numbers("fines_pct", bounds=Bounds(0, 100))
    sources = table.texts("source") if table.optional("source") else [table.label] * len(table)
    rows = zip(names, kinds, sources, wet_kn_m3, saturated_kn_m3, d50_mm, fines_pct, strict=True)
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
