"""A damage model: a product of factors, each a curve of hazard values or attributes."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from higai.hazard.measures import MEASURES
from higai.models.classifier import UNKNOWN, Classifier
from higai.models.factor import Factor, Variables
from higai.models.schema import STATE, ModelSpec
from higai_layers.arrays import Array, Bools, Floats, Ints
from higai_layers.messages import Message

# Lognormal curves of different spread always cross somewhere in their tails.
_VISIBLE_SHARE = 0.001


@dataclass
class Rates:
    """Damage per unit of quantity, NaN where it cannot be known, and the factors behind it."""

    rate: Floats
    factors: dict[str, Floats] = field(default_factory=dict)
    capped: dict[str, Bools] = field(default_factory=dict)
    # The share of the quantity in each damage state, if the model has them.
    states: dict[str, Floats] = field(default_factory=dict)
    # Where a worse state's curve lay above a milder one's.
    crossed: Bools | None = None


class _PieceInputs(NamedTuple):
    """Hazard by cell, attributes by feature, and each piece's index into them."""

    hazard: Variables
    attributes: Variables
    cell: Ints | None
    feature: Ints | None

    def by_piece(self, name: str) -> Floats:
        if name in MEASURES:
            return _take(self.hazard[name], self.cell)
        return _take(self.attributes[name], self.feature)


@dataclass(frozen=True)
class Model:
    """A model file that has been checked, ready to evaluate. `text` is the file, which results record."""

    name: str
    spec: ModelSpec
    corrected: bool
    classifiers: dict[str, Classifier]
    factors: tuple[Factor, ...]
    text: str
    # About keys of a user's file that have no effect.
    doubts: tuple[Message, ...] = ()

    @cached_property
    def measures(self) -> list[str]:
        return [name for name in MEASURES if _is_read(name, self.factors)]

    @property
    def is_packaged(self) -> bool:
        return not self.name.lower().endswith(".toml")

    @property
    def formula(self) -> str:
        return self.spec.formula or " · ".join(self.spec.factors)

    @cached_property
    def shown_factors(self) -> list[Factor]:
        """Those with one value for each piece, which results can show."""
        return [factor for factor in self.factors if not factor.by_state]

    @cached_property
    def curve_fields(self) -> list[str]:
        """The fields that are read by factors which `fixed_rates` leaves out."""
        curves = tuple(factor for factor in self.factors if not factor.is_fixed)
        return [name for name in self.spec.fields if _is_read(name, curves)]

    @cached_property
    def class_fields(self) -> list[str]:
        """The fields that divide features into classes, such as material and diameter."""
        return [name for name in self.spec.fields if name in self.classifiers]

    @cached_property
    def class_shape(self) -> tuple[int, ...]:
        return tuple(self.classifiers[name].size for name in self.class_fields)

    def classes(self, attributes: Variables, count: int) -> Ints:
        """Each feature's class, as a flat index into `class_shape`."""
        flat = np.zeros(count, dtype=np.int64)
        for name in self.class_fields:
            classifier = self.classifiers[name]
            flat = flat * classifier.size + classifier.index(attributes[name])
        return flat

    def class_labels(self, flat: Ints) -> dict[str, Array]:
        """For each of `class_fields`, the label of each flat class."""
        if not self.class_fields:
            return {}
        indices = np.unravel_index(flat, self.class_shape)
        labels = {}
        for name, index in zip(self.class_fields, indices, strict=True):
            choices = np.array([*self.classifiers[name].labels, UNKNOWN], dtype=object)
            labels[name] = choices[index]
        return labels

    @cached_property
    def has_coefficients(self) -> Bools:
        """By flat class: whether every table has an entry for it."""
        complete = np.ones(self.class_shape, dtype=bool)
        for factor in self.factors:
            for table in factor.parameters.values():
                if table.ndim:
                    complete &= self._has_entry(table, factor.spec.by)
        return complete.ravel()

    def _has_entry(self, table: Floats, by: list[str]) -> Bools:
        """Which classes of features one table covers. It broadcasts to `class_shape`."""
        own_fields = [name for name in by if name in self.class_fields]
        own_axes = [by.index(name) for name in own_fields]
        other_axes = tuple(axis for axis in range(table.ndim) if axis not in own_axes)
        has_entry = np.asarray(np.isfinite(table).any(axis=other_axes))
        # The table may list its fields in another order than the model does.
        index_of_field = dict(zip(self.class_fields, np.indices(self.class_shape), strict=True))
        index = tuple(index_of_field[name] for name in own_fields)
        return has_entry[index]

    def assumed(self, attributes: Variables, count: int) -> dict[str, Bools]:
        """For the note of each of the model's stated assumptions, the features that rest on it."""
        found: dict[str, Bools] = {}
        for assumption in self.spec.assumptions:
            rests_on_it = np.ones(count, dtype=bool)
            for name, value in assumption.when.items():
                classes = self.classifiers[name].index(attributes[name])
                rests_on_it &= classes == self.class_of(name, value)
            found[assumption.note] = rests_on_it | found.get(assumption.note, False)
        return found

    def class_of(self, name: str, value: str | float) -> int:
        """The index of a field's key, or of the class that a number lies in."""
        classifier = self.classifiers[name]
        if isinstance(value, str):
            return classifier.labels.index(value)
        return int(classifier.index(np.array(value)))

    def fixed_rates(self, attributes: Variables, feature: Ints | None = None) -> Rates:
        """The part of the rate that depends on attributes alone, and so serves every scenario."""
        result = Rates(np.asarray(self.spec.scale))
        for factor in self.factors:
            if factor.is_fixed:
                self._multiply(result, factor, attributes, feature)
        for name in self.spec.times:
            result.rate = result.rate * _take(attributes[name], feature)
        return result

    def rates(
        self,
        hazard: Variables,
        attributes: Variables,
        cell: Ints | None = None,
        feature: Ints | None = None,
        fixed: Rates | None = None,
    ) -> Rates:
        """rate(hazard[cell], attributes[feature]); without the indices, the arrays just broadcast.

        `fixed` is the result of `fixed_rates`, for a caller that has several scenarios.
        """
        if fixed is None:
            fixed = self.fixed_rates(attributes, feature)
        result = Rates(fixed.rate, dict(fixed.factors), dict(fixed.capped))
        self._apply_curves(result, _PieceInputs(hazard, attributes, cell, feature))
        if self.spec.weights_per:
            result.rate = result.rate * _take(attributes[self.spec.weights_per], feature)
        return result

    def curve_rate(self, hazard: Variables, attributes: Variables) -> Floats:
        """The rate, but for `fixed_rates` and `weights_per`, which merely scale it."""
        result = Rates(np.ones(()))
        self._apply_curves(result, _PieceInputs(hazard, attributes, cell=None, feature=None))
        return result.rate

    def _apply_curves(self, result: Rates, inputs: _PieceInputs) -> None:
        """Bring in every factor that `fixed_rates` leaves out."""
        for factor in self.shown_factors:
            if not factor.is_fixed:
                self._apply(result, factor, inputs, state={})
        if self.spec.states:
            state_count = len(self.spec.states)
            reached = [self._reached(result, inputs, index) for index in range(state_count)]
            self._weigh_states(result, reached)

    def _reached(self, result: Rates, inputs: _PieceInputs, state_index: int) -> Floats:
        """The share in one state or worse. The caps that applied are noted in `result`."""
        state = {STATE: np.array(float(state_index))}
        of_state = Rates(result.rate)
        for factor in self.factors:
            if factor.by_state:
                self._apply(of_state, factor, inputs, state)
        for name, capped in of_state.capped.items():
            result.capped[name] = capped | result.capped.get(name, False)
        return of_state.rate

    def _apply(self, result: Rates, factor: Factor, inputs: _PieceInputs, state: Variables) -> None:
        if factor.reads_attributes:
            by_piece = {name: inputs.by_piece(name) for name in factor.inputs}
            self._multiply(result, factor, {**by_piece, **state}, index=None)
        else:
            # Once for each cell, since there are far fewer cells than pieces.
            self._multiply(result, factor, {**inputs.hazard, **state}, index=inputs.cell)

    def _multiply(self, result: Rates, factor: Factor, variables: Variables, index: Ints | None) -> None:
        """Evaluate a factor, spread it over the pieces by `index`, and multiply the rate by it."""
        values, capped = factor.evaluate(variables, self.classifiers)
        by_piece = _take(values, index)
        result.factors[factor.name] = by_piece
        result.rate = result.rate * by_piece
        if capped is not None:
            result.capped[factor.name] = _take(capped, index)

    def _weigh_states(self, result: Rates, reached: list[Floats]) -> None:
        """`reached` is of each state or worse. Where curves cross, a worse state is held to the milder one."""
        curves = np.stack(np.broadcast_arrays(*reached))
        ordered = np.minimum.accumulate(curves)
        result.crossed = np.asarray(np.any(curves > ordered + _VISIBLE_SHARE, axis=0))
        # A minus sign alone would give -0.0 for an empty state.
        shares = 0 - np.diff(ordered, axis=0, append=0)
        result.states = dict(zip(self.spec.states, shares, strict=True))
        weighted = [state.weight * result.states[name] for name, state in self.spec.states.items()]
        result.rate = np.sum(weighted, axis=0)


def _is_read(name: str, factors: tuple[Factor, ...]) -> bool:
    return any(name in factor.inputs for factor in factors)


def _take(values: Array, index: Ints | None) -> Array:
    """The values at `index`. A single value serves for all, and is left to broadcast."""
    if index is None or not values.ndim:
        return values
    return values[index]
