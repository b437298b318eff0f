"""Damage by class (material, diameter …) and by damage state."""

import numpy as np
import pandas as pd

from higai.present.document import Column, ReportPart, ReportTable, Section
from higai.present.figures import Figures


def damage_by_class(figures: Figures) -> ReportPart:
    t = figures.t
    breakdowns = {name: _counted_once(each.layer("breakdown")) for name, each in figures.run.scenarios.items()}
    sheets = []
    for asset, record in figures.assets.items():
        own_rows = {scenario: rows[rows["asset"] == asset] for scenario, rows in breakdowns.items()}
        if record.classes:
            sheets.append((t("{asset} by class", asset=asset), _by_class(figures, asset, own_rows)))
        if record.states:
            sheets.append((t("{asset} by state", asset=asset), _by_state(figures, asset, own_rows)))
    return ReportPart([Section(t("Damage by class"), [table for _, table in sheets])], sheets)


def _counted_once(breakdown: pd.DataFrame) -> pd.DataFrame:
    """The rows under the first zone layer, since every layer holds the whole total."""
    layer = breakdown["zones"]
    return breakdown[layer.isna() | (layer == layer.iloc[0])]


def _by_class(figures: Figures, asset: str, breakdowns: dict[str, pd.DataFrame]) -> ReportTable:
    t = figures.t
    fields = list(figures.assets[asset].classes)
    sums = [rows.groupby(fields)[["quantity", "damage"]].sum(min_count=1).reset_index() for rows in breakdowns.values()]
    # Every scenario has the same classes and quantities.
    classes = sums[0]
    rows = []
    for index in _in_model_order(classes, figures.assets[asset].classes):
        names = [_class_name(figures, asset, field, classes[field][index]) for field in fields]
        damages = [of_scenario["damage"][index] for of_scenario in sums]
        rows.append([*names, classes["quantity"][index], *damages])

    columns = [Column(figures.label(asset, field)) for field in fields]
    columns.append(Column(t("Quantity"), figures.unit(asset)))
    columns += [Column(scenario, group=figures.damage_heading(asset), bars=True) for scenario in breakdowns]
    blanks = ["" for _ in fields[1:]]
    total = [t("Total"), *blanks, figures.quantity(asset), *figures.damages(asset)]
    return ReportTable(figures.title(asset), columns, rows, total)


def _in_model_order(classes: pd.DataFrame, known: dict[str, dict[str, str]]) -> list[int]:
    """The rows by their first field, then by the next, with the unknown class last."""
    sort_keys = []
    for field, labels in known.items():
        positions = {label: position for position, label in enumerate(labels)}
        sort_keys.append(classes[field].map(positions).fillna(np.inf))
    # lexsort takes its main key last.
    return np.lexsort(sort_keys[::-1]).tolist()


def _class_name(figures: Figures, asset: str, field: str, label: str) -> str:
    t = figures.t
    japanese_names = figures.assets[asset].classes[field]
    if label not in japanese_names:
        return t("unknown")
    english = label.replace("_", " ").replace("pvc", "PVC")
    return t.choose(english, japanese_names[label])


def _by_state(figures: Figures, asset: str, breakdowns: dict[str, pd.DataFrame]) -> ReportTable:
    t = figures.t
    rows = []
    for state in figures.assets[asset].states:
        quantities = [float(of_scenario[state].sum(min_count=1)) for of_scenario in breakdowns.values()]
        rows.append([figures.label(asset, state), *quantities])
    columns = [Column(t("State"))]
    columns += [Column(scenario, figures.unit(asset), bars=True) for scenario in breakdowns]
    return ReportTable(t("{title}, by state", title=figures.title(asset)), columns, rows)
