"""Damage by zone: a ranking on the page, and every zone in the workbook."""

from typing import Any

import numpy as np
import pandas as pd

from higai.present.document import Column, ReportPart, ReportTable, Section
from higai.present.figures import MOST_ZONES, Figures, holds_any
from higai.results.names import UNCOUNTED


def damage_by_zone(figures: Figures) -> ReportPart:
    t = figures.t
    layers = figures.manifest.zones
    order = t("Zones that hold the asset, by their damage in the worst scenario. report.xlsx lists every zone.")
    part = ReportPart()
    for layer in layers:
        rankings = [_ranking(figures, layer, asset) for asset in figures.assets]
        part.sections.append(Section(t("Ranking of {layer}", layer=layer), [order, *rankings]))
        for scenario in figures.scenarios:
            sheet_name = f"{scenario} {layer}" if len(layers) > 1 else scenario
            part.sheets.append((sheet_name, _every_zone(figures, layer, scenario)))
    return part


def _ranking(figures: Figures, layer: str, asset: str) -> ReportTable:
    t = figures.t
    any_scenario = figures.zones(layer, figures.scenarios[0])
    names = any_scenario["name"]
    quantity = any_scenario[f"{asset}_quantity"]
    damage = pd.DataFrame({name: figures.zones(layer, name)[f"{asset}_damage"] for name in figures.scenarios})
    outside = damage.index[-1]

    worst = damage[holds_any(quantity)].drop(index=outside, errors="ignore").max(axis=1)
    ranked = worst.sort_values(ascending=False, kind="stable").index
    rows: list[list[Any]] = []
    for rank, zone in enumerate(ranked[:MOST_ZONES], start=1):
        rows.append([str(rank), names[zone], quantity[zone], *damage.loc[zone].tolist()])
    rest = ranked[MOST_ZONES:]
    if len(rest):
        rest_damage = damage.loc[rest].sum(min_count=1)
        rows.append(["", t("{count} others", count=len(rest)), quantity[rest].sum(min_count=1), *rest_damage.tolist()])
    if holds_any(quantity)[outside]:
        rows.append(["", names[outside], quantity[outside], *damage.loc[outside].tolist()])

    columns = [Column(t("Rank")), Column(t("Zone")), Column(t("Quantity"), figures.unit(asset))]
    columns += [Column(name, group=figures.damage_heading(asset), bars=True) for name in figures.scenarios]
    total = ["", t("Total"), figures.quantity(asset), *figures.damages(asset)]
    return ReportTable(figures.title(asset), columns, rows, total)


def _every_zone(figures: Figures, layer: str, scenario: str) -> ReportTable:
    t = figures.t
    zones = figures.zones(layer, scenario)
    columns = {"code": Column(t("Code")), "name": Column(t("Name"))}
    total: list[Any] = ["", t("Total")]
    for asset, record in figures.assets.items():
        title = figures.title(asset)
        unit = figures.unit(asset)
        amounts = {
            "quantity": Column(t("Quantity"), unit, title),
            "unassessed": Column(t("Not assessed"), unit, title),
            "damage": Column(t("Damage"), figures.damage_unit(asset), title),
        }
        for amount, column in amounts.items():
            columns[f"{asset}_{amount}"] = column
            total.append(figures.total(asset, scenario, amount))
        if record.uncounted and UNCOUNTED not in record.states:
            columns[f"{asset}_{UNCOUNTED}"] = Column(t("Features of unknown quantity"), group=title)
            total.append(record.uncounted)
        for state in record.states:
            columns[f"{asset}_{state}"] = Column(figures.label(asset, state), unit, title)
            total.append(float(np.nansum(zones[f"{asset}_{state}"])))
    rows = zones[list(columns)].to_numpy().tolist()
    return ReportTable(f"{scenario}, {layer}", list(columns.values()), rows, total)
