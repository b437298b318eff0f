"""The three score sheets, and other scores in their place."""

import tomllib
from dataclasses import dataclass, replace
from importlib.resources import files
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from higai_layers.arrays import Floats
from higai_layers.errors import InputError
from higai_layers.messages import listing
from higai_layers.read.source import ReadContext
from higai_layers.read.table import read_table

SHEETS_TEXT = (files(__package__) / "sheets.toml").read_text(encoding="utf-8")
# A fitted sheet's constant, as an item of a scores file.
BASE = "base"
SPELLINGS = {
    "yes": ["1", "true", "y", "○", "〇", "有", "あり"],
    "no": ["0", "false", "n", "×", "無", "なし"],
    "valley": ["谷型"], "straight": ["直線型"], "ridge": ["尾根型"], "combined": ["複合型", "複合"],
    "bare": ["裸地"], "grasses": ["草地"], "trees": ["樹林"], "protected": ["保護工"], "unknown": ["不明"],
    "silt_clay": ["シルト・粘土"], "sand": ["砂"], "gravel": ["礫"], "boulders": ["玉石・巨礫"], "bedrock": ["岩盤"],
    "fractured_rock": ["破砕岩"], "weathered_rock": ["風化岩"], "soft_rock": ["軟岩"], "hard_rock": ["硬岩"],
    "main_and_branch": ["本川と支川"], "main": ["本川"], "branch": ["支川"], "none": ["なし"],
    "embankment": ["盛土"], "natural": ["自然斜面"],
}  # fmt: skip
TYPES = {"mountainside": "山側斜面", "stream": "横断渓流", "riverside": "川側斜面", "event": "既往災害による"}


@dataclass(frozen=True)
class Item:
    """Measured if it has `breaks`; otherwise chosen from `categories`."""

    label: str
    label_ja: str
    categories: tuple[str, ...]
    scores: Floats
    breaks: tuple[float, ...] = ()
    upper: bool = False
    limits: tuple[float, float] = (0, np.inf)

    def classify(self, measured: Floats) -> Floats:
        return np.where(
            np.isnan(measured), np.nan, np.searchsorted(self.breaks, measured, side="left" if self.upper else "right")
        )


@dataclass(frozen=True)
class Sheet:
    items: dict[str, Item]
    base: float = 0.0

    def total(self, categories: Floats) -> Floats:
        """The summed scores of `categories[site, item]`; NaN if any is unknown."""
        columns = zip(self.items.values(), categories.T, strict=True)
        return self.base + np.sum(
            [np.append(item.scores, np.nan)[np.nan_to_num(column, nan=-1).astype(int)] for item, column in columns],
            axis=0,
        )


def _item(content: dict[str, Any]) -> Item:
    labels, scores = (content["label"], content["label_ja"]), content["scores"]
    if "breaks" not in content:
        return Item(*labels, tuple(scores), np.array(list(scores.values()), dtype=float))
    breaks, upper = content["breaks"], content.get("inclusive") == "upper"
    below, above = ("up to", "over") if upper else ("under", "from")
    names = (
        f"{below} {breaks[0]:g}",
        *(f"{above} {low:g} {below} {high:g}" for low, high in pairwise(breaks)),
        f"{above} {breaks[-1]:g}",
    )
    return Item(*labels, names, np.array(scores), tuple(breaks), upper, tuple(content.get("limits", Item.limits)))


def packaged_sheets() -> dict[str, Sheet]:
    return {
        kind: Sheet({name: _item(content) for name, content in items.items()})
        for kind, items in tomllib.loads(SHEETS_TEXT).items()
    }


def read_scores(path: Path, reading: ReadContext) -> dict[str, Sheet]:
    """The sheets, with a file's scores in place of those of each sheet that it names."""
    table = read_table(path, reading.notices, hints=["type", "item", "category", "score"])
    reading.files.append(path)
    keys = list(zip(*map(table.texts, ("type", "item", "category")), strict=True))
    scores, sheets = dict(zip(keys, table.numbers("score", blanks=False), strict=True)), packaged_sheets()
    wanted = {
        kind: [(kind, name, category) for name, item in sheet.items.items() for category in item.categories]
        for kind, sheet in sheets.items()
    }
    known = {key for kind in sheets for key in (*wanted[kind], (kind, BASE, ""))}
    faulty = np.array([key not in known or key in keys[:at] for at, key in enumerate(keys)])
    table.refuse(
        faulty,
        "category",
        "is repeated, or is not on that type's sheet under that item",
        "Start from a run's scores.csv.",
    )
    for kind in {kind for kind, _, _ in keys}:
        if missing := [
            f"{name}: {category}" for _, name, category in wanted[kind] if (kind, name, category) not in scores
        ]:
            raise InputError(
                f"{table.label}: the {kind} sheet has no score for {listing(missing, 8)}. Give a sheet "
                "whole, or not at all."
            )
        items = {
            name: replace(item, scores=np.array([scores[kind, name, each] for each in item.categories]))
            for name, item in sheets[kind].items.items()
        }
        sheets[kind] = Sheet(items, scores.get((kind, BASE, ""), 0.0))
    return sheets
