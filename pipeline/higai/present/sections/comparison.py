"""Several models on the same features, side by side."""

from dataclasses import replace

from higai.present.document import Block, Column, ReportPart, ReportTable, Section
from higai.present.figures import Figures, holds_any


def models_side_by_side(figures: Figures) -> ReportPart:
    t = figures.t
    if not figures.manifest.alternatives:
        return ReportPart()
    caution = t(
        "These models were run on the same features. They are second opinions on one another: do not add them. "
        "A model that leaves more unassessed shows less damage for that reason too."
    )
    blocks: list[Block] = [caution]
    sheets = []
    for assets in figures.manifest.alternatives:
        for scenario in figures.scenarios:
            table = _compared(figures, assets, scenario)
            blocks.append(figures.shortened(table))
            sheets.append((t("Compared {scenario}", scenario=scenario), replace(table, note=caution)))
    return ReportPart([Section(t("Models side by side"), blocks)], sheets)


def _compared(figures: Figures, assets: list[str], scenario: str) -> ReportTable:
    """By the zones of the first layer that hold the features, worst first under the first model."""
    t = figures.t
    columns = {"name": Column(t("Zone"))}
    total: list[str | float] = [t("Total")]
    for asset in assets:
        group = f"{asset}: {figures.assets[asset].model}"
        columns[f"{asset}_damage"] = Column(t("Damage"), figures.damage_unit(asset), group, bars=True)
        columns[f"{asset}_unassessed"] = Column(t("Not assessed"), figures.unit(asset), group)
        total += [figures.total(asset, scenario, "damage"), figures.total(asset, scenario, "unassessed")]
    rows = []
    if figures.manifest.zones:
        zones = figures.zones(figures.manifest.zones[0], scenario)
        holding = zones[holds_any(zones[f"{assets[0]}_quantity"])]
        ranked = holding.sort_values(f"{assets[0]}_damage", ascending=False, kind="stable")
        rows = ranked[list(columns)].to_numpy().tolist()
    return ReportTable(f"{' / '.join(assets)}: {scenario}", list(columns.values()), rows, total)
