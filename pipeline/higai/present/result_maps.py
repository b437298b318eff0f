"""Maps of an assessment's results."""

import textwrap
from functools import cached_property
from typing import Any

from higai.hazard.measures import MEASURES
from higai.language import Language
from higai.present.consequences.views import zone_maps
from higai.present.figures import holds_any
from higai.present.legends import LEGEND_TITLE_CHARACTERS, damage_legend, hazard_legend, zone_legend
from higai.present.maps import Map
from higai.results.names import MESH
from higai.results.stored import MeshCells, StoredScenario
from higai_layers.errors import InputError, suggest
from higai_layers.messages import Message, sentences


class ResultMaps:
    """Reads each layer of one scenario once, however many maps are drawn from it."""

    def __init__(self, scenario: StoredScenario, t: Language) -> None:
        self.t = t
        self._scenario = scenario
        self._manifest = scenario.manifest
        self._zone_layers: dict[str, Any] = {}

    @cached_property
    def _cells(self) -> MeshCells:
        return self._scenario.cells()

    def draw(self, axes: Any, what: str, by: str | None = None) -> float:
        """Map an asset's damage, a measure or a consequence. Returns the map's height over its width."""
        manifest = self._manifest
        consequences = {zone_map.column: zone_map for zone_map in zone_maps(manifest)}
        if what in manifest.assets:
            return self._draw_damage(axes, what, _chosen_layer(what, by, manifest.total_layers))
        if what in consequences:
            _chosen_layer(what, by, [consequences[what].layer])
            return consequences[what].draw(axes, self._scenario, self.t)
        if what in manifest.hazards:
            _chosen_layer(what, by, [MESH] if manifest.grid else [])
            return self._draw_hazard(axes, what)
        fault = Message("plot.unknown_subject", "There is no asset or measure {name!r}.", name=what)
        known = [*manifest.assets, *manifest.hazards, *consequences]
        raise InputError(sentences(fault, suggest(what, known)))

    def _draw_hazard(self, axes: Any, measure: str) -> float:
        t = self.t
        cells = self._cells
        chart = Map(axes, self._manifest.extent, hazard_legend(measure, t.japanese))
        chart.cells(cells.grid, cells.keys, cells.values[measure].to_numpy(float))
        self._add_borders(chart)
        chart.finish(t.render(MEASURES[measure].caption), t("No value"))
        return chart.shape

    def _draw_damage(self, axes: Any, asset: str, layer: str) -> float:
        t = self.t
        record = self._manifest.assets[asset]
        title = textwrap.fill(t.choose(record.damage_unit, record.damage_unit_ja), LEGEND_TITLE_CHARACTERS)
        if layer == MESH:
            cells = self._cells
            holds_asset = holds_any(cells.values[f"{asset}_quantity"]).to_numpy()
            damage = cells.values[f"{asset}_damage"].to_numpy(float)
            chart = Map(axes, record.extent, damage_legend(record.breaks[layer]))
            chart.cells(cells.grid, cells.keys[holds_asset], damage[holds_asset])
            self._add_borders(chart)
            per_cell = t("per {level} cell", level=cells.grid.level) if cells.grid.level else t("per cell")
            title = f"{title}\n{per_cell}".strip()
        else:
            chart = Map(axes, record.extent, zone_legend(record.breaks[layer]))
            self._add_zones(chart, layer, f"{asset}_damage")
        chart.finish(title, t("Not assessed"))
        return chart.shape

    def _add_borders(self, chart: Map) -> None:
        if self._manifest.zones:
            self._add_zones(chart, self._manifest.zones[0])

    def _add_zones(self, chart: Map, layer: str, column: str | None = None) -> None:
        if layer not in self._zone_layers:
            # The last row is what lies outside, and has no shape.
            self._zone_layers[layer] = self._scenario.layer(layer)[:-1]
        zones = self._zone_layers[layer]
        values = zones[column].to_numpy(float) if column else None
        chart.zones(zones.geometry.to_numpy(), zones["name"].to_numpy(), values)


def _chosen_layer(what: str, by: str | None, layers: list[str]) -> str:
    layer = by or next(iter(layers), MESH)
    if layer not in layers:
        fault = Message(
            "plot.unknown_layer", "{name} cannot be mapped by {layer!r} in these results.", name=what, layer=layer
        )
        raise InputError(sentences(fault, suggest(layer, layers)))
    return layer
