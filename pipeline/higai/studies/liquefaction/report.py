"""The liquefaction study's report. Curves are drawn for the log with the greatest annual loss."""

import pandas as pd

from higai.hazard.soil import Method
from higai.language import Language
from higai.present.document import Block, Card, Cards, Column, Gallery, Picture, ReportTable, Section
from higai.studies.hazard_input import SiteHazard
from higai.studies.liquefaction.spec import Spec
from higai.studies.pictures import MOST_ROWS, Line, chart, layer_map, money_scale, table_of
from higai.studies.study import MapLayer
from higai.verification import WORDING

Tables = dict[str, pd.DataFrame]


def report(
    spec: Spec, hazard: SiteHazard, methods: list[Method], tables: Tables, layers: dict[str, MapLayer], t: Language
) -> tuple[list[Section], list[tuple[str, ReportTable]]]:
    logs = tables["logs"].sort_values("rank")
    worst, several = logs["log"].iloc[0], len(logs) > 1
    own = {name: frame[frame["log"] == worst] for name, frame in tables.items() if "log" in frame}
    size, unit = money_scale(own["summary"]["annual_loss_yen"].max(), t)
    cards = [
        Card(
            str(method),
            t(f"{unit} a year", f"{unit}/年"),
            [(f"δ = {row.cov:g}", row.annual_loss_yen / size) for row in rows.itertuples()],
        )
        for method, rows in own["summary"].groupby("method", sort=False)
    ]
    which: list[Block] = [
        t(
            f"This is {worst}, the log with the greatest annual loss.",
            f"年間期待損失が最大のボーリング {worst} の結果です。",
        )
    ] * several
    ranking: list[Block] = []
    if layers:
        ranking.append(
            Gallery(
                [
                    layer_map(
                        t("Annual loss", "年間期待損失"),
                        layers["logs"],
                        tables["logs"]["annual_loss_yen"],
                        t("yen a year"),
                        t,
                    )
                ]
            )
        )
    ranking += [_logs(logs.dropna(subset="rank").head(MOST_ROWS), spec, methods, t)]
    sections = [
        Section(t("Annual loss", "年間期待損失"), [*which, Cards(cards), _summary(own, spec, t)]),
        Section(t("Logs ranked"), ranking * several),
        Section(
            t("Countermeasures", "対策の比較"),
            [*which, _countermeasures(own["countermeasures"], spec, methods, t)] if spec.countermeasures else [],
        ),
        Section(
            t("Fragility", "フラジリティ曲線"),
            [
                t(
                    f"Bands are the 95% sampling interval of {spec.draws:,} draws.",
                    f"帯は試行 {spec.draws:,} 回の 95% 信頼区間です。",
                ),
                Gallery(_fragility(own["fragility"], spec, hazard, t)),
            ],
        ),
        Section(
            t("Hazard and risk curves"),
            [t(*hazard.description) + t("."), Gallery([hazard.picture(t), *_risk(own["risk_curves"], t)])],
        ),
        Section(t("Method"), [_method(spec, t), _codes(methods, t)]),
    ]
    sheets = [_summary(tables, spec, t), *[_logs(logs, spec, methods, t)] * several]
    sheets += [_countermeasures(tables["countermeasures"], spec, methods, t)] if spec.countermeasures else []
    return sections, [(table.caption, table) for table in sheets]


def _summary(tables: Tables, spec: Spec, t: Language) -> ReportTable:
    frame = tables["summary"].astype({"cov": str})
    size, unit = money_scale(frame["annual_loss_yen"].max(), t)
    frame[["annual_loss_yen", "standard_error_yen"]] /= size
    columns = {
        **({"log": Column(t("Log"))} if frame["log"].nunique() > 1 else {}),
        "method": Column(t("Code", "基準")),
        "cov": Column("δ"),
        "annual_rate": Column(
            t(f"PL ≥ {spec.pl_thresholds[0]:g}", f"PL ≥ {spec.pl_thresholds[0]:g} の頻度"), t("times a year")
        ),
        "annual_loss_yen": Column(t("Annual loss", "年間期待損失"), unit, bars=True),
        "standard_error_yen": Column(t("Sampling error"), unit),
    }
    periods = tables["return_periods"]["loss_yen"].to_numpy().reshape(len(frame), -1) / size
    for years, losses in zip(spec.return_periods_years, periods.T, strict=True):
        frame[f"{years}"] = losses
        columns[f"{years}"] = Column(f"{years:,g}", unit, t("Loss at a return period, in years"))
    note = t("δ is the coefficient of variation of N, D50 and Fc.")
    note += t(" A dash is a return period beyond the hazard curve.") * bool(pd.isna(periods).any())
    return table_of(frame, t("Codes side by side"), columns, note)


def _basis(spec: Spec, methods: list[Method], t: Language) -> str:
    return t(f"Under {methods[0].name} with δ = {spec.cov[0]:g}.", f"{methods[0].name}、δ = {spec.cov[0]:g} の場合。")


def _logs(logs: pd.DataFrame, spec: Spec, methods: list[Method], t: Language) -> ReportTable:
    columns = {
        "rank": Column(t("Rank")),
        "log": Column(t("Log")),
        "annual_rate": Column(t("Liquefaction"), t("times a year")),
        "annual_loss_yen": Column(t("Annual loss", "年間期待損失"), t("yen"), bars=True),
    }
    return table_of(logs, t("Logs"), columns, _basis(spec, methods, t))


def _countermeasures(frame: pd.DataFrame, spec: Spec, methods: list[Method], t: Language) -> ReportTable:
    assert spec.economics
    size, unit = money_scale(frame["cost_yen"].max(), t)
    frame = frame.assign(**{name: frame[name] / size for name in frame if name.endswith("_yen")})
    annual, present = t("Annual loss", "年間期待損失"), t("Present value")
    columns = {
        **({"log": Column(t("Log"))} if frame["log"].nunique() > 1 else {}),
        "rank": Column(t("Rank")),
        "countermeasure": Column(t("Countermeasure")),
        "annual_loss_before_yen": Column(t("Before"), unit, annual),
        "annual_loss_after_yen": Column(t("After", "対策後"), unit, annual),
        "loss_avoided_yen": Column(t("Loss avoided", "リスク低減額"), unit, present),
        "cost_yen": Column(t("Cost"), unit, present),
        "benefit_yen": Column(t("Benefit"), unit, present),
        "bcr": Column("B/C"),
    }
    years, rate = spec.economics.years, 100 * spec.economics.discount_rate
    note = t(
        f" Over {years} years at {rate:g}%. A countermeasure pays if its benefit is above 0.",
        f"評価期間 {years} 年、割引率 {rate:g}%。対策効果が正であれば有効です。",
    )
    return table_of(frame, t("Countermeasures", "対策"), columns, _basis(spec, methods, t) + note)


def _fragility(frame: pd.DataFrame, spec: Spec, hazard: SiteHazard, t: Language) -> list[Picture]:
    def picture(caption: str, rows: pd.DataFrame, by: str, label: str) -> Picture:
        lines = [
            Line(label.format(key), own["pga_gal"], own["probability"], band=(own["low_95"], own["high_95"]))
            for key, own in rows.groupby(by, sort=False)
        ]
        return chart(caption, lines, t(*hazard.label), t("Probability", "条件付き確率"), y_limits=(-0.02, 1.02))

    method, threshold = frame["method"].iloc[0], spec.pl_thresholds[0]
    main, first = frame[frame["pl_threshold"] == threshold], frame[frame["method"] == method]
    pictures = [picture(f"PL ≥ {threshold:g}, δ = {cov:g}", rows, "method", "{}") for cov, rows in main.groupby("cov")]
    if len(spec.cov) > 1:
        pictures.append(picture(f"PL ≥ {threshold:g}, {method}", main[main["method"] == method], "cov", "δ = {:g}"))
    if len(spec.pl_thresholds) > 1:
        pictures.append(
            picture(f"{method}, δ = {spec.cov[0]:g}", first[first["cov"] == spec.cov[0]], "pl_threshold", "PL ≥ {:g}")
        )
    return pictures


def _risk(frame: pd.DataFrame, t: Language) -> list[Picture]:
    size, unit = money_scale(frame["loss_yen"].max(), t)
    return [
        chart(
            f"{t('Risk curves')}, δ = {cov:g}",
            [
                Line(str(method), own["loss_yen"] / size, own["annual_rate"])
                for method, own in rows.groupby("method", sort=False)
            ],
            t(f"Expected loss ({unit})", f"期待損失 ({unit})"),
            t("Annual rate of exceedance"),
            "y",
        )
        for cov, rows in frame.groupby("cov")
    ]


def _method(spec: Spec, t: Language) -> str:
    shared = t(
        "After Chen, Zen, Isayama and Kasama (2005). N, D50 and Fc are drawn for each metre from normal "
        f"distributions, within physical bounds (seed {spec.seed}). The greatest loss is "
        f"{spec.max_loss_yen:,.0f} yen. ",
        "陳・善・諫山・笠間 (2005) の手法によります。N 値、D50、Fc を深さ 1 m "
        f"ごとに正規分布から物理的な範囲内で抽出しました (乱数の種 {spec.seed})。最大被害額は "
        f"{spec.max_loss_yen:,.0f} 円です。",
    )
    if spec.corrected:
        return shared + t("Loss is the mean of K(PL) counted where the ground liquefies (the corrected form).")
    return shared + t(
        "Loss is the probability of liquefaction times the mean of K(PL), as published; this counts the "
        "probability twice."
    )


def _codes(methods: list[Method], t: Language) -> ReportTable:
    rows = [[each.name, each.source, t.render(WORDING[each.verification])] for each in methods]
    return ReportTable("", [Column(t("Code", "基準")), Column(t("Source")), Column(t("Checked"))], rows)
