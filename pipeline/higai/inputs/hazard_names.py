"""Columns and bands that are named for something other than the measure that they are read as."""

import re
import unicodedata

import numpy as np

from higai.hazard.measures import MEASURES
from higai_layers.arrays import Floats
from higai_layers.messages import Message

TOP_PL_RANK = 5
# Fewer cells, or fewer different numbers, may be small and whole by chance.
_LEAST_RANKED_CELLS = 20
_LEAST_RANKS = 3
_WORDS = {
    "si": re.compile(r"(?<![a-z])si(?![a-z])|spectr(al|um).?intensity"),
    "pga": re.compile(r"(?<![a-z])pga(?![a-z])|加速度"),
    "pgv": re.compile(r"(?<![a-z])pgv(?![a-z])|(最大|地表)速度"),
    "intensity": re.compile(r"intensity|震度"),
    "pl": re.compile(r"(?<![a-z])pl(?![a-z])|液状化"),
}
_RANK = re.compile(r"ランク|(?<![a-z])rank")
# An intensity may rightly be given as a class.
_CLASS = re.compile(r"区分|階級|判定|危険度|(?<![a-z])class")


def name_doubt(name: str, measure: str) -> Message | None:
    text = unicodedata.normalize("NFKC", name).casefold()
    label = MEASURES[measure].label
    named = [each for each, words in _WORDS.items() if words.search(text)]
    # SI also stands for seismic intensity.
    is_own = measure in named or (measure == "intensity" and "si" in named)
    if named and not is_own:
        return Message(
            "hazard.named_for_another",
            "{name!r} is named for {other}, but was read as {label}. "
            "Check `column` or `band`; or give it as `{key}`, and convert with `from`.",
            name=name,
            other=MEASURES[named[0]].label,
            label=label,
            key=named[0],
        )
    if _RANK.search(text) or (measure != "intensity" and _CLASS.search(text)):
        return Message(
            "hazard.named_for_ranks",
            "{name!r} is named for ranks, but its numbers were read as {label} itself. Replace each rank by its value.",
            name=name,
            label=label,
        )
    return None


def rank_doubt(values: Floats, measure: str) -> Message | None:
    """Of a table's column, whatever its name."""
    if measure != "pl":
        return None
    known = values[~np.isnan(values)]
    if len(known) < _LEAST_RANKED_CELLS or not np.isin(known, np.arange(TOP_PL_RANK + 1)).all():
        return None
    return small_whole_pl() if len(np.unique(known)) >= _LEAST_RANKS else None


def small_whole_pl() -> Message:
    return Message(
        "hazard.like_pl_ranks",
        "The values are whole numbers of at most {top}, which look like the ranks of a legend and not like PL. "
        "Replace each rank by its value.",
        top=TOP_PL_RANK,
    )
