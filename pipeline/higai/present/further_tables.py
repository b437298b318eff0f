"""The parts of a report that an assessment asks for: models side by side, ranges, and people without water."""

from typing import Any

import numpy as np

from higai.assessment.consequences.outage import COLUMNS, PEOPLE
from higai.assessment.consequences.ranges.counts import LEVELS
from higai.damage import outage
from higai.language import Language
from higai.present.assessment_tables import AssessmentTables
from higai.present.document import Column, ReportTable
from higai.verification import WORDING


def _by_zone(
    tables: AssessmentTables, layer: str | None, scenario: str, columns: list[str], held: str
) -> list[list[Any]]:
    """Name and values of the zones that have some of `held`, by falling first column."""
    if layer is None:
        return []
    frame = tables.zones[layer][scenario]
    frame = frame.assign(name=tables.zone_names(frame))[frame[held] > 0]
    return frame.sort_values(columns[0], ascending=False, kind="stable")[["name", *columns]].to_numpy().tolist()


def side_by_side(tables: AssessmentTables, assets: list[str], layer: str | None) -> list[ReportTable]:
    t, found = tables.t, []
    columns = [Column(t("Zone"))]
    for asset in assets:
        (unit, damage_unit), group = tables.units(asset), f"{asset}: {tables.assets[asset]['model']}"
        columns += [
            Column(t("Damage"), damage_unit, group, bars=True),
            Column(t("Not assessed"), unit, group),
        ]
    keys = [(asset, key) for asset in assets for key in ("damage", "unassessed")]
    for scenario in tables.results:
        rows = _by_zone(tables, layer, scenario, [f"{asset}_{key}" for asset, key in keys], f"{assets[0]}_quantity")
        total = [t("Total"), *(tables.summary.loc[(asset, scenario), key] for asset, key in keys)]
        found.append(ReportTable(f"{' / '.join(assets)}: {scenario}", columns, rows, total))
    return found


def side_by_side_text(t: Language) -> str:
    return t(
        "These models were run on the same features. They are second opinions on one another: do not add them. "
        "A model that leaves more unassessed shows less damage for that reason too."
    )


def _range_columns(t: Language, group: str = "") -> list[Column]:
    headings = [t("Plain estimate"), *(f"{level:.0%}" for level in LEVELS.values())]
    return [Column(heading, group=group) for heading in headings]


def range_totals(tables: AssessmentTables) -> ReportTable:
    t, summary = tables.t, tables.summary
    words = {
        "poisson": t("Poisson"),
        "binomial": t("binomial"),
        "none": t("left out"),
    }
    rows = [
        [
            tables.title(asset),
            scenario,
            *summary.loc[(asset, scenario), ["damage", *LEVELS]],
            tables.units(asset)[1],
            words[about["scatter"]],
        ]
        for asset, about in tables.assets.items()
        for scenario in tables.results
    ]
    columns = [Column(t("Asset")), Column(t("Scenario")), *_range_columns(t)]
    columns += [Column(t("Unit")), Column(t("Chance in the count"), minor=True)]
    return ReportTable(t("Ranges of the totals"), columns, rows, mixed_units=True)


def range_by_zone(tables: AssessmentTables, asset: str, layer: str) -> ReportTable:
    t, keys = tables.t, ["damage", *LEVELS]
    frames, summary = tables.zones[layer], tables.summary
    first = next(iter(frames.values()))
    values = np.column_stack([frame[f"{asset}_{key}"] for frame in frames.values() for key in keys])
    order = np.argsort(-np.nan_to_num(values[:, :: len(keys)]).max(axis=1), kind="stable")
    names, held = tables.zone_names(first), first[f"{asset}_quantity"].to_numpy() > 0
    columns = [Column(t("Zone")), *(column for name in frames for column in _range_columns(t, group=name))]
    total = [t("All together"), *(summary.loc[(asset, name), key] for name in frames for key in keys)]
    rows = [[names[at], *values[at].tolist()] for at in order[held[order]]]
    return ReportTable(f"{tables.title(asset)}: {tables.units(asset)[1]}", columns, rows, total)


def range_texts(ranges: dict[str, Any], t: Language) -> list[str]:
    event, local, km = ranges["event_sigma_ln"], ranges["local_sigma_ln"], ranges["correlation_km"]
    near = (f", correlated over {km:g} km", f"、相関距離 {km:g} km") if local else ("", "")
    return [
        t(
            "Damage stays at or below each figure with the probability shown. The ground motion was drawn "
            f"{ranges['draws']:,} "
            f"times (seed {ranges['seed']}) about the hazard given, with standard deviations of its "
            "natural logarithm of "
            f"{event:g} for the whole event and {local:g} from place to place{near[0]}. The plain estimate "
            "uses the hazard as "
            "given, and need not equal the 50% figure. Zones' figures do not add up to the total's.",
            "被害がその値以下となる確率を 5%、50%、95% として示します。地震動は入力値を中央値として "
            f"{ranges['draws']:,} 回"
            f"発生させました (乱数の種 {ranges['seed']}。自然対数の標準偏差は地震間 {event:g}、地震内 "
            f"{local:g}{near[1]})。"
            "想定値は入力値そのままの計算で、50% "
            "値と一致するとは限りません。区域別の値を足しても全域の値にはなりません。",
        ),
        t(
            "The ranges leave out error in the damage formulas themselves, in PL and in the ledgers, the choice of "
            "earthquake, and all that was not assessed. The real uncertainty is wider."
        ),
    ]


def outage_tables(tables: AssessmentTables) -> list[ReportTable]:
    t, layer, found = tables.t, tables.contents["outage"]["zones"], []
    columns = [Column(t("Zone"))]
    columns += [Column(t(*texts), share=name == "outage_share", bars=name == PEOPLE) for name, texts in COLUMNS.items()]
    for scenario, frame in tables.zones[layer].items():
        frame = frame.assign(name=tables.zone_names(frame))[:-1].sort_values(PEOPLE, ascending=False, kind="stable")
        people, without = frame["population"][frame[PEOPLE].notna()].sum(), frame[PEOPLE].sum(min_count=1)
        label = t("Total") if frame[PEOPLE].notna().all() else t("Total, where known")
        rows = frame.round({"population": 0, PEOPLE: 0})[["name", *COLUMNS]].to_numpy().tolist()
        total = [label, round(people), "", without / (people or np.nan), np.round(without)]
        found.append(ReportTable(f"{t(*COLUMNS[PEOPLE])}: {scenario}", columns, rows, total))
    return found


def outage_text(about: dict[str, Any], t: Language) -> str:
    assets, checked = ", ".join(about["assets"]), t.render(WORDING[outage.VERIFICATION])
    return t(
        f"On the day after the earthquake. The share is {outage.FORMULA}, where x is the zone's breaks per "
        f"km of {assets} "
        f"({outage.SOURCE}; {checked}). Damage to treatment works and power cuts are not counted.",
        f"発災翌日の値です。断水率 = {outage.FORMULA}、x は区域内の管路 ({assets}) の被害率 (箇所/km) です "
        f"(川上 1996、{checked})。"
        "浄水場の被害や停電の影響は含みません。",
    )
