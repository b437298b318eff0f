"""An assessment's report: what goes in it, and in what order."""

from typing import TYPE_CHECKING

from higai.formatting import number
from higai.hazard.measures import MEASURES
from higai.language import Language
from higai.present import notices
from higai.present.assessment_tables import AssessmentTables
from higai.present.document import Block, Card, Cards, Document, Gallery, Heading, Picture, Section
from higai.present.drawing import map_picture
from higai.present.further_sections import further_sections
from higai.present.result_maps import ResultMaps

if TYPE_CHECKING:
    from higai.results.stored import Results


def assessment_document(results: "Results", t: Language) -> Document:
    tables, first = AssessmentTables(results, t), next(iter(results.values()))
    contents = tables.contents
    document = Document(contents["title"] or t("Earthquake damage estimate"), notices.made_by(first._stamp, t))
    document.warnings = [notices.synthetic_warning(t)] * contents["synthetic"]
    hazard, damage = _maps(results, tables, t)
    classes = {
        name: table
        for asset in tables.assets
        for name, table in (
            (t(f"{asset} by class", f"{asset} 区分別"), tables.by_class(asset)),
            (t(f"{asset} by state", f"{asset} ランク別"), tables.by_state(asset)),
        )
        if table
    }
    remarks, missed = notices.notice_table(results.notices, t, len(results)), tables.unassessed()
    inputs = notices.input_table(first["provenance"], t)
    further, further_sheets = further_sections(tables, t)
    sections = [
        Section(t("Totals"), _totals(tables, t)),
        Section(t("Hazard"), hazard),
        Section(t("Where the damage is"), damage),
        *(
            Section(t(f"Ranking of {layer}", f"区域別の被害 ({layer})"), _rankings(tables, layer, t))
            for layer in contents["zones"]
        ),
        Section(t("Damage by class"), [*classes.values()]),
        *further,
        Section(
            t("What was not assessed"),
            [
                missed if missed.rows else t("Every feature was assessed in full."),
                *[remarks] * bool(remarks.rows),
            ],
        ),
        Section(
            t("Methods and sources"),
            [_method(t), tables.models(), tables.hazards(), *[inputs] * bool(inputs.rows)],
        ),
    ]
    document.sections = [section for section in sections if section.blocks]
    several = len(contents["zones"]) > 1
    document.sheets = [
        (t("Summary"), tables.totals()),
        *(
            (f"{name} {layer}" if several else name, tables.zone_sheet(layer, name))
            for layer in contents["zones"]
            for name in results
        ),
        *classes.items(),
        *further_sheets,
        *((table.caption, table) for table in (missed, remarks, tables.models(), tables.hazards()) if table.rows),
    ]
    return document


def _totals(tables: AssessmentTables, t: Language) -> list[Block]:
    cards = []
    for asset in tables.assets:
        unit, damage_unit = tables.units(asset)
        quantity = f"{number(tables.quantity(asset))} {unit}"
        figures = list(tables.summary.loc[asset, "damage"].items())
        unverified = tables.assets[asset]["verification"] == "unverified"
        cards.append(
            Card(
                tables.title(asset),
                t(damage_unit, f"被害量 ({damage_unit})"),
                figures,
                t(f"in {quantity}", f"対象 {quantity}") + t("; unverified model") * unverified,
            )
        )
    meaning = t(
        "The figures are expected values from empirical formulas, so they need not be whole numbers, and "
        "a real earthquake may do much more or less. They cover only what could be assessed."
    )
    twice = any(len(about["same_features"]) > 1 for about in tables.assets.values())
    alternatives = t("Some features appear under several models; do not add those.")
    return [Cards(cards), meaning, *[alternatives] * twice, tables.totals()]


def _rankings(tables: AssessmentTables, layer: str, t: Language) -> list[Block]:
    order = t("Zones that hold the asset, by their damage in the worst scenario. report.xlsx lists every zone.")
    return [order, *(tables.ranking(layer, asset) for asset in tables.assets)]


def _maps(results: "Results", tables: AssessmentTables, t: Language) -> tuple[list[Block], list[Block]]:
    """Maps of one subject stand together, so that scenarios can be compared."""
    hazard: dict[str, list[Picture]] = {measure: [] for measure in ("intensity", *MEASURES)}
    damage: dict[str, list[Picture]] = {asset: [] for asset in tables.assets}
    for name, result in results.items():
        maps, contents = ResultMaps(result, t), result._contents
        for measure, about in contents["hazards"].items():
            if contents["grid"] and not about["constant"]:
                hazard[measure].append(_picture(maps, measure, None, f"{t.render(MEASURES[measure].label)}: {name}"))
        for asset in tables.assets:
            # A lone scenario leaves room for its zones beside its mesh.
            for layer in maps.layers[: 2 if len(results) == 1 else 1]:
                damage[asset].append(_picture(maps, asset, layer, name if layer == "mesh" else f"{name}, {layer}"))
    pictures = [picture for each in hazard.values() for picture in each]
    cells_only = t("The maps show the cells that hold assets.")
    same = t("An asset's colours mean the same in every scenario.")
    galleries: list[Block] = [
        block for asset, each in damage.items() if each for block in (Heading(tables.title(asset)), Gallery(each))
    ]
    if galleries and len(results) > 1:
        galleries.insert(0, same)
    return [cells_only, Gallery(pictures)] if pictures else [], galleries


def _picture(maps: ResultMaps, what: str, by: str | None, caption: str) -> Picture:
    return map_picture(lambda axes: maps.draw(axes, what, by), caption)


def _method(t: Language) -> str:
    return t(
        "Lines and areas were split at every mesh edge and zone border, and measured on the GRS80 "
        "ellipsoid. Each piece took the hazard of its own cell, with no averaging. "
        "Totals by feature, mesh and zone are sums of the same pieces. The coefficients are recorded in "
        "each GeoPackage."
    )
