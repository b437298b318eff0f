"""One factor of a damage model: a curve whose parameters are looked up by class."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from higai.damage.forms import FORMS, INTERPOLATED, interpolated
from higai.hazard.measures import MEASURES
from higai.models.classifier import Classifier
from higai.models.schema import STATE, FactorSpec
from higai_layers.arrays import Bools, Floats, Ints

# Hazard values and attributes by name. A category is held as its key's index; NaN is unknown.
Variables = Mapping[str, Floats]


@dataclass(frozen=True)
class Factor:
    name: str
    spec: FactorSpec
    # One axis for each of `spec.by`, with a last entry of NaN for the unknown class.
    parameters: dict[str, Floats]

    @property
    def inputs(self) -> list[str]:
        """The measures and fields that it reads."""
        names = dict.fromkeys([self.spec.on, self.spec.per, *self.spec.by])
        return [name for name in names if name and name != STATE]

    @property
    def measures(self) -> list[str]:
        return [name for name in self.inputs if name in MEASURES]

    @property
    def reads_attributes(self) -> bool:
        return any(name not in MEASURES for name in self.inputs)

    @property
    def by_state(self) -> bool:
        return STATE in self.spec.by

    @property
    def is_fixed(self) -> bool:
        """Whether it is the same in every scenario and damage state."""
        return not self.measures and not self.by_state

    def evaluate(self, variables: Variables, classifiers: Mapping[str, Classifier]) -> tuple[Floats, Bools | None]:
        """Values, and where the cap was applied (None if nowhere)."""
        classes = tuple(classifiers[name].index(variables[name]) for name in self.spec.by)
        x = self._curve_input(variables)
        values = self._curve(x, classes)
        if self.spec.zero_below is not None:
            # A product, so that an unknown value stays unknown.
            values = values * ~(x < self.spec.zero_below)
        if self.spec.max is None:
            return values, None
        capped = values > self.spec.max
        if not capped.any():
            return values, None
        return np.minimum(values, self.spec.max), capped

    def _curve_input(self, variables: Variables) -> Floats:
        spec = self.spec
        # A table has no `on`, and ignores its x.
        x = variables[spec.on] if spec.on else np.zeros(())
        if spec.per:
            return x * spec.per_reference / variables[spec.per]
        return x

    def _curve(self, x: Floats, classes: tuple[Ints, ...]) -> Floats:
        if self.spec.form == INTERPOLATED:
            return interpolated(x, value=self.parameters["value"], at=self.spec.at, row=classes)
        parameters = {}
        for name, table in self.parameters.items():
            parameters[name] = table[classes] if table.ndim else table
        return FORMS[self.spec.form].curve(x, **parameters)
