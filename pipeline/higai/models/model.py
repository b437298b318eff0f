"""A damage model: a product of factors, each a curve of hazard values or attributes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from higai.damage.forms import FORMS, INTERPOLATED, interpolated
from higai.hazard.measures import MEASURES
from higai.models.classifier import Classifier
from higai.models.schema import STATE, FactorSpec, ModelSpec
from higai_layers.arrays import Array, Bools, Floats, Ints

# Hazard values and attributes by name. A category is held as its key's index; NaN is unknown.
Variables = Mapping[str, Floats]
# Lognormal curves of different spread always cross somewhere in their tails.
_VISIBLE_SHARE = 0.001


@dataclass(frozen=True)
class Factor:
    name: str
    spec: FactorSpec
    # One axis for each of `spec.by`, with a last entry of NaN for the unknown class.
    parameters: dict[str, Floats]

    @property
    def inputs(self) -> list[str]:
        return [name for name in dict.fromkeys([self.spec.on, self.spec.per, *self.spec.by]) if name and name != STATE]

    @property
    def by_state(self) -> bool:
        return STATE in self.spec.by

    def evaluate(self, variables: Variables, classifiers: Mapping[str, Classifier]) -> tuple[Floats, Bools | None]:
        """Values, and where the cap was applied (None if nowhere)."""
        spec = self.spec
        index = tuple(classifiers[name].index(variables[name]) for name in spec.by)
        x = variables[spec.on] if spec.on else np.zeros(())
        x = x * spec.per_reference / variables[spec.per] if spec.per else x
        if spec.form == INTERPOLATED:
            values = interpolated(x, value=self.parameters["value"], at=spec.at, row=index)
        else:
            parameters = {name: table[index] if table.ndim else table for name, table in self.parameters.items()}
            values = FORMS[spec.form][0](x, **parameters)
        if spec.zero_below is not None:
            values = values * ~(x < spec.zero_below)
        if spec.max is None or not (capped := values > spec.max).any():
            return values, None
        return np.minimum(values, spec.max), capped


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


@dataclass(frozen=True)
class Model:
    name: str
    spec: ModelSpec
    corrected: bool
    classifiers: dict[str, Classifier]
    factors: tuple[Factor, ...]
    text: str

    @cached_property
    def measures(self) -> list[str]:
        return [name for name in MEASURES if any(name in factor.inputs for factor in self.factors)]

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
    def class_fields(self) -> list[str]:
        """The fields that divide features into classes, such as material and diameter."""
        return [name for name in self.spec.fields if name in self.classifiers]

    @cached_property
    def class_shape(self) -> tuple[int, ...]:
        return tuple(len(self.classifiers[name].labels) + 1 for name in self.class_fields)

    def classes(self, attributes: Variables, count: int) -> Ints:
        """Each feature's class, as a flat index into `class_shape`."""
        flat = np.zeros(count, dtype=np.int64)
        for name, size in zip(self.class_fields, self.class_shape, strict=True):
            flat = flat * size + self.classifiers[name].index(attributes[name])
        return flat

    def class_labels(self, flat: Ints) -> dict[str, Array]:
        indices = np.unravel_index(flat, self.class_shape) if self.class_fields else ()
        return {
            name: np.array([*self.classifiers[name].labels, "unknown"], dtype=object)[index]
            for name, index in zip(self.class_fields, indices, strict=True)
        }

    @cached_property
    def has_coefficients(self) -> Bools:
        """By flat class: whether every table has an entry for it."""
        complete = np.ones(self.class_shape, dtype=bool)
        for factor in self.factors:
            for table in (table for table in factor.parameters.values() if table.ndim):
                by = factor.spec.by
                others = tuple(
                    axis for axis in range(table.ndim) if axis >= len(by) or by[axis] not in self.class_fields
                )
                own = [name for name in by if name in self.class_fields]
                grid = dict(zip(self.class_fields, np.indices(self.class_shape), strict=True))
                complete &= np.asarray(np.isfinite(table).any(axis=others))[tuple(grid[name] for name in own)]
        return complete.ravel()

    def assumed(self, attributes: Variables, count: int) -> dict[str, Bools]:
        """For each of the model's stated assumptions, the features that rest on it."""
        found = {}
        for assumption in self.spec.assumptions:
            tests = [np.ones(count, dtype=bool)]
            for name, value in assumption.when.items():
                classifier = self.classifiers[name]
                wanted = classifier.labels.index(value) if isinstance(value, str) else classifier.index(np.array(value))
                tests.append(classifier.index(attributes[name]) == wanted)
            found[assumption.note] = np.all(tests, axis=0)
        return found

    def _spread(self, factor: Factor, variables: Variables, index: Ints | None, into: Rates) -> None:
        values, capped = factor.evaluate(variables, self.classifiers)
        into.factors[factor.name] = _take(values, index)
        into.rate = into.rate * into.factors[factor.name]
        if capped is not None:
            into.capped[factor.name] = _take(capped, index)

    def fixed_rates(self, attributes: Variables, feature: Ints | None = None) -> Rates:
        """The part of the rate that depends on attributes alone, and so serves every scenario."""
        result = Rates(np.asarray(self.spec.scale))
        for factor in self.shown_factors:
            if not MEASURES.keys() & factor.inputs:
                self._spread(factor, attributes, feature, result)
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
        per_unit: bool = False,
    ) -> Rates:
        """rate(hazard[cell], attributes[feature]); without the indices, the arrays just broadcast."""
        fixed = fixed or self.fixed_rates(attributes, feature)
        result = Rates(fixed.rate, dict(fixed.factors), dict(fixed.capped))

        def apply(factor: Factor, into: Rates, state: Variables) -> None:
            if all(name in MEASURES for name in factor.inputs):
                self._spread(factor, {**hazard, **state}, cell, into)
            else:
                both = {
                    name: _take(hazard[name], cell) if name in MEASURES else _take(attributes[name], feature)
                    for name in factor.inputs
                }
                self._spread(factor, {**both, **state}, None, into)

        for factor in self.shown_factors:
            if factor.name not in fixed.factors:
                apply(factor, result, {})
        reached = [Rates(result.rate) for _ in self.spec.states]
        for number, rates in enumerate(reached):
            for factor in (factor for factor in self.factors if factor.by_state):
                apply(factor, rates, {STATE: np.array(float(number))})
            result.capped.update(
                {name: capped | result.capped.get(name, False) for name, capped in rates.capped.items()}
            )
        if reached:
            self._weigh_states(result, [rates.rate for rates in reached])
        if self.spec.weights_per and not per_unit:
            result.rate = result.rate * _take(attributes[self.spec.weights_per], feature)
        return result

    @cached_property
    def curve_fields(self) -> list[str]:
        """The fields that are read by factors which `fixed_rates` leaves out."""
        curves = [factor for factor in self.factors if factor.by_state or MEASURES.keys() & factor.inputs]
        return [name for name in self.spec.fields if any(name in factor.inputs for factor in curves)]

    def curve_rate(self, hazard: Variables, attributes: Variables) -> Floats:
        """The rate, but for `fixed_rates` and `weights_per`, which merely scale it."""
        one = np.ones(())
        fixed = {factor.name: one for factor in self.shown_factors if not MEASURES.keys() & factor.inputs}
        return self.rates(hazard, attributes, fixed=Rates(one, fixed), per_unit=True).rate

    def _weigh_states(self, result: Rates, reached: list[Floats]) -> None:
        """`reached` is of each state or worse. Where curves cross, a worse state is held to the milder one."""
        curves = np.stack(np.broadcast_arrays(*reached))
        ordered = np.minimum.accumulate(curves)
        result.crossed = np.asarray((curves > ordered + _VISIBLE_SHARE).any(axis=0))
        shares = 0 - np.diff(ordered, axis=0, append=0)
        result.states = dict(zip(self.spec.states, shares, strict=True))
        result.rate = np.sum(
            [state.weight * share for state, share in zip(self.spec.states.values(), shares, strict=True)], axis=0
        )


def _take(values: Array, index: Ints | None) -> Array:
    return values if index is None or not values.ndim else values[index]
