"""What a consequence is to the styles, the maps, the report and the terminal."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from higai.language import Language
from higai.present.document import ReportPart
from higai.present.figures import Figures
from higai.present.legends import LEGEND_TITLE_CHARACTERS, zone_legend
from higai.results.manifest import Manifest
from higai.results.stored import StoredRun, StoredScenario
from higai_layers.messages import Message


@dataclass(frozen=True)
class ZoneMap:
    """A column of a zone layer that is worth a map. Its colours change at `breaks`."""

    column: str
    label: Message
    layer: str
    breaks: list[float]

    def draw(self, axes: Any, scenario: StoredScenario, t: Language) -> float:
        """Returns the map's height over its width."""
        # A run needs the views for its styles, and should not wait for matplotlib.
        from higai.present.maps import Map

        # The last row is what lies outside, and has no shape.
        zones = scenario.layer(self.layer)[:-1]
        chart = Map(axes, tuple(zones.total_bounds), zone_legend(self.breaks))
        chart.zones(zones.geometry.to_numpy(), zones["name"].to_numpy(), zones[self.column].to_numpy(float))
        chart.finish(textwrap.fill(t.render(self.label), LEGEND_TITLE_CHARACTERS), t("Not assessed"))
        return chart.shape


class ConsequenceView:
    """Each method gives nothing for results that lack the consequence. A view overrides what it needs."""

    # The columns that it puts beside each asset's damage, each with a short heading.
    asset_columns: ClassVar[Mapping[str, str]] = {}
    # Its own columns in zone layers, each with its label.
    zone_columns: ClassVar[Mapping[str, Message]] = {}

    def zone_maps(self, manifest: Manifest) -> list[ZoneMap]:
        """They become QGIS styles, and subjects of `Results.plot`."""
        return []

    def report(self, figures: Figures) -> ReportPart:
        return ReportPart()

    def headlines(self, run: StoredRun) -> list[Message]:
        """Lines to print after a run."""
        return []
