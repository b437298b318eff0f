"""The three score sheets, whose scores are closures a year."""

import tomllib
from dataclasses import dataclass
from importlib.resources import files
from itertools import pairwise
from typing import Any

import numpy as np

from higai_layers.arrays import Floats
from higai_layers.bounds import Bounds

SHEETS_TEXT = (files(__package__) / "sheets.toml").read_text(encoding="utf-8")
_NOT_NEGATIVE = Bounds(0)


@dataclass(frozen=True)
class Item:
    """Measured if it has `breaks`, which part its categories; otherwise chosen from them."""

    label: str
    label_ja: str
    categories: tuple[str, ...]
    scores: Floats
    breaks: tuple[float, ...] = ()
    # Whether a value on a break is in the category below it.
    includes_upper_end: bool = False
    bounds: Bounds = _NOT_NEGATIVE

    def category_of(self, surveyed: Floats) -> Floats:
        """The index of each category, from a measurement or from the index itself. NaN stays unknown."""
        if not self.breaks:
            return surveyed
        index = np.searchsorted(self.breaks, surveyed, side="left" if self.includes_upper_end else "right")
        return np.where(np.isnan(surveyed), np.nan, index)

    def score_of(self, category: Floats) -> Floats:
        index = np.nan_to_num(category).astype(int)
        return np.where(np.isnan(category), np.nan, self.scores[index])


@dataclass(frozen=True)
class Sheet:
    items: dict[str, Item]
    # A fitted sheet's constant.
    base: float = 0.0

    def total(self, categories: Floats) -> Floats:
        """The summed scores of `categories[site, item]`; NaN if any is unknown."""
        scores = [item.score_of(category) for item, category in zip(self.items.values(), categories.T, strict=True)]
        return self.base + np.sum(scores, axis=0)


def packaged_sheets() -> dict[str, Sheet]:
    """By the type of site."""
    sheets = {}
    for site_type, contents in tomllib.loads(SHEETS_TEXT).items():
        sheets[site_type] = Sheet({name: _item(content) for name, content in contents.items()})
    return sheets


def _item(content: dict[str, Any]) -> Item:
    if "breaks" not in content:
        by_category = content["scores"]
        scores = np.array(list(by_category.values()), dtype=float)
        return Item(content["label"], content["label_ja"], tuple(by_category), scores)
    includes_upper_end = content.get("inclusive") == "upper"
    return Item(
        content["label"],
        content["label_ja"],
        categories=_category_names(content["breaks"], includes_upper_end=includes_upper_end),
        scores=np.array(content["scores"]),
        breaks=tuple(content["breaks"]),
        includes_upper_end=includes_upper_end,
        bounds=Bounds(*content["limits"]) if "limits" in content else _NOT_NEGATIVE,
    )


def _category_names(breaks: list[float], *, includes_upper_end: bool) -> tuple[str, ...]:
    """These are the keys of a scores file, so they are the same in every language."""
    below = "up to" if includes_upper_end else "under"
    above = "over" if includes_upper_end else "from"
    between = [f"{above} {low:g} {below} {high:g}" for low, high in pairwise(breaks)]
    return (f"{below} {breaks[0]:g}", *between, f"{above} {breaks[-1]:g}")
