"""Each asset's damage in each scenario."""

from higai.formatting import number
from higai.present.document import Block, Card, Cards, Column, ReportPart, ReportTable, Section
from higai.present.figures import Figures
from higai.results.shares import share_covered


def totals(figures: Figures) -> ReportPart:
    t = figures.t
    table = _side_by_side(figures)
    blocks: list[Block] = [
        Cards([_card(figures, asset) for asset in figures.assets]),
        t(
            "The figures are expected values from empirical formulas, so they need not be whole numbers, and "
            "a real earthquake may do much more or less. They cover only what could be assessed."
        ),
    ]
    if figures.manifest.alternatives:
        blocks.append(t("Some features appear under several models; do not add those."))
    blocks.append(table)
    return ReportPart([Section(t("Totals"), blocks)], [(t("Summary"), table)])


def _card(figures: Figures, asset: str) -> Card:
    t = figures.t
    quantity = f"{number(figures.quantity(asset))} {figures.unit(asset)}"
    if figures.assets[asset].verification == "unverified":
        remark = t("in {quantity}; unverified model", quantity=quantity)
    else:
        remark = t("in {quantity}", quantity=quantity)
    damages = list(zip(figures.scenarios, figures.damages(asset), strict=True))
    return Card(figures.title(asset), figures.damage_heading(asset), damages, remark)


def _side_by_side(figures: Figures) -> ReportTable:
    t = figures.t
    columns = [Column(t("Asset")), Column(t("Quantity")), Column(t("Unit"))]
    columns += [Column(scenario, group=t("Damage")) for scenario in figures.scenarios]
    columns.append(Column(t("Unit"), group=t("Damage")))
    columns += [Column(scenario, group=t("Share assessed"), share=True) for scenario in figures.scenarios]
    rows = []
    for asset in figures.assets:
        shares = [_share_assessed(figures, asset, scenario) for scenario in figures.scenarios]
        about = [figures.title(asset), figures.quantity(asset), figures.unit(asset)]
        rows.append([*about, *figures.damages(asset), figures.damage_unit(asset), *shares])
    note = ""
    if any(record.uncounted for record in figures.assets.values()):
        note = t("In the share assessed, a feature of unknown quantity counts as one of average size.")
    return ReportTable(t("Scenarios side by side"), columns, rows, note=note, mixed_units=True)


def _share_assessed(figures: Figures, asset: str, scenario: str) -> float:
    record = figures.assets[asset]
    return share_covered(
        quantity=figures.total(asset, scenario, "quantity"),
        missed=figures.total(asset, scenario, "unassessed"),
        feature_count=record.feature_count,
        uncounted=record.uncounted,
    )
