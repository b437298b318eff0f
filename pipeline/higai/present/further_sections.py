"""Where the tables of `further_tables` go in the page and the workbook."""

from dataclasses import replace
from functools import partial
from itertools import cycle

from higai.assessment.consequences.outage import COLUMNS, PEOPLE
from higai.language import Language
from higai.present import further_tables as more
from higai.present.assessment_tables import MOST_RANKED, AssessmentTables
from higai.present.document import Gallery, ReportTable, Section
from higai.present.drawing import map_picture
from higai.present.result_maps import ResultMaps


def further_sections(tables: AssessmentTables, t: Language) -> tuple[list[Section], list[tuple[str, ReportTable]]]:
    """Sections and sheets for what the assessment asked for. The page shows the first zone layer's first rows."""
    contents, sections, sheets = tables.contents, [], []
    layer = next(iter(contents["zones"]), None)
    compared = [
        table
        for asset, about in tables.assets.items()
        if about["same_features"][1:] and about["same_features"][0] == asset
        for table in more.side_by_side(tables, about["same_features"], layer)
    ]
    if compared:
        sections.append(
            Section(
                t("Models side by side"),
                [more.side_by_side_text(t), *(_shortened(table, t) for table in compared)],
            )
        )
        sheets += [
            (t(f"Compared {name}", f"比較 {name}"), replace(table, note=more.side_by_side_text(t)))
            for name, table in zip(cycle(tables.results), compared)
        ]
    if contents["ranges"]:
        texts, whole = more.range_texts(contents["ranges"], t), more.range_totals(tables)
        by_zone = {
            (name, asset): more.range_by_zone(tables, asset, name)
            for name in contents["zones"]
            for asset in tables.assets
        }
        shown = [_shortened(table, t) for (name, _), table in by_zone.items() if name == layer]
        sections.append(Section(t("Ranges"), [*texts, whole, *shown]))
        sheets.append((t("Ranges"), replace(whole, note=" ".join(texts))))
        sheets += [
            (t(f"{asset} range {name}", f"{asset} 幅 {name}"), table) for (name, asset), table in by_zone.items()
        ]
    if contents["outage"]:
        heading, text, each = t(*COLUMNS[PEOPLE]), more.outage_text(contents["outage"], t), more.outage_tables(tables)
        maps = [
            map_picture(partial(ResultMaps(result, t).draw, what=PEOPLE), name)
            for name, result in tables.results.items()
        ]
        sections.append(Section(heading, [text, Gallery(maps), *(_shortened(table, t) for table in each)]))
        sheets += [
            (t(f"Outage {name}", f"断水 {name}"), replace(table, note=text))
            for name, table in zip(tables.results, each, strict=True)
        ]
    return sections, sheets


def _shortened(table: ReportTable, t: Language) -> ReportTable:
    if len(table.rows) <= MOST_RANKED:
        return table
    note = t(
        f"The first {MOST_RANKED} zones; report.xlsx has all.",
        f"上位 {MOST_RANKED} 区域。全区域は report.xlsx にあります。",
    )
    return replace(table, rows=table.rows[:MOST_RANKED], note=note)
