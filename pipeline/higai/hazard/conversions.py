"""Regressions between measures. They are separate fits, so none is applied unless asked for."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from higai._arguments import in_bounds, one_of
from higai.hazard.measures import MEASURES
from higai.verification import WORDING, Verification
from higai_layers.arrays import Floats
from higai_layers.errors import InputError
from higai_layers.messages import Message

# Stands for the logarithm of no motion at all.
_LEAST_INTENSITY = MEASURES["intensity"].possible.least


@dataclass(frozen=True)
class Relation:
    formula: str
    source: str
    verification: Verification
    forward: Callable[[Floats], Floats]
    backward: Callable[[Floats], Floats]

    @property
    def description(self) -> Message:
        return Message(
            "conversion.description",
            "{formula} ({source}; {verification})",
            formula=self.formula,
            source=self.source,
            verification=WORDING[self.verification],
        )


def _log(values: Floats) -> Floats:
    return np.log10(np.maximum(values, 1e-12))


def _log_linear(symbol: str, intercept: float, slope: float) -> Relation:
    return Relation(
        f"I = {intercept} + {slope} log {symbol}",
        "Tong and Yamazaki 1996",
        "unverified",
        lambda values: np.maximum(intercept + slope * _log(values), _LEAST_INTENSITY),
        lambda intensity: 10 ** ((intensity - intercept) / slope),
    )


def _intensity_of_pgv(pgv_cm_s: Floats) -> Floats:
    log = _log(pgv_cm_s)
    strong = 2.002 + 2.603 * log - 0.213 * log**2
    return np.where(strong >= 4 - 1e-12, strong, np.maximum(2.165 + 2.262 * log, _LEAST_INTENSITY))


def _pgv_of_intensity(intensity: Floats) -> Floats:
    strong = (2.603 - np.sqrt(2.603**2 - 4 * 0.213 * (intensity - 2.002))) / (2 * 0.213)
    return 10 ** np.where(intensity >= 4, strong, (intensity - 2.165) / 2.262)


_RELATIONS = {
    ("si", "intensity"): _log_linear("SI", 2.39, 1.92),
    ("pga", "intensity"): _log_linear("PGA", 0.59, 1.89),
    ("pgv", "intensity"): Relation(
        "I = 2.002 + 2.603 log PGV − 0.213 (log PGV)², below intensity 4 I = 2.165 + 2.262 log PGV",
        "Fujimoto and Midorikawa 2005",
        "two_sources",
        _intensity_of_pgv,
        _pgv_of_intensity,
    ),
    ("pgv", "si"): Relation(
        "SI = 1.18 PGV", "customary ratio", "unverified", lambda pgv: 1.18 * pgv, lambda si: si / 1.18
    ),
}


def relation(source: str, target: str) -> Relation:
    found = _RELATIONS.get((source, target)) or _RELATIONS.get((target, source))
    if found is None:
        others = [other for pair in _RELATIONS if target in pair for other in pair if other != target]
        remedy = f"It can be converted from {' or '.join(others)}." if others else "Give it directly."
        raise InputError(f"There is no conversion from {source} to {target}. {remedy}")
    return found


def converted(values: Floats, source: str, target: str) -> Floats:
    found = relation(source, target)
    return found.forward(values) if (source, target) in _RELATIONS else found.backward(values)


def convert(
    *,
    to: str,
    intensity: ArrayLike | None = None,
    si_cm_s: ArrayLike | None = None,
    pga_gal: ArrayLike | None = None,
    pgv_cm_s: ArrayLike | None = None,
) -> Floats:
    """Convert the one measure given to "intensity", "si" (cm/s), "pga" (gal) or "pgv" (cm/s).

    >>> round(float(convert(intensity=5.5, to="si")), 1)
    41.7
    """
    arguments = {"intensity": intensity, "si_cm_s": si_cm_s, "pga_gal": pga_gal, "pgv_cm_s": pgv_cm_s}
    given = {name: values for name, values in arguments.items() if values is not None}
    if len(given) != 1:
        raise InputError(f"Give exactly one of {', '.join(arguments)}; {len(given)} were given.")
    name, values = given.popitem()
    source = name.split("_")[0]
    return converted(in_bounds(name, values, MEASURES[source].possible), source, one_of("to", to, MEASURES))[()]
