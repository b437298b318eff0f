"""What was not assessed and why, and the notices."""

import math
from typing import NamedTuple

from higai.present.document import Block, Column, ReportPart, ReportTable, Section
from higai.present.figures import Figures
from higai.present.notices import notice_report_table
from higai.results.names import Status
from higai_layers.messages import Message, phrase

_REASONS = {
    Status.NO_HAZARD: phrase("No hazard value there"),
    Status.UNKNOWN_ATTRIBUTE: phrase("An attribute is unknown"),
    Status.NO_GEOMETRY: phrase("No usable geometry"),
}


class _Gap(NamedTuple):
    reason: Message
    feature_count: int | None
    quantity: float


def unassessed(figures: Figures) -> ReportPart:
    t = figures.t
    gaps = _gap_table(figures)
    notices = notice_report_table(figures.run.notices(), t, len(figures.scenarios))
    blocks: list[Block] = [gaps if gaps.rows else t("Every feature was assessed in full.")]
    if notices.rows:
        blocks.append(notices)
    sheets = [(table.caption, table) for table in (gaps, notices) if table.rows]
    return ReportPart([Section(t("What was not assessed"), blocks)], sheets)


def _gap_table(figures: Figures) -> ReportTable:
    t = figures.t
    rows = []
    for scenario in figures.scenarios:
        for asset in figures.assets:
            whole_quantity = figures.quantity(asset) or math.nan
            for gap in _gaps(figures, scenario, asset):
                about = [scenario, figures.title(asset), t.render(gap.reason), gap.feature_count]
                rows.append([*about, gap.quantity, figures.unit(asset), gap.quantity / whole_quantity])
    columns = [
        Column(t("Scenario")),
        Column(t("Asset")),
        Column(t("Why")),
        Column(t("Features")),
        Column(t("Quantity")),
        Column(t("Unit")),
        Column(t("Share of the asset"), share=True),
    ]
    return ReportTable(t("Not assessed"), columns, rows, mixed_units=True)


def _gaps(figures: Figures, scenario: str, asset: str) -> list[_Gap]:
    if not figures.manifest.features:
        # Only the features know their reasons.
        missed = figures.total(asset, scenario, "unassessed")
        gaps = [_Gap(phrase("See the notices"), None, missed)] if missed > 0 else []
        uncounted = figures.assets[asset].uncounted
        if uncounted:
            gaps.append(_Gap(phrase("The quantity is unknown"), uncounted, math.nan))
        return gaps
    by_reason = figures.run.scenarios[scenario].unassessed_by_reason(asset).astype({"quantity": float})
    return [_Gap(_REASONS[row.reason], int(row.features), row.quantity) for row in by_reason.itertuples()]
