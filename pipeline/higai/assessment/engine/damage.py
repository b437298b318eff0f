"""The damage step: the pieces of one batch under one scenario."""

from dataclasses import dataclass

import numpy as np

from higai.assessment.engine.asset import Features
from higai.assessment.engine.stage import FeatureNotes
from higai.inputs.scenario import Sample, Scenario
from higai.models.model import Model, Rates
from higai.results.names import UNCOUNTED
from higai_layers.arrays import Bools, Floats
from higai_layers.messages import Message, bilingual
from higai_layers.overlay import Pieces

# Shares may add up to a hair over one.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class PlacedBatch:
    """All that is known of a batch on one set of grids, before any scenario."""

    model: Model
    features: Features
    pieces: Pieces
    # By piece. An unknown quantity is in no total.
    quantity: Floats
    # The part of the rate that the hazard does not touch.
    fixed: Rates

    @staticmethod
    def of(model: Model, features: Features, pieces: Pieces) -> "PlacedBatch":
        quantity = np.nan_to_num(features.quantity)[pieces.feature] * pieces.share
        fixed = model.fixed_rates(features.attributes, pieces.feature)
        return PlacedBatch(model, features, pieces, quantity, fixed)


@dataclass(frozen=True)
class Damage:
    """`missed` marks the pieces that could not be assessed."""

    sample: Sample
    rates: Rates
    missed: Bools


def damage_under(scenario: Scenario, batch: PlacedBatch) -> Damage:
    pieces = batch.pieces
    sample = scenario.sample(pieces.cell_keys, pieces.cell_count, batch.model.measures)
    rates = batch.model.rates(sample.values, batch.features.attributes, pieces.cell, pieces.feature, batch.fixed)
    missed = np.isnan(rates.rate)
    excluded = ~batch.features.assessable
    if excluded.any():
        missed = missed | excluded[pieces.feature]
    return Damage(sample, rates, missed)


def piece_quantities(batch: PlacedBatch) -> dict[str, Floats]:
    """`quantity` and, if any is unknown, each piece's share of a feature whose quantity is."""
    quantities = {"quantity": batch.quantity}
    is_uncounted = np.isnan(batch.features.quantity)
    if is_uncounted.any():
        quantities[UNCOUNTED] = is_uncounted[batch.pieces.feature] * batch.pieces.share
    return quantities


def piece_amounts(damage: Damage, batch: PlacedBatch) -> dict[str, Floats]:
    """`damage`, each damage state and, if anything was missed, `unassessed`."""
    rates = {"damage": damage.rates.rate, **damage.rates.states}
    amounts = {name: rate * batch.quantity for name, rate in rates.items()}
    if damage.missed.any():
        amounts = {name: np.where(damage.missed, 0.0, values) for name, values in amounts.items()}
        amounts["unassessed"] = batch.quantity * damage.missed
    return amounts


def features_with(pieces: Pieces, which: Bools) -> Bools:
    """The features that have any of these pieces."""
    found = np.zeros(len(pieces.size), dtype=bool)
    found[pieces.feature[which]] = True
    return found


def note_damage(damage: Damage, batch: PlacedBatch, scenario: Scenario, notes: FeatureNotes) -> None:
    """Say where the hazard is missing or filled, and where the model is at its limits."""
    rates = damage.rates
    assessable = batch.features.assessable

    def holding(which_pieces: Bools) -> Bools:
        return features_with(batch.pieces, which_pieces) & assessable

    message = Message(
        "damage.no_hazard", "Features lie wholly or partly where the hazard has no value; that part was not assessed."
    )
    notes.warn("no_hazard", message, holding(damage.missed))
    for measure, is_filled in damage.sample.filled.items():
        message = Message(
            "damage.filled",
            "Features lie wholly or partly in cells with no {measure}, filled with {fill:g}.",
            measure=measure,
            fill=scenario.hazards[measure].fill,
        )
        notes.note("filled", message, holding(is_filled[batch.pieces.cell]))

    damaged_share = _damaged_share(batch.model, rates)
    if damaged_share is not None:
        is_excessive = np.broadcast_to(damaged_share > 1 + _ROUNDING, damage.missed.shape)
        message = Message(
            "damage.over_all",
            "The model damages more than all of some features. Check its `scale`, or give a factor a `max`.",
        )
        notes.warn("unlikely", message, holding(is_excessive))
    if rates.crossed is not None:
        message = Message(
            "damage.states_cross",
            "A worse state is likelier than a milder one, and was held to it. List the states mildest first.",
        )
        notes.warn("unlikely", message, holding(rates.crossed))
    for factor in batch.model.factors:
        if factor.name in rates.capped:
            label = bilingual(factor.spec.label or factor.name, factor.spec.label_ja)
            message = Message(
                "damage.capped", "{factor} was held at its cap of {cap:g}.", factor=label, cap=factor.spec.max
            )
            notes.note("capped", message, holding(rates.capped[factor.name]))


def _damaged_share(model: Model, rates: Rates) -> Floats | None:
    """None for a model whose damage is no share of the quantity, as breaks are not of a pipe."""
    if rates.states and model.spec.scatter != "poisson":
        return np.asarray(sum(rates.states.values()))
    if model.spec.scatter == "binomial":
        return rates.rate
    return None
