"""Methods and sources: the models, the hazards and the input files."""

from higai.hazard.measures import MEASURES
from higai.language import Language
from higai.present.document import Block, Column, ReportPart, ReportTable, Section
from higai.present.figures import Figures
from higai.present.notices import input_table
from higai.recognition import recognise
from higai.results.manifest import AssetRecord
from higai.verification import WORDING
from higai_layers.messages import Message


def methods(figures: Figures) -> ReportPart:
    t = figures.t
    overlay = t(
        "Lines and areas were split at every mesh edge and zone border, and measured on the GRS80 "
        "ellipsoid. Each piece took the hazard of its own cell, with no averaging. "
        "Totals by feature, mesh and zone are sums of the same pieces. The coefficients are recorded in "
        "each GeoPackage."
    )
    models = _models(figures)
    hazards = _hazards(figures)
    inputs = input_table(figures.run.first.layer("provenance"), t)
    blocks: list[Block] = [overlay, models, hazards]
    if inputs.rows:
        blocks.append(inputs)
    sheets = [(table.caption, table) for table in (models, hazards) if table.rows]
    return ReportPart([Section(t("Methods and sources"), blocks)], sheets)


def _models(figures: Figures) -> ReportTable:
    t = figures.t
    rows = []
    for asset, record in figures.assets.items():
        model = f"{record.model} ({_form(record, t)})"
        formula = t.choose(record.formula, record.formula_ja)
        rows.append(
            [
                figures.title(asset),
                model,
                formula,
                t.render(recognise(record.source)),
                t.render(WORDING[record.verification]),
            ]
        )
    columns = [
        Column(t("Asset")),
        Column(t("Model")),
        Column(t.render(Message("report.damage_formula", "Damage"))),
        Column(t("Source"), minor=True),
        Column(t("Checked"), minor=True),
    ]
    return ReportTable(t("Damage models"), columns, rows)


def _form(record: AssetRecord, t: Language) -> str:
    if record.corrected:
        return t("corrected")
    return t("as published") if record.packaged else t("your own")


def _hazards(figures: Figures) -> ReportTable:
    t = figures.t
    rows = []
    for name, scenario in figures.run.scenarios.items():
        for measure, hazard in scenario.manifest.hazards.items():
            origin = t.choose(hazard.description, hazard.description_ja)
            rows.append([name, t.render(MEASURES[measure].caption), origin])
    columns = [Column(t("Scenario")), Column(t("Measure")), Column(t("From"))]
    return ReportTable(t("Hazard"), columns, rows)
