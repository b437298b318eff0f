"""What a model file may hold."""

import math
from contextlib import suppress
from typing import Any, Literal

from pydantic import Field, model_validator

from higai.schema import Schema
from higai.verification import Verification
from higai_layers.bounds import Bounds
from higai_layers.messages import Text, bilingual
from higai_layers.read.years import EARLIEST_YEAR, LATEST_YEAR, names_a_year

# In a factor's `by`, the damage state.
STATE = "state"
# Figures that all lie between these, and are not all round hundreds, are years whatever their field is called.
_TELLING_YEARS = (1850, 2100)
# A number under this could be the year of an era.
_LONGEST_ERA_YEARS = 100


class Labelled(Schema):
    label: str = ""
    label_ja: str = ""


class FieldSpec(Labelled):
    """A category if it has `keys` (each with its other spellings, the Japanese name first); else a number."""

    keys: dict[str, list[str]] | None = None
    column_names: list[str] = Field(default_factory=list)
    default: float | str | None = None
    # Units that may stand before or after a number, as in φ100.
    affixes: list[str] = Field(default_factory=list)
    min: float = 0.0
    above: float | None = None
    max: float | None = None
    # A number outside this range is used, with a warning.
    likely: tuple[float, float] | None = None

    @property
    def bounds(self) -> Bounds:
        """The numbers that the field allows. `above` takes the place of `min`."""
        most = math.inf if self.max is None else self.max
        if self.above is None:
            return Bounds(self.min, most)
        return Bounds(self.above, most, above=True)


class YearField(FieldSpec):
    """A number field that holds a calendar year, and so reads era years and dates too."""

    @property
    def bounds(self) -> Bounds:
        stated = super().bounds
        most = min(stated.most, LATEST_YEAR)
        if stated.least < _LONGEST_ERA_YEARS:
            return Bounds(EARLIEST_YEAR, most)
        return Bounds(stated.least, most, stated.above)


class FactorSpec(Labelled):
    """A curve of the variable `on`, with parameters for each class of the variables in `by`."""

    form: str
    on: str | None = None
    # `on` is multiplied by per_reference / per before the curve sees it.
    per: str | None = None
    per_reference: float = Field(1.0, gt=0)
    by: list[str] = Field(default_factory=list)
    max: float | None = Field(None, ge=0)
    zero_below: float | None = None
    # The x of an interpolated curve's points.
    at: list[float] = Field(default_factory=list)
    # Parameters: a number, or tables and lists nested in the order of `by`.
    value: Any = None
    slope: Any = None
    intercept: Any = None
    coefficient: Any = None
    exponent: Any = None
    threshold: Any = None
    median: Any = None
    zeta: Any = None
    mean: Any = None
    sigma: Any = None
    ratio: Any = None


class StateSpec(Labelled):
    """A damage state. `weight` is the damage that one unit of quantity in it counts as."""

    weight: float = Field(1.0, ge=0)


class Assumption(Schema):
    """A `note` for the user, on the features that lie in all the classes of `when`."""

    when: dict[str, str | float] = Field(default_factory=dict)
    note: str


class ModelSpec(Schema):
    format: Literal[1] = 1
    title: str
    title_ja: str = ""
    source: str
    verification: Verification = "unverified"
    formula: str = ""
    formula_ja: str = ""
    geometry: list[Literal["point", "line", "polygon"]] = Field(min_length=1)
    quantity: str
    unit: str
    unit_ja: str = ""
    damage_unit: str
    damage_unit_ja: str = ""
    scale: float = Field(1.0, gt=0)
    # How the real count varies about the expected one.
    scatter: Literal["poisson", "binomial", "none"] = "none"
    # Number fields that multiply the rate.
    times: list[str] = Field(default_factory=list)
    states: dict[str, StateSpec] = Field(default_factory=dict)
    # The number field that the states' weights are per unit of.
    weights_per: str | None = None
    fields: dict[str, FieldSpec] = Field(default_factory=dict)
    # Where each class starts, for a number field or a measure.
    classes: dict[str, list[float | str]] = Field(default_factory=dict)
    factors: dict[str, FactorSpec] = Field(min_length=1)
    corrected: dict[str, FactorSpec] = Field(default_factory=dict)
    assumptions: list[Assumption] = Field(default_factory=list)

    @model_validator(mode="after")
    def _count_is_a_field(self) -> "ModelSpec":
        """Each feature counts as one, unless the file says otherwise."""
        if self.quantity == "count":
            self.fields.setdefault("count", FieldSpec(default=1))
        return self

    @model_validator(mode="after")
    def _mark_years(self) -> "ModelSpec":
        for name in self.number_fields:
            if self._holds_a_year(name):
                field = self.fields[name]
                self.fields[name] = YearField(**field.model_dump(exclude_unset=True))
        return self

    def _holds_a_year(self, name: str) -> bool:
        """By the figures that the model compares the field with, and by what it is called."""
        field = self.fields[name]
        if name in (self.quantity, self.weights_per, *self.times):
            return False
        figures = self._figures_of(name)
        if figures and max(figures) < EARLIEST_YEAR:
            return False
        if any(names_a_year(text) for text in (name, field.label, field.label_ja)):
            return True
        # 年 also follows an age, so it tells only beside figures.
        if figures and any(names_a_year(text) for text in (*field.affixes, *field.column_names)):
            return True
        earliest, latest = _TELLING_YEARS
        are_recent = all(earliest <= figure <= latest for figure in figures)
        return are_recent and any(figure % 100 for figure in figures)

    def _figures_of(self, name: str) -> list[float]:
        """A number field's limits, the starts of its classes and the points of its curves, but for 0."""
        field = self.fields[name]
        figures = [field.min, field.above, field.max, *(field.likely or ())]
        for start in self.classes.get(name, []):
            # A start that is no number is refused later.
            with suppress(ValueError):
                figures.append(float(str(start).strip().removeprefix(">")))
        for factor in self.factors.values():
            if factor.on == name:
                figures += factor.at
        return [figure for figure in figures if figure]

    @property
    def unit_text(self) -> Text:
        return bilingual(self.unit, self.unit_ja)

    @property
    def title_text(self) -> Text:
        return bilingual(self.title, self.title_ja)

    @property
    def number_fields(self) -> list[str]:
        return [name for name, field in self.fields.items() if field.keys is None]
