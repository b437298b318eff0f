"""The faults of an asset that only show once all its features have been seen."""

import numpy as np

from higai.assessment.engine.asset import COMBINATION, Asset
from higai.assessment.engine.totals import AssetTotals
from higai.hazard.measures import MEASURES
from higai.inputs.scenario import Scenario
from higai.inputs.unusable import Gap, Unusable, refuse_or_skip
from higai_layers.arrays import Ints
from higai_layers.crs import crs_advice, describe
from higai_layers.errors import InputError
from higai_layers.messages import Message, all_of, any_of, at, joined, sentences
from higai_layers.notices import Notices
from higai_layers.read.features import sample_coordinates
from higai_layers.read.layer import Layer


def _place(asset: Asset, layer: Layer) -> str:
    return f"{layer.label} (assets.{asset.name})"


def judge_unusable(asset: Asset, layer: Layer, totals: AssetTotals, notices: Notices) -> None:
    """Attributes that the model cannot use are an error, or a notice if they are to be skipped."""
    gaps = []
    are_counts_explained = asset.positions is not None and asset.positions.are_gaps_explained
    for name in totals.unusable.fields:
        if name == COMBINATION:
            gaps.append(_missing_coefficients(asset, totals.unusable))
        elif not (are_counts_explained and name == asset.model.spec.quantity):
            gaps.append(totals.unusable.column_gap(name, asset.bindings[name], asset.model.spec.unit_text))
    refuse_or_skip(gaps, skip=asset.skip_unknown, place=_place(asset, layer), subject=asset.name, notices=notices)


def _missing_coefficients(asset: Asset, unusable: Unusable) -> Gap:
    lines = unusable.lines(COMBINATION, asset.model.spec.unit_text)
    error = Message(
        "coverage.no_coefficient_error",
        '{model} has no coefficient for:\n  {classes}\nCorrect them, or set unknown = "skip" to leave them unassessed.',
        model=asset.model.name,
        classes=joined(lines, "\n  "),
    )
    notice = Message(
        "coverage.no_coefficient_skipped",
        "Not assessed, as {model} has no coefficient for: {classes}.",
        model=asset.model.name,
        classes=joined(lines, "; "),
    )
    return unusable.gap(COMBINATION, error, notice)


def judge_coverage(asset: Asset, layer: Layer, totals: AssetTotals, scenario: Scenario, notices: Notices) -> None:
    """Nothing assessed is an error, and unlikely hazard a warning. `notices` are the scenario's so far."""
    nothing_assessed = np.isnan(totals.overall(scenario.name)["damage"]) or totals.located_count == 0
    if not nothing_assessed:
        _note_unlikely_hazard(asset, totals, scenario, notices)
        return
    lacks_hazard = any(notice.subject == asset.name and notice.kind == "no_hazard" for notice in notices)
    if lacks_hazard:
        raise InputError(at(_place(asset, layer), _off_the_hazard(asset, layer, scenario)))
    is_explained_already = totals.unusable.fields and not asset.skip_unknown
    if not is_explained_already:
        fault = Message(
            "coverage.nothing_usable",
            "no feature could be assessed. Each lacks a usable attribute, or the {kinds} geometry that {model} takes. "
            "Check `model`, `columns` and `values`.",
            kinds=any_of(asset.model.spec.geometry),
            model=asset.model.name,
        )
        raise InputError(at(_place(asset, layer), fault))


def _note_unlikely_hazard(asset: Asset, totals: AssetTotals, scenario: Scenario, notices: Notices) -> None:
    cell_keys: list[Ints] = []
    cell_count = 1
    if scenario.grids:
        cells = totals.by_cell(scenario.name).keys
        cell_keys = scenario.keys_at_centres(cells)
        cell_count = len(cells)
    sample = scenario.sample(cell_keys, cell_count, asset.model.measures)
    for measure, values in sample.values.items():
        hazard = scenario.hazards[measure]
        is_given = ~np.isnan(values)
        if measure in sample.filled:
            is_given &= ~sample.filled[measure]
        given = values[is_given]
        doubt = None
        if not len(given) and measure in sample.filled:
            doubt = Message(
                "coverage.all_filled",
                "No feature lies on a cell that has {measure}: all were filled. Check the layer's CRS.",
                measure=measure,
            )
        elif len(given) and not hazard.converted_from:
            doubt = MEASURES[measure].doubt(given.min(), given.max(), hazard.unit_stated)
        if doubt:
            notices.add(asset.name, "unlikely", doubt, warning=True)


def _off_the_hazard(asset: Asset, layer: Layer, scenario: Scenario) -> Message:
    assert layer.crs is not None
    easting, northing = sample_coordinates(layer)
    lon, lat = asset.projection.to_lonlat(easting, northing)
    west, south, east, north = scenario.extent or (np.nan, np.nan, np.nan, np.nan)
    fault = Message(
        "coverage.off_the_hazard",
        "no feature could be assessed in scenario {scenario}: none lies on a cell with {measures}. "
        "Its CRS is probably wrong. As {crs} it lies near latitude {lat:.2f}, longitude {lon:.2f}; "
        "the hazard spans latitude {south:.2f} to {north:.2f}, longitude {west:.2f} to {east:.2f}.",
        scenario=scenario.name,
        measures=all_of(asset.model.measures),
        crs=describe(layer.crs),
        lat=np.median(lat),
        lon=np.median(lon),
        south=south,
        north=north,
        west=west,
        east=east,
    )
    if layer.crs.is_projected:
        return sentences(fault, crs_advice(easting, northing, scenario.extent))
    return sentences(fault, Message("coverage.check_files", "Check `crs`, `mesh` and the hazard's files."))
