"""A run's figures and names in one language, as every section of its report needs them."""

from dataclasses import replace

import pandas as pd

from higai.language import Language
from higai.present.document import ReportTable
from higai.results.stored import StoredRun
from higai_layers.messages import Message
from higai_layers.read.zones import OUTSIDE

# The page shows this many zones of a table; the workbook has all.
MOST_ZONES = 20


def holds_any(quantity: pd.Series) -> pd.Series:
    """Which cells or zones hold some of an asset. An unknown quantity is not none."""
    return quantity != 0


class Figures:
    """Reads each small layer once."""

    def __init__(self, run: StoredRun, t: Language) -> None:
        self.run = run
        self.t = t
        self.manifest = run.manifest
        self.assets = run.manifest.assets
        self.scenarios = list(run.scenarios)
        self._summary = run.summary.set_index(["asset", "scenario"]).drop(columns="unit").astype(float)
        self._zones: dict[tuple[str, str], pd.DataFrame] = {}

    def title(self, asset: str) -> str:
        """The model's title; with the asset's name too, unless that says no more."""
        record = self.assets[asset]
        title = self.t.choose(record.title, record.title_ja)
        all_titles = [other.title for other in self.assets.values()]
        is_named_for_model = asset.lower() in record.model.split(".")
        if is_named_for_model and all_titles.count(record.title) == 1:
            return title
        return f"{title} ({asset})"

    def unit(self, asset: str) -> str:
        record = self.assets[asset]
        return self.t.choose(record.unit, record.unit_ja)

    def damage_unit(self, asset: str) -> str:
        record = self.assets[asset]
        return self.t.choose(record.damage_unit, record.damage_unit_ja)

    def damage_heading(self, asset: str) -> str:
        """English units say what is damaged ("damage points"); Japanese ones (箇所) need a word before them."""
        return self.t.render(Message("report.damage_heading", "{unit}", unit=self.damage_unit(asset)))

    def label(self, asset: str, name: str) -> str:
        """Of one of the model's fields, states or factors."""
        return self.t.choose(*self.assets[asset].labels[name])

    def total(self, asset: str, scenario: str, column: str) -> float:
        return float(self._summary.loc[(asset, scenario), column])

    def quantity(self, asset: str) -> float:
        return self.total(asset, self.scenarios[0], "quantity")

    def damages(self, asset: str) -> list[float]:
        """In each scenario."""
        return [self.total(asset, scenario, "damage") for scenario in self.scenarios]

    def zones(self, layer: str, scenario: str) -> pd.DataFrame:
        """A zone layer's attributes, with a `name` to show for every zone. The last row is what lies outside."""
        if (layer, scenario) not in self._zones:
            frame = self.run.scenarios[scenario].attributes(layer)
            names = frame["name"].fillna(frame["code"])
            names = names.where(frame["code"] != OUTSIDE, self.t("Outside all zones"))
            self._zones[layer, scenario] = frame.assign(name=names)
        return self._zones[layer, scenario]

    def shortened(self, table: ReportTable) -> ReportTable:
        """A table of zones, for the page."""
        if len(table.rows) <= MOST_ZONES:
            return table
        note = self.t("The first {count} zones; report.xlsx has all.", count=MOST_ZONES)
        return replace(table, rows=table.rows[:MOST_ZONES], note=note)
