"""What a model file may hold."""

from typing import Any, Literal

from pydantic import Field

from higai.schema import Schema
from higai.verification import Verification

# In a factor's `by`, the damage state.
STATE = "state"


class Labelled(Schema):
    label: str = ""
    label_ja: str = ""


class FieldSpec(Labelled):
    """A category if it has `keys` (each with its other spellings, the Japanese name first); else a number."""

    keys: dict[str, list[str]] | None = None
    column_names: list[str] = Field(default_factory=list)
    default: float | str | None = None
    affixes: list[str] = Field(default_factory=list)
    min: float = 0.0
    above: float | None = None
    max: float | None = None
    likely: tuple[float, float] | None = None


class FactorSpec(Labelled):
    form: str
    on: str | None = None
    # `on` is multiplied by per_reference / per before the curve sees it.
    per: str | None = None
    per_reference: float = Field(1.0, gt=0)
    by: list[str] = Field(default_factory=list)
    max: float | None = Field(None, ge=0)
    zero_below: float | None = None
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
    weight: float = Field(1.0, ge=0)


class Assumption(Schema):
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
    times: list[str] = Field(default_factory=list)
    states: dict[str, StateSpec] = Field(default_factory=dict)
    weights_per: str | None = None
    fields: dict[str, FieldSpec] = Field(default_factory=dict)
    classes: dict[str, list[float | str]] = Field(default_factory=dict)
    factors: dict[str, FactorSpec] = Field(min_length=1)
    corrected: dict[str, FactorSpec] = Field(default_factory=dict)
    assumptions: list[Assumption] = Field(default_factory=list)
