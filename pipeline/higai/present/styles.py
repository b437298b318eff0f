"""How a result looks in QGIS: styles for every layer, and a project that arranges them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from higai.assessment.assess import Outcome
from higai.assessment.consequences.outage import COLUMNS, PEOPLE
from higai.assessment.consequences.ranges.counts import LEVELS
from higai.assessment.prepare import Plan
from higai.assessment.write.tables import zone_amounts
from higai.hazard.measures import MEASURES
from higai.language import both
from higai.present.legends import UNASSESSED, damage_legend, hazard_legend, zone_legend
from higai_layers.crs import Extent
from higai_layers.grid import NO_CELL
from higai_layers.legend import round_breaks
from higai_layers.messages import phrase
from higai_layers.overlay.shapes import extent_of
from higai_layers.read.features import sample_coordinates
from higai_layers.write.qgis_project import Entry, Group, write_project, write_styles
from higai_layers.write.qgis_style import Style

_TABLES = {"summary": "総括", "breakdown": "内訳", "notices": "注記", "provenance": "来歴"}
# Past this, QGIS takes seconds to draw the features, so the project opens on the mesh.
_QUICK_FEATURES = 200_000
_JAPAN = (122.0, 24.0, 146.0, 46.0)
Contents = Mapping[str, Any]
Breaks = dict[str, dict[str, list[float]]]


def damage_breaks(plan: Plan, outcome: Outcome) -> Breaks:
    """By asset and layer. They come from the worst scenario, so one colour means the same in all."""
    breaks = {}
    for asset, totals in outcome.totals.items():
        gridded = [name for name, scenario in plan.scenarios.items() if scenario.grids]
        damages = {"mesh": [totals.amounts(name, "mesh").values["damage"] for name in gridded]}
        for layer in plan.zones:
            damages[layer] = [zone_amounts(plan, layer, name, asset, totals)["damage"][:-1] for name in plan.scenarios]
        peaks = {
            layer: max((float(np.nanmax(values, initial=0)) for values in each), default=0.0)
            for layer, each in damages.items()
        }
        peaks[asset] = outcome.spools[asset].peak_rate if outcome.spools else 0
        breaks[asset] = {layer: round_breaks(peak) for layer, peak in peaks.items()}
    return breaks


def asset_extent(plan: Plan, asset: str, outcome: Outcome) -> Extent:
    """Where the asset is, as nearly as the totals tell."""
    for name, scenario in plan.scenarios.items():
        if scenario.grids:
            cells = outcome.totals[asset].amounts(name, "mesh").keys
            if (cells != NO_CELL).any():
                return scenario.grids[0].extent(cells[cells != NO_CELL])
    for layer, zones in plan.zones.items():
        held = zone_amounts(plan, layer, None, asset, outcome.totals[asset])["quantity"][zones.zone] > 0
        if held.any():
            return extent_of(zones.polygons[held])
    lon, lat = plan.assets[asset].projection.to_lonlat(*sample_coordinates(plan.layers[asset]))
    return (float(lon.min()), float(lat.min()), float(lon.max()), float(lat.max())) if len(lon) else _JAPAN


def write_look(path: Path, contents: Contents, outcome: Outcome) -> None:
    totals = _total_aliases(contents)
    hazards = _hazard_styles(contents, totals)
    outlines = [Style(layer, layer, 2, label_column="name", aliases=totals) for layer in contents["zones"]]
    groups = [Group(both(phrase("Boundaries")), [Entry.of(style, not number) for number, style in enumerate(outlines)])]
    styles = list(hazards)
    for number, (asset, about) in enumerate(contents["assets"].items()):
        spool = outcome.spools.get(asset)
        features = [_feature_style(asset, about, dimension) for dimension in spool.dimensions] if spool else []
        cells, zones = _total_styles(asset, contents, totals)
        styles += [*features, *cells, *zones]
        on_features = bool(features) and (outcome.totals[asset].feature_count <= _QUICK_FEATURES or not cells)
        on_features &= not about["inventory"]
        entries = [Entry.of(style, on_features) for style in features] + [
            Entry.of(style, not on_features) for style in cells
        ]
        entries += [Entry.of(style, not place and not (on_features or cells)) for place, style in enumerate(zones)]
        groups.append(Group(f"{asset}: {both(about['title'], about['title_ja'])}", entries, visible=not number))
    if outage := contents["outage"]:
        legend = zone_legend(outage["breaks"])
        style = Style(
            totals[PEOPLE],
            outage["zones"],
            2,
            PEOPLE,
            legend,
            UNASSESSED,
            borders=True,
            label_column="name",
            aliases=totals,
        )
        styles.append(style)
        groups.append(Group(totals[PEOPLE], [Entry.of(style, True)], visible=False))
    groups.append(
        Group(
            both(phrase("Hazard")),
            [Entry.of(style, not number) for number, style in enumerate(hazards)],
            False,
        )
    )
    groups.append(
        Group(
            both(phrase("Background")),
            [Entry.of(Style(layer, layer, 2, land=True), True) for layer in contents["zones"][:1]],
        )
    )
    groups.append(
        Group(both(phrase("Tables")), [Entry(both(name, japanese), name) for name, japanese in _TABLES.items()], False)
    )
    write_styles(path, styles + outlines)
    title = " – ".join(
        filter(
            None,
            (contents["title"], contents["scenario"], both(phrase("synthetic data")) * contents["synthetic"]),
        )
    )
    write_project(path, title, groups, next(iter(contents["assets"].values()))["extent"])


def _measure_alias(measure: str) -> str:
    return both(MEASURES[measure].caption) if measure == "intensity" else str(MEASURES[measure].caption)


def _amount_aliases(about: Contents) -> dict[str, str]:
    unit, damage = about["unit_ja"] or about["unit"], about["damage_unit_ja"] or about["damage_unit"]
    return {
        "quantity": both(f"Quantity ({about['unit']})", f"数量 ({unit})"),
        "unassessed": both(f"Not assessed ({about['unit']})", f"評価対象外 ({unit})"),
        "damage": both(about["damage_unit"].capitalize(), f"被害 ({damage})"),
        **{state: f"{both(*about['labels'][state])} ({unit})" for state in about["states"]},
    }


def _total_aliases(contents: Contents) -> dict[str, str]:
    aliases = {
        "mesh_code": both(phrase("Mesh code")),
        "code": both(phrase("Code")),
        "name": both(phrase("Name")),
    }
    aliases.update({measure: _measure_alias(measure) for measure in contents["hazards"]})
    for asset, about in contents["assets"].items():
        aliases.update({f"{asset}_{name}": f"{asset}: {alias}" for name, alias in _amount_aliases(about).items()})
        aliases.update(
            {f"{asset}_{name}": f"{aliases[f'{asset}_damage']} {level:.0%}" for name, level in LEVELS.items()}
        )
    aliases.update({name: both(*texts) for name, texts in COLUMNS.items()})
    return aliases


def _hazard_styles(contents: Contents, aliases: Mapping[str, str]) -> list[Style]:
    """Measures that vary come first, and intensity first among those."""
    hazards = contents["hazards"] if contents["grid"] else {}
    order = sorted(hazards, key=lambda measure: (hazards[measure]["constant"], measure != "intensity", measure == "pl"))
    no_value = both(phrase("No value"))
    return [
        Style(aliases[measure], "mesh", 2, measure, hazard_legend(measure), no_value, aliases=aliases)
        for measure in order
    ]


def _feature_style(asset: str, about: Contents, dimension: int) -> Style:
    per = f"{about['damage_unit_ja'] or about['damage_unit']}/{about['unit_ja'] or about['unit']}"
    aliases = {
        **{name: both(*about["labels"][name]) for name in about["factors"]},
        **{measure: _measure_alias(measure) for measure in about["measures"]},
        **_amount_aliases(about),
        "rate": both("Damage rate", f"被害率 ({per})"),
        "status": both(phrase("Status")),
        "source_id": both(phrase("Id in the source")),
    }
    partly = ("\"status\" = 'partial'", both(phrase("Partly assessed")))
    legend = damage_legend(about["breaks"][asset])
    return Style(aliases["rate"], asset, dimension, "rate", legend, UNASSESSED, partly, aliases=aliases)


def _total_styles(asset: str, contents: Contents, aliases: Mapping[str, str]) -> tuple[list[Style], list[Style]]:
    column, breaks = f"{asset}_damage", contents["assets"][asset]["breaks"]
    cells = Style(
        f"{aliases[column]}, mesh",
        "mesh",
        2,
        column,
        damage_legend(breaks["mesh"]),
        UNASSESSED,
        only=f"{asset}_quantity",
        aliases=aliases,
    )
    zones = [
        Style(
            f"{aliases[column]}, {layer}",
            layer,
            2,
            column,
            zone_legend(breaks[layer]),
            UNASSESSED,
            borders=True,
            label_column="name",
            aliases=aliases,
        )
        for layer in contents["zones"]
    ]
    return [cells] * bool(contents["grid"]), zones
