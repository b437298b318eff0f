"""The road study's report."""

from typing import Any

import numpy as np
import pandas as pd

from higai.language import Language
from higai.present.document import Block, Card, Cards, Column, Gallery, Picture, ReportTable, Section
from higai.present.drawing import SERIES, SOFT, as_picture, house_style, log_axis, new_figure
from higai.risk.road_closure import RoadCosts
from higai.studies.pictures import MOST_ROWS, layer_map, money_scale, table_of
from higai.studies.road.sheets import TYPES, Sheet
from higai.studies.road.spec import Spec
from higai.studies.study import MapLayer
from higai_layers.legend import Legend

BANDS = {"low": "低", "medium": "中", "high": "高"}
_PARTS = {
    "reopening": "復旧費",
    "lives": "人身損失",
    "vehicles": "車両損失",
    "traffic": "通行止めの損失",
    "waiting": "待機損失",
    "detour": "迂回損失",
    "cancellation": "取り止め損失",
}
Tables = dict[str, pd.DataFrame]


def band_legend(costs: RoadCosts) -> Legend:
    return Legend.graded(costs.bands, ("#fcd461", "#ec6a45", "#3b0f70"))


def report(
    spec: Spec,
    costs: RoadCosts,
    sheets: dict[str, Sheet],
    tables: Tables,
    layers: dict[str, MapLayer],
    route: Any,
    t: Language,
) -> tuple[list[Section], list[tuple[str, ReportTable]]]:
    sites, money = tables["sites"], money_scale(tables["summary"]["annual_loss"].iloc[-1], t, costs.currency)
    summary, ranked = _summary(tables["summary"], costs, money, t), _sites(sites, costs, t)
    along: list[Block] = []
    listed = [summary, ranked]
    if "kilometres" in tables:
        listed.append(_kilometres(tables["kilometres"], costs, t))
        along += [Gallery([_strip(sites, tables["kilometres"], costs, t)], wide=True), listed[-1]]
    if layers:
        along.insert(
            0,
            Gallery(
                [
                    layer_map(
                        t("Annual loss by site"),
                        layers["sites"],
                        sites["annual_loss"],
                        t(f"{costs.currency} a year", f"{costs.currency}/年"),
                        t,
                        under=route,
                    )
                ]
            ),
        )
    works = [_countermeasures(spec, tables["countermeasures"], costs, t)] if spec.countermeasures else []
    fits = _fits(tables, sheets, t) if spec.refit else []
    sections = [
        Section(t("Annual loss", "年間損失額"), [_cards(sites, money, t), summary]),
        Section(
            t("Sites with the greatest risk"),
            [
                ReportTable(
                    "",
                    ranked.columns,
                    ranked.rows[:MOST_ROWS],
                    note=t("report.xlsx lists every site."),
                )
            ],
        ),
        Section(t("Along the road"), along),
        Section(t("Countermeasures", "対策の経済性"), [*works]),
        Section(t("Scores refitted to the road's record"), [*fits]),
        Section(t("Method"), [_method(spec, costs, t)]),
    ]
    return sections, [(table.caption, table) for table in (*listed, *works, *fits)]


def _type(name: str, t: Language) -> str:
    return t(str(name).capitalize(), TYPES.get(name, "合計" if name == "all" else ""))


def _cards(sites: pd.DataFrame, money: tuple[float, str], t: Language) -> Cards:
    size, unit = money[0], t(f"{money[1]} a year", f"{money[1]}/年")
    totals = [
        (t("Today", "現況"), sites["annual_loss"].sum() / size),
        (t("Without existing works"), sites["annual_loss_without_works"].sum() / size),
    ]
    parts = [
        (t(name.capitalize(), japanese), (sites[f"loss_{name}"] * sites["closures_per_year"]).sum() / size)
        for name, japanese in _PARTS.items()
        if f"loss_{name}" in sites
    ]
    events = sites.loc[sites["site_type"] == "event", "annual_loss"]
    parts += [(t("Event sites"), events.sum() / size)] * bool(len(events))
    counts = [
        (t(name.capitalize(), japanese), float((sites["band"] == name).sum()))
        for name, japanese in reversed(BANDS.items())
    ]
    return Cards(
        [
            Card(t("Annual loss", "年間損失額"), unit, totals),
            Card(t("Made up of"), unit, parts),
            Card(t("Risk bands"), t("sites"), counts),
        ]
    )


def _summary(frame: pd.DataFrame, costs: RoadCosts, money: tuple[float, str], t: Language) -> ReportTable:
    frame = frame.assign(
        type=[_type(name, t) for name in frame["type"]],
        **{name: frame[name] / money[0] for name in ("annual_loss", "annual_loss_without_works")},
    )
    annual = t("Annual loss", "年間損失額")
    columns = {
        "type": Column(t("Type")),
        "sites": Column(t("Sites", "箇所数")),
        "assessed": Column(t("Assessed")),
        "closures_per_year": Column(t("Closures", "閉塞の頻度"), t("a year")),
        "annual_loss": Column(t("Today", "現況"), money[1], annual),
        "annual_loss_without_works": Column(t("Without works"), money[1], annual),
        **{name: Column(t(name.capitalize(), japanese), group=t("Sites by band")) for name, japanese in BANDS.items()},
    }
    low, high = (f"{value:,.0f}" for value in costs.bands)
    table = table_of(
        frame,
        t("By type of site"),
        columns,
        t(
            f"Risk is medium from {low} {costs.currency} a year, and high from {high}.",
            f"年間損失額 {low} {costs.currency} 以上を中、{high} 以上を高としています。",
        ),
    )
    table.rows, table.total = table.rows[:-1], table.rows[-1]
    return table


def _sites(sites: pd.DataFrame, costs: RoadCosts, t: Language) -> ReportTable:
    frame = sites.sort_values("rank")
    metres = (frame["chainage_km"] * 1000).round()
    frame = frame.assign(
        site_type=[_type(name, t) for name in frame["site_type"]],
        chainage_km=[f"{value // 1000:.0f}+{value % 1000:03.0f}" if np.isfinite(value) else "" for value in metres],
        band=frame["band"].map({name: t(name, japanese) for name, japanese in BANDS.items()}),
    )
    columns = {
        "rank": Column(t("Rank")),
        "label": Column(t("Site")),
        "chainage_km": Column(t("Chainage")),
        "site_type": Column(t("Type")),
        "closures_per_year": Column(t("Closures", "閉塞の頻度"), t("a year")),
        "loss_per_closure": Column(t("Loss per closure", "1 回の損失額"), costs.currency),
        "annual_loss": Column(t("Annual loss", "年間損失額"), costs.currency, bars=True),
        "band": Column(t("Band")),
    }
    return table_of(frame, t("Sites", "箇所別"), columns)


def _kilometres(frame: pd.DataFrame, costs: RoadCosts, t: Language) -> ReportTable:
    columns = {
        "from_km": Column(t("From", "起点"), "km"),
        "to_km": Column(t("To"), "km"),
        "sites": Column(t("Sites", "箇所数")),
        "closures_per_year_per_km": Column(t("Closures", "閉塞の頻度"), t("a year per km")),
        "annual_loss_per_km": Column(t("Annual loss", "年間損失額"), f"{costs.currency}/km", bars=True),
    }
    return table_of(frame, t("By kilometre"), columns)


def _strip(sites: pd.DataFrame, kilometres: pd.DataFrame, costs: RoadCosts, t: Language) -> Picture:
    with house_style():
        figure = new_figure(10, 4.4)
        upper, lower = figure.subplots(2, sharex=True, height_ratios=(2, 1))
        floor = costs.bands[0] / 100
        for name, colour, marker in zip(TYPES, SERIES, "^os*", strict=False):
            own = sites[(sites["site_type"] == name) & sites["annual_loss"].notna()]
            if len(own):
                upper.scatter(
                    own["chainage_km"],
                    own["annual_loss"].clip(floor),
                    22,
                    colour,
                    marker=marker,
                    label=_type(name, t),
                    zorder=3,
                )
        for value in costs.bands:
            upper.axhline(value, color=SOFT, linestyle="--", linewidth=0.8)
        log_axis(upper, "y")
        upper.set_ylabel(t(f"Annual loss ({costs.currency})", f"年間損失額 ({costs.currency})"))
        upper.legend(ncols=4, loc="lower left", bbox_to_anchor=(0, 1), fontsize=8)
        lower.bar(
            kilometres["from_km"],
            kilometres["closures_per_year_per_km"],
            kilometres["to_km"] - kilometres["from_km"],
            align="edge",
            color="#a3bbdb",
            edgecolor="white",
        )
        lower.set(xlabel=t("Chainage (km)"), ylabel=t("Closures a year\nper km"))
        caption = t(
            f"Dashed lines part the bands. Losses under {floor:,.0f} are drawn at that level.",
            f"破線は区分の境界です。{floor:,.0f} 未満の値はその位置に描いています。",
        )
        return as_picture(figure, caption)


def _countermeasures(spec: Spec, frame: pd.DataFrame, costs: RoadCosts, t: Language) -> ReportTable:
    assert spec.economics
    columns = {
        "site": Column(t("Site")),
        "countermeasure": Column(t("Countermeasure")),
        "cost": Column(t("Cost"), costs.currency),
        "risk_reduction": Column(t("Risk removed"), share=True),
        "annual_loss_avoided": Column(
            t("Loss avoided", "損失の削減額"), t(f"{costs.currency} a year", f"{costs.currency}/年")
        ),
        "bcr": Column("BCR"),
        "enpv": Column("ENPV", costs.currency),
        "eirr": Column("EIRR", share=True),
    }
    years, rate = spec.economics.years, 100 * spec.economics.discount_rate
    frame = frame.assign(eirr=frame["eirr"].astype(object).where(frame["eirr"].notna(), t("none")))
    note = t(
        f"By net present value, over {years} years at {rate:g}%.",
        f"純現在価値の順です。評価期間 {years} 年、割引率 {rate:g}%。",
    )
    return table_of(frame, t("Countermeasures", "対策"), columns, note)


def _fits(tables: Tables, sheets: dict[str, Sheet], t: Language) -> list[ReportTable]:
    error, fit = t("RMS error, in closures a year"), tables["fit"]
    columns = {
        "type": Column(t("Type")),
        "sites": Column(t("Sites", "箇所数")),
        "closures": Column(t("Closures", "閉塞回数")),
        "scores": Column(t("Scores fitted")),
        "error": Column(t("Fitted"), group=error),
        "cross_validated_error": Column(t("Cross-validated"), group=error),
        "error_before": Column(t("Scores in use"), group=error),
        "error_of_the_mean": Column(t("Plain average"), group=error),
    }
    note = t("This report does not use the fitted scores. Read the warnings before using fitted_scores.csv.")
    top = tables["item_ranges"].groupby("type").head(3)
    rows = [
        [_type(kind, t), t(sheets[kind].items[name].label, sheets[kind].items[name].label_ja), *ranges]
        for kind, name, *ranges in top.to_numpy().tolist()
    ]
    headings = [
        t("Type"),
        t("Item"),
        t("Range, refitted"),
        t("Range in use"),
    ]
    return [
        table_of(
            fit.assign(type=[_type(name, t) for name in fit["type"]]),
            t("Quality of the fit"),
            columns,
            note,
        ),
        ReportTable(t("Items that matter most"), [*map(Column, headings)], rows),
    ]


def _method(spec: Spec, costs: RoadCosts, t: Language) -> str:
    days = f"1 + {costs.clearing_h_per_m:g} L/24" if spec.corrected else f"1 + L/{costs.clearing_h_per_m:g}/24"
    form = t("corrected", "補正式") if spec.corrected else t("as published")
    return t(
        "After JICA's study of the Narayangharh–Mugling highway in Nepal. A site's closures a year are "
        "the sum of its scores, times the effectiveness coefficient of existing works (CEM). "
        f"One closure costs reopening, lives, vehicles and the suspension of {costs.traffic_per_day:,.0f} "
        f"vehicles a day. A full closure of L metres lasts {days} days ({form}).",
        "JICA のネパール国ナラヤンガート～ムグリン道路の調査の手法によります。"
        "閉塞の頻度は、各項目のスコアの和に既往対策の効果係数 (CEM) を掛けたものです。"
        f"1 回の損失額は、復旧費、人身損失、車両損失と、"
        f"日交通量 {costs.traffic_per_day:,.0f} 台の通行止めの損失の和です。"
        f"延長 L m の全幅員閉塞は {days} 日続くものとします ({form})。",
    )
