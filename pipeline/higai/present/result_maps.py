"""Maps of an assessment's results."""

import textwrap
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from higai.assessment.consequences.outage import COLUMNS, PEOPLE
from higai.hazard.measures import MEASURES
from higai.language import Language
from higai.present.legends import damage_legend, hazard_legend, zone_legend
from higai.present.maps import Map
from higai_layers.errors import InputError, suggest

if TYPE_CHECKING:
    from higai.results.stored import ScenarioResults


class ResultMaps:
    """Reads each layer of one scenario once, however many maps are drawn from it."""

    def __init__(self, result: "ScenarioResults", language: Language) -> None:
        self._result, self._t, self._contents = result, language, result._contents
        self._zones: dict[str, Any] = {}

    @cached_property
    def _cells(self) -> tuple[Any, Any, Any]:
        return self._result._cells()

    def _zone_layer(self, name: str) -> Any:
        if name not in self._zones:
            self._zones[name] = self._result[name][:-1]
        return self._zones[name]

    @property
    def layers(self) -> list[str]:
        """What totals can be mapped by."""
        return ["mesh"] * bool(self._contents["grid"]) + self._contents["zones"]

    def _draw_outage(self, axes: Any) -> float:
        about = self._contents["outage"]
        zones = self._zone_layer(about["zones"])
        chart = Map(axes, tuple(zones.total_bounds), zone_legend(about["breaks"]))
        chart.zones(zones.geometry.to_numpy(), zones["name"].to_numpy(), zones[PEOPLE].to_numpy(float))
        chart.finish("\n".join(textwrap.wrap(self._t(*COLUMNS[PEOPLE]), 18)), self._t("Not assessed", "評価対象外"))
        return chart.shape

    def draw(self, axes: Any, what: str, by: str | None = None) -> float:
        t, contents = self._t, self._contents
        known = [*contents["assets"], *contents["hazards"], *[PEOPLE] * bool(contents["outage"])]
        if what not in known:
            raise InputError(f"There is no asset or measure {what!r}. {suggest(what, known)}")
        is_asset = what in contents["assets"]
        if what == PEOPLE and not is_asset:
            return self._draw_outage(axes)
        layers = self.layers if is_asset else self.layers[: bool(contents["grid"])]
        by = by or next(iter(layers), "mesh")
        if by not in layers:
            raise InputError(f"{what} cannot be mapped by {by!r} in these results. {suggest(by, layers)}")
        if is_asset:
            about = contents["assets"][what]
            legend = (damage_legend if by == "mesh" else zone_legend)(about["breaks"][by])
            per = (
                t(f"per {contents['grid']['level'] or ''} cell", f"{contents['grid']['level'] or ''} メッシュ当たり")
                if by == "mesh"
                else ""
            )
            title = "\n".join([*textwrap.wrap(t.of(about, "damage_unit"), 18), " ".join(per.split())]).strip()
        else:
            legend, title = hazard_legend(what, t.japanese), t.render(MEASURES[what].caption)
        chart = Map(axes, tuple(about["extent"] if is_asset else contents["extent"]), legend)
        if by == "mesh":
            grid, keys, frame = self._cells
            held = (frame[f"{what}_quantity"] > 0).to_numpy() if is_asset else np.ones(len(keys), dtype=bool)
            chart.cells(grid, keys[held], frame[f"{what}_damage" if is_asset else what].to_numpy(float)[held])
        if layer := (by if by != "mesh" else next(iter(contents["zones"]), None)):
            zones = self._zone_layer(layer)
            values = zones[f"{what}_damage"].to_numpy(float) if by == layer else None
            chart.zones(zones.geometry.to_numpy(), zones["name"].to_numpy(), values)
        chart.finish(title, t("Not assessed") if is_asset else t("No value"))
        return chart.shape
