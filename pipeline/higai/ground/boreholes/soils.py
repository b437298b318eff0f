"""Typical properties by soil name, for what a log does not give."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from higai_layers.bounds import Bounds
from higai_layers.notices import Notices
from higai_layers.read.table import read_table
from higai_layers.read.text import fold

PACKAGED_SOILS = Path(__file__).parent / "soils.csv"
KINDS = ("sand", "clay", "rock")
_RANGES = {"wet_kn_m3": (5, 30), "saturated_kn_m3": (10, 30), "d50_mm": (1e-4, 300), "fines_pct": (0, 100)}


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
    table = read_table(path or PACKAGED_SOILS, notices, hints=["soil", "kind"])
    names, kinds = table.texts("soil"), [fold(kind) for kind in table.texts("kind")]
    table.refuse(~np.isin(kinds, KINDS), "kind", "is not a kind of soil", "Write sand, clay or rock.")
    table.refuse(
        np.array([not name or name in names[:at] for at, name in enumerate(names)]),
        "soil",
        "is repeated or blank",
        "Name each soil once.",
    )
    columns = [table.numbers(name, blanks="kn" not in name, bounds=Bounds(*limits)) for name, limits in _RANGES.items()]
    sources = table.texts("source") if table.optional("source") else [table.label] * len(names)
    return [SoilType(*row) for row in zip(names, kinds, sources, *columns, strict=True)]


def match_soil(name: str, soils: list[SoilType]) -> SoilType | None:
    """The entry that ends latest in the name, since the main soil is named last: 礫混じりシルト is シルト."""
    text = fold(name).replace("れき", "礫")
    found = [(text.rfind(key) + len(key), len(key), soil) for soil in soils if (key := fold(soil.name)) in text]
    return max(found, key=lambda each: each[:2])[2] if found else None
