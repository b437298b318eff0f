"""What a result file says of itself, so that it can be loaded and reported with nothing else at hand."""

from typing import Any

from higai.assessment.consistency import same_features
from higai.assessment.engine.asset import Asset
from higai.assessment.prepare import Plan
from higai.inputs.scenario import Scenario
from higai.present.styles import Breaks
from higai.results.provenance import Record
from higai_layers.crs import Extent
from higai_layers.surface import joint_extent


def describe_contents(
    plan: Plan,
    scenario: Scenario,
    per_feature: bool,
    breaks: Breaks,
    extents: dict[str, Extent],
    outage_breaks: list[float],
) -> dict[str, Any]:
    spec, grid = plan.definition.spec, scenario.grids[0] if scenario.grids else None
    same = same_features(plan.definition, plan.assets)
    return {
        "kind": "assessment",
        "file": f"{scenario.name}.gpkg",
        "title": spec.title,
        "synthetic": spec.synthetic,
        "scenario": scenario.name,
        "scenarios": list(plan.scenarios),
        "zones": list(plan.zones),
        "features": per_feature,
        "grid": grid and {"level": grid.level, "affine": grid.affine, "crs": grid.projection.wkt},
        "extent": joint_extent(list(extents.values())),
        "ranges": spec.ranges and spec.ranges.model_dump(),
        "outage": spec.outage and {"assets": spec.outage.assets, "zones": spec.outage.zones, "breaks": outage_breaks},
        "hazards": {
            measure: {
                "description": hazard.description,
                "description_ja": hazard.description_ja,
                "constant": scenario.is_constant(measure),
            }
            for measure, hazard in scenario.hazards.items()
        },
        "assets": {
            name: {
                **_describe_asset(asset),
                "breaks": breaks[name],
                "extent": extents[name],
                "same_features": same[name],
            }
            for name, asset in plan.assets.items()
        },
    }


def _describe_asset(asset: Asset) -> dict[str, Any]:
    model = asset.model
    texts = {
        "title",
        "title_ja",
        "source",
        "verification",
        "formula_ja",
        "unit",
        "unit_ja",
        "scatter",
        "damage_unit",
        "damage_unit_ja",
    }
    labelled = {**model.spec.fields, **model.spec.states, **{factor.name: factor.spec for factor in model.factors}}
    return {
        "model": model.name,
        "corrected": model.corrected,
        "packaged": model.is_packaged,
        **model.spec.model_dump(include=texts),
        "formula": model.formula,
        "inventory": asset.is_inventory,
        "measures": model.measures,
        "factors": [factor.name for factor in model.shown_factors],
        "states": list(model.spec.states),
        "labels": {name: [spec.label or name, spec.label_ja or spec.label or name] for name, spec in labelled.items()},
        "classes": {field: _class_names(asset, field) for field in model.class_fields},
    }


def _class_names(asset: Asset, field: str) -> dict[str, str]:
    """Each class of a field, with its Japanese name."""
    keys = asset.model.spec.fields[field].keys or {}
    labels = asset.model.classifiers[field].labels
    if keys:
        return {label: (keys[label] or [label])[0] for label in labels}
    return {label: " ".join(map(_bound_in_japanese, label.split(" to "))) for label in labels}


def _bound_in_japanese(bound: str) -> str:
    return bound.strip("<≤>+") + {"<": "未満", "≤": "以下", ">": "超"}.get(bound[0], "以上")


def method_records(plan: Plan, scenario: Scenario) -> list[Record]:
    records = [("assessment", plan.definition.label, plan.definition.text)]
    records += [("hazard", measure, hazard.description) for measure, hazard in scenario.hazards.items()]
    for name, asset in plan.assets.items():
        form = "corrected" if asset.model.corrected else "published" if asset.model.is_packaged else "your own"
        records += [("model", name, f"{asset.model.name} ({form})"), ("coefficients", name, asset.model.text)]
    return records
