"""The 5%, 50% and 95% damage."""

from dataclasses import replace

import numpy as np

from higai.language import Language
from higai.present.consequences.view import ConsequenceView
from higai.present.document import Block, Column, ReportPart, ReportTable, Section
from higai.present.figures import Figures, holds_any
from higai.results.manifest import RangesRecord
from higai.results.names import QUANTILES
from higai_layers.messages import phrase

_HEADINGS = {name: f"{probability:.0%}" for name, probability in QUANTILES.items()}
_FIGURES = ("damage", *QUANTILES)
_SCATTER = {"poisson": phrase("Poisson"), "binomial": phrase("binomial"), "none": phrase("left out")}


class RangesView(ConsequenceView):
    asset_columns = _HEADINGS

    def report(self, figures: Figures) -> ReportPart:
        t = figures.t
        if figures.manifest.ranges is None:
            return ReportPart()
        paragraphs = _explanation(figures.manifest.ranges, t)
        totals = _totals(figures)
        blocks: list[Block] = [*paragraphs, totals]
        sheets = [(t("Ranges"), replace(totals, note=" ".join(paragraphs)))]
        for layer in figures.manifest.zones:
            for asset in figures.assets:
                table = _by_zone(figures, asset, layer)
                sheets.append((t("{asset} range {layer}", asset=asset, layer=layer), table))
                if layer == figures.manifest.zones[0]:
                    blocks.append(figures.shortened(table))
        return ReportPart([Section(t("Ranges"), blocks)], sheets)


def _explanation(ranges: RangesRecord, t: Language) -> list[str]:
    if ranges.local_sigma_ln:
        draws = t(
            "The ground motion was drawn {draws:,} times (seed {seed}) about the hazard given, with standard "
            "deviations of its natural logarithm of {event:g} for the whole event and {local:g} from place to place, "
            "correlated over {length_km:g} km.",
            draws=ranges.draws,
            seed=ranges.seed,
            event=ranges.event_sigma_ln,
            local=ranges.local_sigma_ln,
            length_km=ranges.correlation_km,
        )
    else:
        draws = t(
            "The ground motion was drawn {draws:,} times (seed {seed}) about the hazard given, with standard "
            "deviations of its natural logarithm of {event:g} for the whole event and 0 from place to place.",
            draws=ranges.draws,
            seed=ranges.seed,
            event=ranges.event_sigma_ln,
        )
    meaning = t(
        "Damage stays at or below each figure with the probability shown. {draws} The plain estimate uses the hazard "
        "as given, and need not equal the 50% figure. Zones' figures do not add up to the total's.",
        draws=draws,
    )
    omissions = t(
        "The ranges leave out error in the damage formulas themselves, in PL and in the ledgers, the choice of "
        "earthquake, and all that was not assessed. The real uncertainty is wider."
    )
    return [meaning, omissions]


def _figure_columns(t: Language, group: str = "") -> list[Column]:
    headings = [t("Plain estimate"), *_HEADINGS.values()]
    return [Column(heading, group=group) for heading in headings]


def _totals(figures: Figures) -> ReportTable:
    t = figures.t
    rows = []
    for asset, record in figures.assets.items():
        scatter = t.render(_SCATTER[record.scatter])
        for scenario in figures.scenarios:
            values = [figures.total(asset, scenario, name) for name in _FIGURES]
            rows.append([figures.title(asset), scenario, *values, figures.damage_unit(asset), scatter])
    columns = [Column(t("Asset")), Column(t("Scenario")), *_figure_columns(t)]
    columns += [Column(t("Unit")), Column(t("Chance in the count"), minor=True)]
    return ReportTable(t("Ranges of the totals"), columns, rows, mixed_units=True)


def _by_zone(figures: Figures, asset: str, layer: str) -> ReportTable:
    """The zones that hold the asset, by their plain estimate in the worst scenario."""
    t = figures.t
    frames = [figures.zones(layer, scenario) for scenario in figures.scenarios]
    own_columns = [f"{asset}_{name}" for name in _FIGURES]
    values = np.hstack([frame[own_columns].to_numpy() for frame in frames])
    worst = np.max([frame[f"{asset}_damage"].fillna(0) for frame in frames], axis=0)
    order = np.argsort(-worst, kind="stable")
    holds_asset = holds_any(frames[0][f"{asset}_quantity"]).to_numpy()
    rows = [[frames[0]["name"][zone], *values[zone].tolist()] for zone in order[holds_asset[order]]]

    columns = [Column(t("Zone"))]
    total: list[str | float] = [t("All together")]
    for scenario in figures.scenarios:
        columns += _figure_columns(t, group=scenario)
        total += [figures.total(asset, scenario, name) for name in _FIGURES]
    return ReportTable(f"{figures.title(asset)}: {figures.damage_unit(asset)}", columns, rows, total)
