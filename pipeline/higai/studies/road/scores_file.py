"""The sheets' scores as a table: one run writes it, and another may read it in place of the packaged scores."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from higai.studies.road.sheets import Sheet, packaged_sheets
from higai_layers.accounts import Fate
from higai_layers.errors import InputError
from higai_layers.messages import Message, at, listing
from higai_layers.read.source import ReadContext
from higai_layers.read.table import Table
from higai_layers.read.tables.table_file import read_table

_MOST_MISSING_NAMED = 8


class ScoreKey(NamedTuple):
    type: str
    item: str
    category: str


def base_key(site_type: str) -> ScoreKey:
    """That of a sheet's constant."""
    return ScoreKey(site_type, item="base", category="")


def _scores_by_key(site_type: str, sheet: Sheet) -> dict[ScoreKey, float]:
    scores = {base_key(site_type): sheet.base}
    for name, item in sheet.items.items():
        for category, score in zip(item.categories, item.scores, strict=True):
            scores[ScoreKey(site_type, name, category)] = score
    return scores


def score_table(sheets: dict[str, Sheet]) -> pd.DataFrame:
    rows = []
    for site_type, sheet in sheets.items():
        rows += [(*key, score) for key, score in _scores_by_key(site_type, sheet).items()]
    return pd.DataFrame(rows, columns=[*ScoreKey._fields, "score"])


def read_scores(path: Path, reading: ReadContext, use: str) -> dict[str, Sheet]:
    """The sheets, with a file's scores in place of those of each sheet that it names."""
    table = read_table(path, reading, hints=[*ScoreKey._fields, "score"], use=use)
    reading.files.append(path)
    key_columns = [table.texts(name) for name in ScoreKey._fields]
    keys = [ScoreKey(*cells) for cells in zip(*key_columns, strict=True)]
    scores = dict(zip(keys, table.numbers("score", blanks=False), strict=True))

    sheets = packaged_sheets()
    _refuse_stray_keys(table, keys, sheets)
    for site_type in dict.fromkeys(key.type for key in keys):
        sheets[site_type] = _with_scores(site_type, sheets[site_type], scores, table.label)
        if base_key(site_type) not in scores:
            message = Message("road.no_base_score", "The {type} sheet has no `base`, so 0 was used.", type=site_type)
            reading.notices.add(table.label, "assumed", message)
    table.claim(Fate.USED)
    return sheets


def _refuse_stray_keys(table: Table, keys: list[ScoreKey], sheets: dict[str, Sheet]) -> None:
    unused: set[ScoreKey] = set()
    for site_type, sheet in sheets.items():
        unused.update(_scores_by_key(site_type, sheet))
    is_stray = []
    for key in keys:
        is_stray.append(key not in unused)
        unused.discard(key)
    fault = Message(
        "road.stray_score",
        "{cell} is repeated, or is not on that type's sheet under that item. Start from a run's scores.csv.",
    )
    table.refuse(np.array(is_stray), "category", fault)


def _with_scores(site_type: str, sheet: Sheet, scores: dict[ScoreKey, float], place: str) -> Sheet:
    scores = {base_key(site_type): 0.0, **scores}
    missing = [f"{key.item}: {key.category}" for key in _scores_by_key(site_type, sheet) if key not in scores]
    if missing:
        fault = Message(
            "road.missing_scores",
            "the {type} sheet has no score for {missing}. Give a sheet whole, or not at all.",
            type=site_type,
            missing=listing(missing, _MOST_MISSING_NAMED),
        )
        raise InputError(at(place, fault))
    items = {}
    for name, item in sheet.items.items():
        own_scores = [scores[ScoreKey(site_type, name, category)] for category in item.categories]
        items[name] = replace(item, scores=np.array(own_scores))
    return Sheet(items, base=scores[base_key(site_type)])
