"""The school study's report: what goes in it, and in what order."""

from dataclasses import replace

import pandas as pd

from higai.language import Language
from higai.models.catalogue import packaged_model
from higai.present.document import Block, Gallery, Picture, ReportPart, ReportTable, Section
from higai.recognition import recognise
from higai.studies.reporting.hazard import hazard_blocks
from higai.studies.reporting.maps import layer_map
from higai.studies.reporting.tables import MOST_ROWS, as_sheets, paragraph
from higai.studies.school.pricing import MODEL
from higai.studies.school.report_cards import plan_cards
from higai.studies.school.report_charts import cost_chart, distribution_chart, fragility_chart
from higai.studies.school.report_tables import building_ranking, damage_by_pgv, target_is
from higai.studies.school.result import SchoolResult
from higai.studies.school.spec import SchoolSpec
from higai_layers.messages import Message, phrase

_HAZARD = Message("school_study.hazard", "Hazard")
# The page shows the buildings within the budget and a few runners-up, up to a limit.
_RUNNERS_UP = 5
_MOST_BUILDINGS = 100


def report(spec: SchoolSpec, result: SchoolResult, t: Language) -> ReportPart:
    tables = result.tables
    ranking = building_ranking(spec, tables["buildings"], t) if spec.buildings else None
    damage = damage_by_pgv(tables["summary"], t)
    targets = target_is(tables["summary"], t)
    cost_charts = [cost_chart(tables["cost_curves"], price, t) for price in spec.retrofit_yen_per_m2]

    sections = [
        Section(t("Which buildings to strengthen"), _priorities(spec, result, ranking, t)),
        Section(t("Damage to the stock"), [_about_stock(spec, result, t), damage, _stock_charts(result, t)]),
        Section(t("How far to strengthen"), [targets, Gallery(cost_charts)]),
    ]
    if result.hazard:
        sections.append(Section(t.render(_HAZARD), hazard_blocks(result.hazard, [], t)))
    sections.append(Section(t("Method"), [_method(spec, t)]))
    return ReportPart(sections, as_sheets(table for table in (ranking, damage, targets) if table))


def _priorities(spec: SchoolSpec, result: SchoolResult, ranking: ReportTable | None, t: Language) -> list[Block]:
    blocks: list[Block] = []
    if result.hazard:
        caution = t(
            "Only repair cost is counted. Lives, injuries and use as shelters are not, so a ratio below 1 is "
            "no reason to leave a school weak."
        )
        blocks += [plan_cards(spec, result.tables, t), caution]
    if ranking:
        blocks.append(_shortened(ranking, result.tables["buildings"], t))
    if "buildings" in result.layers:
        blocks.append(Gallery([_map(spec, result, t)]))
    return blocks


def _shortened(ranking: ReportTable, buildings: pd.DataFrame, t: Language) -> ReportTable:
    selected_count = int(buildings["selected"].sum()) if "selected" in buildings else 0
    wanted_count = min(selected_count + _RUNNERS_UP, _MOST_BUILDINGS)
    rows = ranking.rows[: max(MOST_ROWS, wanted_count)]
    note = ranking.note
    if len(rows) < len(ranking.rows):
        note = t.render(paragraph(note, phrase("report.xlsx lists every building.")))
    return replace(ranking, caption="", rows=rows, note=note)


def _map(spec: SchoolSpec, result: SchoolResult, t: Language) -> Picture:
    caption = t("Annual loss") if result.hazard else t("Repair cost at {pgv:g} cm/s", pgv=spec.pgv_cm_s[0])
    return layer_map(result.layers["buildings"], result.tables["buildings"], t, caption=caption, unit=t("yen"))


def _about_stock(spec: SchoolSpec, result: SchoolResult, t: Language) -> str:
    stock = result.stock
    if spec.stock:
        return t(
            "Is has a mean of {mean:.2f} and a standard deviation of {std:.2f}, as given.",
            mean=stock.is_mean,
            std=stock.is_std,
        )
    return t(
        "Is has a mean of {mean:.2f} and a standard deviation of {std:.2f}, fitted to {count} diagnoses.",
        mean=stock.is_mean,
        std=stock.is_std,
        count=len(result.diagnoses),
    )


def _stock_charts(result: SchoolResult, t: Language) -> Gallery:
    pictures = []
    if len(result.diagnoses) > 1 and result.stock.is_std:
        pictures.append(distribution_chart(result.stock, result.diagnoses, t))
    pictures.append(fragility_chart(result.tables["fragility"], t))
    return Gallery(pictures)


def _method(spec: SchoolSpec, t: Language) -> str:
    model = packaged_model(MODEL).spec
    if spec.corrected:
        integration = phrase("A stock's probabilities are integrated exactly (the corrected form).")
    else:
        integration = phrase("A stock's probabilities are the paper's sum over Is in steps of 0.1.")
    return t(
        "After {source}. {formula}. {integration} All buildings share one hazard curve.",
        source=recognise(model.source),
        formula=t.choose(model.formula, model.formula_ja),
        integration=integration,
    )
