"""The tables of an assessment's report."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from higai.hazard.measures import MEASURES
from higai.language import Language
from higai.present.document import Column, ReportTable
from higai.verification import WORDING
from higai_layers.read.zones import OUTSIDE
from higai_layers.write.geopackage import quoted

if TYPE_CHECKING:
    from higai.results.stored import Results

MOST_RANKED = 20
_REASONS = {
    "no_hazard": ("No hazard value there", "地震動などの値がない"),
    "unknown_attribute": ("An attribute is unknown", "属性が不明"),
    "no_geometry": ("No usable geometry", "図形がない、または使えない"),
}


def _once(breakdown: pd.DataFrame, asset: str) -> pd.DataFrame:
    """An asset's rows under the first zone layer, since every layer holds the whole total."""
    first = breakdown["zones"].isna() | (breakdown["zones"] == breakdown["zones"].iloc[0])
    return breakdown[first & (breakdown["asset"] == asset)]


class AssessmentTables:
    def __init__(self, results: "Results", language: Language) -> None:
        self.results, self.t = results, language
        self.contents = next(iter(results.values()))._contents
        self.assets: dict[str, Any] = self.contents["assets"]
        self.summary = results.summary.set_index(["asset", "scenario"]).drop(columns="unit").astype(float)
        self.zones = {
            layer: {name: result._attributes(layer) for name, result in results.items()}
            for layer in self.contents["zones"]
        }
        self._breakdowns = {name: result["breakdown"] for name, result in results.items()}

    def title(self, asset: str) -> str:
        """The model's title; with the asset's name too, unless that says no more."""
        about = self.assets[asset]
        alone = sum(other["title"] == about["title"] for other in self.assets.values()) == 1
        title = self.t.of(about, "title")
        return title if alone and asset.lower() in about["model"].split(".") else f"{title} ({asset})"

    def units(self, asset: str) -> tuple[str, str]:
        return self.t.of(self.assets[asset], "unit"), self.t.of(self.assets[asset], "damage_unit")

    def quantity(self, asset: str) -> float:
        return float(self.summary.loc[asset, "quantity"].iloc[0])

    def totals(self) -> ReportTable:
        t, scenarios = self.t, list(self.results)
        columns = [Column(t("Asset")), Column(t("Quantity")), Column(t("Unit"))]
        columns += [Column(name, group=t("Damage")) for name in scenarios] + [Column(t("Unit"), group=t("Damage"))]
        columns += [Column(name, group=t("Share assessed"), share=True) for name in scenarios]
        rows = []
        for asset in self.assets:
            own, (unit, damage_unit) = self.summary.loc[asset], self.units(asset)
            assessed = 1 - own["unassessed"] / own["quantity"]
            rows.append(
                [
                    self.title(asset),
                    self.quantity(asset),
                    unit,
                    *own["damage"].tolist(),
                    damage_unit,
                    *assessed.tolist(),
                ]
            )
        return ReportTable(t("Scenarios side by side"), columns, rows, mixed_units=True)

    def zone_names(self, frame: pd.DataFrame) -> list[str]:
        names = frame["name"].fillna(frame["code"])
        return names.where(frame["code"] != OUTSIDE, self.t("Outside all zones")).tolist()

    def ranking(self, layer: str, asset: str) -> ReportTable:
        t, frames, (unit, damage_unit) = self.t, self.zones[layer], self.units(asset)
        first = next(iter(frames.values()))
        damage = pd.DataFrame({name: frame[f"{asset}_damage"].astype(float) for name, frame in frames.items()})
        quantity, names = first[f"{asset}_quantity"], self.zone_names(first)
        held = damage[:-1][quantity[:-1] > 0].max(axis=1).sort_values(ascending=False, kind="stable").index
        shown, rest = held[:MOST_RANKED], held[MOST_RANKED:]
        rows: list[list[Any]] = [
            [str(rank), names[at], quantity[at], *damage.loc[at].tolist()] for rank, at in enumerate(shown, start=1)
        ]
        if len(rest):
            others = t(f"{len(rest)} others", f"その他 {len(rest)} 区域")
            rows.append(["", others, quantity[rest].sum(), *damage.loc[rest].sum(min_count=1).tolist()])
        if quantity.iloc[-1] > 0:
            rows.append(["", names[-1], quantity.iloc[-1], *damage.iloc[-1].tolist()])
        columns = [Column(t("Rank")), Column(t("Zone")), Column(t("Quantity"), unit)]
        columns += [
            Column(name, group=damage_unit if not t.japanese else f"被害量 ({damage_unit})", bars=True)
            for name in frames
        ]
        total = ["", t("Total"), self.quantity(asset), *self.summary.loc[asset, "damage"].tolist()]
        return ReportTable(self.title(asset), columns, rows, total)

    def by_class(self, asset: str) -> ReportTable | None:
        t, about, (unit, damage_unit) = self.t, self.assets[asset], self.units(asset)
        fields = list(about["classes"])
        if not fields:
            return None
        sums = {}
        for name, frame in self._breakdowns.items():
            sums[name] = _once(frame, asset).groupby(fields)[["quantity", "damage"]].sum(min_count=1).reset_index()
        first = next(iter(sums.values()))
        orders = [
            first[field].map({label: number for number, label in enumerate(about["classes"][field])}).fillna(np.inf)
            for field in fields
        ]
        rows = [
            [
                *(self.class_name(asset, field, first[field][at]) for field in fields),
                first["quantity"][at],
                *(each["damage"][at] for each in sums.values()),
            ]
            for at in np.lexsort(orders[::-1])
        ]
        columns = [*(Column(t(*about["labels"][field])) for field in fields), Column(t("Quantity"), unit)]
        columns += [
            Column(name, group=damage_unit if not t.japanese else f"被害量 ({damage_unit})", bars=True) for name in sums
        ]
        total = [
            t("Total"),
            *[""] * (len(fields) - 1),
            self.quantity(asset),
            *self.summary.loc[asset, "damage"].tolist(),
        ]
        return ReportTable(self.title(asset), columns, rows, total)

    def by_state(self, asset: str) -> ReportTable | None:
        t, about = self.t, self.assets[asset]
        rows = [
            [
                t(*about["labels"][state]),
                *(float(_once(frame, asset)[state].sum()) for frame in self._breakdowns.values()),
            ]
            for state in about["states"]
        ]
        columns = [
            Column(t("State")),
            *(Column(name, self.units(asset)[0], bars=True) for name in self._breakdowns),
        ]
        return (
            ReportTable(t(f"{self.title(asset)}, by state", f"{self.title(asset)} 被害ランク別"), columns, rows)
            if rows
            else None
        )

    def class_name(self, asset: str, field: str, label: str) -> str:
        japanese = self.assets[asset]["classes"][field].get(label, "不明")
        return self.t(label.replace("_", " ").replace("pvc", "PVC"), japanese)

    def unassessed(self) -> ReportTable:
        t, rows = self.t, []
        for name, result in self.results.items():
            for asset in self.assets:
                for reason, count, quantity in self._reasons(result, asset):
                    share = quantity / (self.quantity(asset) or np.nan)
                    rows.append([name, self.title(asset), reason, count, quantity, self.units(asset)[0], share])
        headings = [
            t("Scenario"),
            t("Asset"),
            t("Why"),
            t("Features"),
            t("Quantity"),
            t("Unit"),
        ]
        columns = [*map(Column, headings), Column(t("Share of the asset"), share=True)]
        return ReportTable(t("Not assessed"), columns, rows, mixed_units=True)

    def _reasons(self, result: Any, asset: str) -> list[tuple[str, int | None, float]]:
        if not self.contents["features"]:
            missed = float(self.summary.loc[(asset, result.name), "unassessed"])
            return [(self.t("See the notices"), None, missed)] * (missed > 0)
        found = result._query(
            "SELECT CASE status WHEN 'partial' THEN 'no_hazard' ELSE status END AS reason, count(*), sum(unassessed) "
            f"FROM {quoted(asset)} WHERE status <> 'assessed' GROUP BY 1"
        )
        return [
            (self.t(*_REASONS[reason]), int(count), float(np.nan if missed is None else missed))
            for reason, count, missed in found.to_numpy()
        ]

    def _form(self, about: dict[str, Any]) -> str:
        if about["corrected"]:
            return self.t("corrected")
        return self.t("as published") if about["packaged"] else self.t("your own")

    def models(self) -> ReportTable:
        t = self.t
        rows = [
            [
                self.title(asset),
                f"{about['model']} ({self._form(about)})",
                t.of(about, "formula"),
                about["source"],
                t.render(WORDING[about["verification"]]),
            ]
            for asset, about in self.assets.items()
        ]
        headings = [
            t("Asset"),
            t("Model"),
            t("Damage", "算定式"),
            t("Source"),
            t("Checked"),
        ]
        return ReportTable(
            t("Damage models"),
            [Column(text, minor=index > 2) for index, text in enumerate(headings)],
            rows,
        )

    def hazards(self) -> ReportTable:
        t = self.t
        rows = [
            [name, t.render(MEASURES[measure].caption), t.of(about, "description")]
            for name, result in self.results.items()
            for measure, about in result._contents["hazards"].items()
        ]
        return ReportTable(
            t("Hazard"),
            [Column(t("Scenario")), Column(t("Measure")), Column(t("From"))],
            rows,
        )

    def zone_sheet(self, layer: str, scenario: str) -> ReportTable:
        t, frame = self.t, self.zones[layer][scenario]
        columns = [Column(t("Code")), Column(t("Name"))]
        values: list[list[Any]] = [frame["code"].tolist(), self.zone_names(frame)]
        total: list[Any] = ["", t("Total")]
        for asset in self.assets:
            for key, column in self._amount_columns(*self.units(asset), group=self.title(asset)).items():
                columns.append(column)
                values.append(frame[f"{asset}_{key}"].astype(float).tolist())
                total.append(self.summary.loc[(asset, scenario), key])
            for state in self.assets[asset]["states"]:
                columns.append(Column(t(*self.assets[asset]["labels"][state]), self.units(asset)[0], self.title(asset)))
                values.append(frame[f"{asset}_{state}"].tolist())
                total.append(float(np.nansum(values[-1])))
        return ReportTable(f"{scenario}, {layer}", columns, list(zip(*values, strict=True)), total)

    def _amount_columns(self, unit: str, damage_unit: str, group: str) -> dict[str, Column]:
        t = self.t
        return {
            "quantity": Column(t("Quantity"), unit, group),
            "unassessed": Column(t("Not assessed"), unit, group),
            "damage": Column(t("Damage"), damage_unit, group),
        }
