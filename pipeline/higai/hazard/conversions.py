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
from higai_layers.messages import Message, Text, any_of, sentences

# These stand for no motion at all, which has no logarithm.
_LEAST_MOTION = 1e-12
_LEAST_INTENSITY = MEASURES["intensity"].possible.least

# Fujimoto and Midorikawa (2005), with x = log PGV. Strong motion: I = intercept + slope · x − curvature · x².
_STRONG_INTERCEPT = 2.002
_STRONG_SLOPE = 2.603
_STRONG_CURVATURE = 0.213
_STRONG_FROM_INTENSITY = 4
# Weak motion: I = intercept + slope · x.
_WEAK_INTERCEPT = 2.165
_WEAK_SLOPE = 2.262
# Keeps the PGV of intensity 4 on the strong branch when it is converted back.
_ROUNDING = 1e-12

# Customary, and checked against no publication.
_SI_OVER_PGV = 1.18


@dataclass(frozen=True)
class Relation:
    formula: Text
    source: Text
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


def _log_motion(motion: Floats) -> Floats:
    return np.log10(np.maximum(motion, _LEAST_MOTION))


def _tong_and_yamazaki(symbol: str, *, intercept: float, slope: float) -> Relation:
    """Intensity as a straight line in the logarithm of a measure (Tong and Yamazaki 1996)."""

    def intensity_of(motion: Floats) -> Floats:
        intensity = intercept + slope * _log_motion(motion)
        return np.maximum(intensity, _LEAST_INTENSITY)

    def motion_of(intensity: Floats) -> Floats:
        log_motion = (intensity - intercept) / slope
        return 10**log_motion

    return Relation(
        formula=f"I = {intercept} + {slope} log {symbol}",
        source="Tong and Yamazaki 1996",
        verification="unverified",
        forward=intensity_of,
        backward=motion_of,
    )


def _intensity_of_pgv(pgv_cm_s: Floats) -> Floats:
    """Fujimoto and Midorikawa (2005)."""
    log_pgv = _log_motion(pgv_cm_s)
    strong = _STRONG_INTERCEPT + _STRONG_SLOPE * log_pgv - _STRONG_CURVATURE * log_pgv**2
    weak = np.maximum(_WEAK_INTERCEPT + _WEAK_SLOPE * log_pgv, _LEAST_INTENSITY)
    is_strong = strong >= _STRONG_FROM_INTENSITY - _ROUNDING
    return np.where(is_strong, strong, weak)


def _pgv_of_intensity(intensity: Floats) -> Floats:
    """Fujimoto and Midorikawa (2005), inverted."""
    is_strong = intensity >= _STRONG_FROM_INTENSITY
    log_pgv = np.where(is_strong, _strong_log_pgv(intensity), _weak_log_pgv(intensity))
    return 10**log_pgv


def _strong_log_pgv(intensity: Floats) -> Floats:
    """The quadratic's lower root."""
    discriminant = _STRONG_SLOPE**2 - 4 * _STRONG_CURVATURE * (intensity - _STRONG_INTERCEPT)
    return (_STRONG_SLOPE - np.sqrt(discriminant)) / (2 * _STRONG_CURVATURE)


def _weak_log_pgv(intensity: Floats) -> Floats:
    return (intensity - _WEAK_INTERCEPT) / _WEAK_SLOPE


# Each goes forward from its first measure to its second.
_RELATIONS = {
    ("si", "intensity"): _tong_and_yamazaki("SI", intercept=2.39, slope=1.92),
    ("pga", "intensity"): _tong_and_yamazaki("PGA", intercept=0.59, slope=1.89),
    ("pgv", "intensity"): Relation(
        formula=Message(
            "conversion.pgv_formula",
            "I = 2.002 + 2.603 log PGV − 0.213 (log PGV)², below intensity 4 I = 2.165 + 2.262 log PGV",
        ),
        source="Fujimoto and Midorikawa 2005",
        verification="two_sources",
        forward=_intensity_of_pgv,
        backward=_pgv_of_intensity,
    ),
    ("pgv", "si"): Relation(
        formula=f"SI = {_SI_OVER_PGV} PGV",
        source=Message("conversion.customary", "customary ratio"),
        verification="unverified",
        forward=lambda pgv_cm_s: _SI_OVER_PGV * pgv_cm_s,
        backward=lambda si_cm_s: si_cm_s / _SI_OVER_PGV,
    ),
}
_MEASURE_OF_ARGUMENT = {"intensity": "intensity", "si_cm_s": "si", "pga_gal": "pga", "pgv_cm_s": "pgv"}


def relation(source: str, target: str) -> Relation:
    """The regression between two measures, whichever way round it was fitted."""
    for pair in ((source, target), (target, source)):
        if pair in _RELATIONS:
            return _RELATIONS[pair]
    fault = Message(
        "conversion.none", "There is no conversion from {source} to {target}.", source=source, target=target
    )
    raise InputError(sentences(fault, _ways_to(target)))


def _ways_to(target: str) -> Message:
    sources = []
    for first, second in _RELATIONS:
        if first == target:
            sources.append(second)
        elif second == target:
            sources.append(first)
    if not sources:
        return Message("conversion.give_directly", "Give it directly.")
    return Message("conversion.other_sources", "It can be converted from {sources}.", sources=any_of(sources))


def converted(values: Floats, source: str, target: str) -> Floats:
    regression = relation(source, target)
    if (source, target) in _RELATIONS:
        return regression.forward(values)
    return regression.backward(values)


def convert(
    *,
    to: str,
    intensity: ArrayLike | None = None,
    si_cm_s: ArrayLike | None = None,
    pga_gal: ArrayLike | None = None,
    pgv_cm_s: ArrayLike | None = None,
) -> Floats:
    """One measure of shaking from another. Give exactly one of the four measures.

    Each regression serves in both directions:

    - I = 2.39 + 1.92 log SI (Tong and Yamazaki 1996). Unverified, but it reproduces a sensor maker's class bounds.
    - I = 0.59 + 1.89 log PGA (the same paper). Unverified.
    - I = 2.002 + 2.603 log PGV − 0.213 (log PGV)² from intensity 4, and I = 2.165 + 2.262 log PGV below it (Fujimoto
      and Midorikawa 2005). Seen in two secondary sources, not in the original.
    - SI = 1.18 PGV, a customary ratio. Unverified.

    They are separate fits and are never chained. From PGA to SI or PGV, and back, convert to intensity first.

    Parameters
    ----------
    to
        The measure wanted: "intensity", "si", "pga" or "pgv".
    intensity
        JMA instrumental intensity, −5 to 8.
    si_cm_s
        Spectrum intensity in cm/s, 0 to 2,000.
    pga_gal
        Peak ground acceleration in gal, 0 to 20,000.
    pgv_cm_s
        Peak ground velocity in cm/s, 0 to 2,000.

    Returns
    -------
    numpy.ndarray
        The intensity, SI in cm/s, PGA in gal or PGV in cm/s. No motion at all has an intensity of −5.

    Examples
    --------
    >>> import higai
    >>> si_cm_s = higai.hazard.convert(intensity=5.5, to="si")
    >>> round(float(si_cm_s), 1)
    41.7
    """
    arguments = {"intensity": intensity, "si_cm_s": si_cm_s, "pga_gal": pga_gal, "pgv_cm_s": pgv_cm_s}
    given = {name: values for name, values in arguments.items() if values is not None}
    if len(given) != 1:
        raise InputError(
            Message(
                "conversion.one_measure",
                "Give exactly one of {names}; {count} were given.",
                names=list(arguments),
                count=len(given),
            )
        )
    name, values = given.popitem()
    source = _MEASURE_OF_ARGUMENT[name]
    values = in_bounds(name, values, MEASURES[source].possible)
    target = one_of("to", to, list(_MEASURE_OF_ARGUMENT.values()))
    return converted(values, source, target)[()]
