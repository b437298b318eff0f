"""A run, described for its files: the manifest of each scenario, and the rows of its provenance."""

import numpy as np

from higai.assessment.engine.asset import Asset
from higai.assessment.write.finished import FinishedRun
from higai.inputs.scenario import Scenario
from higai.language import JAPANESE
from higai.models.model import Model
from higai.results.manifest import AssetRecord, GridRecord, HazardRecord, Manifest
from higai.results.names import MESH
from higai.results.provenance import ProvenanceRow
from higai.results.reconciliation import RECONCILIATION
from higai_layers.arrays import Floats
from higai_layers.crs import Extent
from higai_layers.grid import NO_CELL
from higai_layers.legend import round_breaks
from higai_layers.messages import Message
from higai_layers.overlay.shapes import extent_of
from higai_layers.read.features import sample_coordinates
from higai_layers.surface import joint_extent
from higai_layers.write.geopackage import free_names

_JAPAN = (122.0, 24.0, 146.0, 46.0)


def scenario_file(name: str) -> str:
    return f"{name}.gpkg"


def manifests(run: FinishedRun) -> dict[str, Manifest]:
    """By scenario."""
    spec = run.plan.definition.spec
    assets = {name: _asset_record(run, asset) for name, asset in run.inputs.assets.items()}
    consequences = {key: estimate.record for key, estimate in run.estimates.items()}
    by_scenario = {}
    for name, scenario in run.inputs.scenarios.items():
        fields = {
            "kind": "assessment",
            "file": scenario_file(name),
            "title": spec.title,
            "synthetic": spec.synthetic,
            "scenario": name,
            "scenarios": list(run.inputs.scenarios),
            "zones": list(run.inputs.zones),
            "features": bool(run.spools),
            "grid": GridRecord.of(scenario.grids[0]) if scenario.grids else None,
            "extent": joint_extent([asset.extent for asset in assets.values()]),
            "hazards": {measure: _hazard_record(scenario, measure) for measure in scenario.hazards},
            "assets": assets,
            "reconciliation": free_names([RECONCILIATION], reserved=[*spec.assets, *spec.zones])[0],
        }
        by_scenario[name] = Manifest.model_validate(fields | consequences)
    return by_scenario


def _hazard_record(scenario: Scenario, measure: str) -> HazardRecord:
    description = scenario.hazards[measure].description
    return HazardRecord(
        description=str(description),
        description_ja=JAPANESE.render(description),
        constant=scenario.is_constant(measure),
    )


def _asset_record(run: FinishedRun, asset: Asset) -> AssetRecord:
    model = asset.model
    spec = model.spec
    return AssetRecord(
        model=model.name,
        corrected=model.corrected,
        packaged=model.is_packaged,
        title=spec.title,
        title_ja=spec.title_ja,
        source=spec.source,
        verification=spec.verification,
        formula=model.formula,
        formula_ja=spec.formula_ja,
        unit=spec.unit,
        unit_ja=spec.unit_ja,
        damage_unit=spec.damage_unit,
        damage_unit_ja=spec.damage_unit_ja,
        scatter=spec.scatter,
        inventory=asset.is_inventory,
        measures=model.measures,
        factors=[factor.name for factor in model.shown_factors],
        states=list(spec.states),
        labels=_labels(model),
        classes={field: _class_names(model, field) for field in model.class_fields},
        breaks=_damage_breaks(run, asset.name),
        extent=_extent(run, asset),
        same_features=run.inputs.same_features[asset.name],
        feature_count=run.totals[asset.name].feature_count,
        uncounted=run.totals[asset.name].uncounted,
    )


def _labels(model: Model) -> dict[str, tuple[str, str]]:
    factors = {factor.name: factor.spec for factor in model.factors}
    labels = {}
    for name, spec in {**model.spec.fields, **model.spec.states, **factors}.items():
        english = spec.label or name
        labels[name] = (english, spec.label_ja or english)
    return labels


def _class_names(model: Model, field: str) -> dict[str, str]:
    """Each class of a field, with its Japanese name."""
    spellings = model.spec.fields[field].keys
    names = {}
    for label in model.classifiers[field].labels:
        if spellings:
            # A category's first other spelling is its Japanese name.
            names[label] = next(iter(spellings[label]), label)
        else:
            bounds = [JAPANESE.render(_bound(text)) for text in label.split(" to ")]
            names[label] = " ".join(bounds)
    return names


def _bound(text: str) -> Message:
    """One end of a class of numbers, from its part of the class's label."""
    number = text.strip("<≤>+")
    if text.startswith("<"):
        return Message("class.under", "under {number}", number=number)
    if text.startswith("≤"):
        return Message("class.up_to", "up to {number}", number=number)
    if text.startswith(">"):
        return Message("class.over", "over {number}", number=number)
    return Message("class.from", "from {number}", number=number)


def _damage_breaks(run: FinishedRun, asset: str) -> dict[str, list[float]]:
    """By layer. They come from the worst scenario, so one colour means the same in all."""
    totals = run.totals[asset]
    scenarios = run.inputs.scenarios
    gridded = [name for name, scenario in scenarios.items() if scenario.grids]
    peaks = {MESH: _peak([totals.by_cell(name).values["damage"] for name in gridded])}
    for layer in run.inputs.zones:
        # What lies outside all zones is not drawn.
        peaks[layer] = _peak([totals.by_zone(name, layer)["damage"][:-1] for name in scenarios])
    peaks[asset] = run.spools[asset].peak_rate if run.spools else 0
    return {layer: round_breaks(peak) for layer, peak in peaks.items()}


def _peak(damages: list[Floats]) -> float:
    return max((float(np.nanmax(damage, initial=0)) for damage in damages), default=0.0)


def _extent(run: FinishedRun, asset: Asset) -> Extent:
    """Where the asset is, as nearly as the totals tell: by its cells, its zones, or its first features."""
    totals = run.totals[asset.name]
    for name, scenario in run.inputs.scenarios.items():
        if scenario.grids:
            cells = totals.by_cell(name).keys
            cells = cells[cells != NO_CELL]
            if len(cells):
                return scenario.grids[0].extent(cells)
    for layer, zones in run.inputs.zones.items():
        holds_asset = totals.by_zone(None, layer)["quantity"][zones.zone] != 0
        if holds_asset.any():
            return extent_of(zones.polygons[holds_asset])
    easting, northing = sample_coordinates(run.inputs.layers[asset.name])
    if not len(easting):
        return _JAPAN
    lon, lat = asset.projection.to_lonlat(easting, northing)
    return float(lon.min()), float(lat.min()), float(lon.max()), float(lat.max())


def method_rows(run: FinishedRun, scenario: Scenario) -> list[ProvenanceRow]:
    """The assessment file, the hazards and the coefficients, so that a result can be audited on its own."""
    definition = run.plan.definition
    rows = [ProvenanceRow("assessment", definition.label, definition.text)]
    for measure, hazard in scenario.hazards.items():
        rows.append(ProvenanceRow("hazard", measure, str(hazard.description)))
    for name, asset in run.inputs.assets.items():
        rows.append(ProvenanceRow("model", name, f"{asset.model.name} ({_form(asset.model)})"))
        rows.append(ProvenanceRow("coefficients", name, asset.model.text))
    return rows


def _form(model: Model) -> str:
    if model.corrected:
        return "corrected"
    return "published" if model.is_packaged else "your own"
