"""People without water."""

from dataclasses import replace
from functools import partial

import numpy as np

from higai.damage.outage import FORMULA, SOURCE, VERIFICATION
from higai.formatting import number
from higai.present.consequences.view import ConsequenceView, ZoneMap
from higai.present.document import Column, Gallery, ReportPart, ReportTable, Section
from higai.present.figures import Figures
from higai.results.manifest import Manifest
from higai.results.names import BREAKS_PER_KM, OUTAGE_SHARE, PEOPLE_WITHOUT_WATER, POPULATION
from higai.results.stored import StoredRun
from higai.verification import WORDING
from higai_layers.messages import Message, phrase

_TITLE = phrase("People without water")
_COLUMNS = {
    POPULATION: phrase("Population"),
    BREAKS_PER_KM: phrase("Breaks per km"),
    OUTAGE_SHARE: phrase("Share without water"),
    PEOPLE_WITHOUT_WATER: _TITLE,
}


class OutageView(ConsequenceView):
    zone_columns = _COLUMNS

    def zone_maps(self, manifest: Manifest) -> list[ZoneMap]:
        if manifest.outage is None:
            return []
        return [ZoneMap(PEOPLE_WITHOUT_WATER, _TITLE, manifest.outage.zones, manifest.outage.breaks)]

    def report(self, figures: Figures) -> ReportPart:
        from higai.present.drawing import map_picture

        t = figures.t
        outage = figures.manifest.outage
        if outage is None:
            return ReportPart()
        explanation = t(
            "On the day after the earthquake. The share is {formula}, where x is the zone's breaks per km of {assets} "
            "({source}; {verification}). Damage to treatment works and power cuts are not counted.",
            formula=FORMULA,
            assets=outage.assets,
            source=SOURCE,
            verification=WORDING[VERIFICATION],
        )
        (zone_map,) = self.zone_maps(figures.manifest)
        pictures = []
        tables = []
        sheets = []
        for name, scenario in figures.run.scenarios.items():
            pictures.append(map_picture(partial(zone_map.draw, scenario=scenario, t=t), name))
            table = _by_zone(figures, outage.zones, name)
            tables.append(figures.shortened(table))
            sheets.append((t("Outage {scenario}", scenario=name), replace(table, note=explanation)))
        return ReportPart([Section(t.render(_TITLE), [explanation, Gallery(pictures), *tables])], sheets)

    def headlines(self, run: StoredRun) -> list[Message]:
        outage = run.manifest.outage
        if outage is None:
            return []
        lines = []
        for name, scenario in run.scenarios.items():
            people = scenario.attributes(outage.zones)[PEOPLE_WITHOUT_WATER].sum(min_count=1)
            shown = number(round(people, 0))
            lines.append(
                phrase("People without water the next day in {scenario}: {people}", scenario=name, people=shown)
            )
        return lines


def _by_zone(figures: Figures, layer: str, scenario: str) -> ReportTable:
    t = figures.t
    # What lies outside all zones has no people.
    zones = figures.zones(layer, scenario)[:-1]
    zones = zones.sort_values(PEOPLE_WITHOUT_WATER, ascending=False, kind="stable")
    in_whole_people = zones.round({POPULATION: 0, PEOPLE_WITHOUT_WATER: 0})
    rows = in_whole_people[["name", *_COLUMNS]].to_numpy().tolist()

    is_known = zones[PEOPLE_WITHOUT_WATER].notna()
    people = zones[POPULATION][is_known].sum()
    without_water = zones[PEOPLE_WITHOUT_WATER].sum(min_count=1)
    share = without_water / (people or np.nan)
    label = t("Total") if is_known.all() else t("Total, where known")
    total = [label, round(people), "", share, np.round(without_water)]

    columns = [Column(t("Zone"))]
    for name, heading in _COLUMNS.items():
        columns.append(Column(t.render(heading), share=name == OUTAGE_SHARE, bars=name == PEOPLE_WITHOUT_WATER))
    return ReportTable(f"{t.render(_TITLE)}: {scenario}", columns, rows, total)
