"""Maps of the hazard and of the damage. Those of one subject stand together, so that scenarios can be compared."""

from functools import partial

from higai.hazard.measures import MEASURES
from higai.present.document import Block, Gallery, Heading, Picture, ReportPart, Section
from higai.present.drawing import map_picture
from higai.present.figures import Figures
from higai.present.result_maps import ResultMaps
from higai.results.names import MESH


def hazard_and_damage_maps(figures: Figures) -> ReportPart:
    """Both sections at once, so that only one scenario's mesh is in memory at a time."""
    t = figures.t
    by_measure: dict[str, list[Picture]] = {measure: [] for measure in ("intensity", *MEASURES)}
    by_asset: dict[str, list[Picture]] = {asset: [] for asset in figures.assets}
    # A lone scenario leaves room for its zones beside its mesh.
    layers_per_asset = 2 if len(figures.scenarios) == 1 else 1
    for name, scenario in figures.run.scenarios.items():
        maps = ResultMaps(scenario, t)
        for measure, hazard in scenario.manifest.hazards.items():
            if scenario.manifest.grid and not hazard.constant:
                caption = f"{t.render(MEASURES[measure].label)}: {name}"
                by_measure[measure].append(map_picture(partial(maps.draw, what=measure), caption))
        for asset in figures.assets:
            for layer in scenario.manifest.total_layers[:layers_per_asset]:
                caption = name if layer == MESH else f"{name}, {layer}"
                by_asset[asset].append(map_picture(partial(maps.draw, what=asset, by=layer), caption))
    return ReportPart([_hazard_section(figures, by_measure), _damage_section(figures, by_asset)])


def _hazard_section(figures: Figures, by_measure: dict[str, list[Picture]]) -> Section:
    t = figures.t
    pictures = []
    for of_one_measure in by_measure.values():
        pictures += of_one_measure
    blocks: list[Block] = []
    if pictures:
        blocks = [t("The maps show the cells that hold assets."), Gallery(pictures)]
    return Section(t("Hazard"), blocks)


def _damage_section(figures: Figures, by_asset: dict[str, list[Picture]]) -> Section:
    t = figures.t
    blocks: list[Block] = []
    for asset, pictures in by_asset.items():
        if pictures:
            blocks += [Heading(figures.title(asset)), Gallery(pictures)]
    if blocks and len(figures.scenarios) > 1:
        blocks.insert(0, t("An asset's colours mean the same in every scenario."))
    return Section(t("Where the damage is"), blocks)
