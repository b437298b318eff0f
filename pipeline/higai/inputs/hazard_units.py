"""The unit of a hazard's values: that of `unit`, that of the file, or else the measure's own."""

import re
from dataclasses import dataclass

import numpy as np

from higai.hazard.measures import GRAVITY_GAL, MEASURES, Measure
from higai_layers.errors import InputError, suggest
from higai_layers.messages import Message, Text, at, sentences
from higai_layers.read.names import fold

# By the measure's own unit, what files may state besides the values of `unit`.
_MORE_FACTORS = {
    "cm/s": {"mm/s": 0.1, "cms": 1.0, "cms-1": 1.0, "ms-1": 100.0, "m/秒": 100.0, "cm/秒": 1.0},
    "gal": {"mm/s2": 0.1, "cms-2": 1.0, "ms-2": 100.0, "pctg": GRAVITY_GAL / 100},
}
# Such as 0.1cm/s, gal×10 or ×10. Some text must follow a bare number, which may only be a remark.
_POWER_OF_TEN = r"(0\.0*1|1/10+|10+([-−]\d)?|1e[-−]?\d)"
_MULTIPLE_BEFORE = re.compile(rf"(?P<sign>[x×*])?{_POWER_OF_TEN}[x×*]?(?P<unit>.*)")
_MULTIPLE_AFTER = re.compile(rf".*[x×*/]{_POWER_OF_TEN}")


@dataclass(frozen=True)
class Unit:
    """What a file's values are multiplied by, and what the user should hear of that."""

    factor: float
    # Whether it is the file's word that converts the values.
    is_from_file: bool = False
    remark: Message | None = None
    is_doubtful: bool = False


def unit_factor(measure: str, unit: str, place: str) -> float:
    factors = MEASURES[measure].factors
    spelling = fold(unit).replace("^", "").replace("sec", "s").replace("/s/s", "/s2")
    if spelling in factors:
        return factors[spelling]
    fault = Message("hazard.unknown_unit", "{unit!r} is not a unit of {measure}.", unit=unit, measure=measure)
    remedy = suggest(spelling, factors) if factors else Message("hazard.no_unit", "It has no unit: remove the key.")
    raise InputError(at(place, sentences(fault, remedy)))


def file_factors(measure: Measure) -> dict[str, float]:
    """The units that a file may state for the measure."""
    if not measure.unit:
        return {}
    return measure.factors | _MORE_FACTORS[measure.unit]


def _is_multiple(in_file: str, factors: dict[str, float]) -> bool:
    before = _MULTIPLE_BEFORE.fullmatch(in_file)
    if before and (before["sign"] or before["unit"] in (*factors, "倍", "単位")):
        return True
    return bool(_MULTIPLE_AFTER.fullmatch(in_file))


def settle_unit(
    measure: Measure, *, key: str | None, key_factor: float, in_file: str | None, place: Text, peak: float = np.nan
) -> Unit:
    """`key` is the value of `unit`, and `peak` the file's largest number, if that is known."""
    factors = file_factors(measure)
    if in_file and _is_multiple(in_file, factors):
        remark = Message(
            "hazard.unit_multiple",
            "The file gives {label} in {in_file}, but that factor was not applied. Convert the values.",
            label=measure.label,
            in_file=in_file,
        )
        return Unit(key_factor, remark=remark, is_doubtful=True)
    if in_file is None or not factors:
        return Unit(key_factor)
    assumed = key or measure.unit
    if in_file not in factors:
        is_other_quantity = any(in_file in file_factors(other) for other in MEASURES.values())
        remark = Message(
            "hazard.unit_of_another",
            "The file gives {in_file} as the unit, which is not one of {label}. The values were read as {assumed}. "
            "Check `column` or `band`.",
            in_file=in_file,
            label=measure.label,
            assumed=assumed,
        )
        return Unit(key_factor, remark=remark if is_other_quantity else None, is_doubtful=True)
    if factors[in_file] == key_factor:
        return Unit(key_factor)

    if measure.is_likely_peak(peak * key_factor) and not measure.is_likely_peak(peak * factors[in_file]):
        remark = Message(
            "hazard.unit_belied",
            "The file gives {label} in {in_file}, but values up to {peak:g} are unlikely in that unit. "
            "They were read as {assumed}. Correct the heading, or `unit`.",
            label=measure.label,
            in_file=in_file,
            peak=peak,
            assumed=assumed,
        )
        return Unit(key_factor, remark=remark, is_doubtful=True)
    if key:
        fault = Message(
            "hazard.units_differ",
            "the file gives {label} in {in_file}, but `unit` is {key!r}. Remove `unit`, or correct the file.",
            label=measure.label,
            in_file=in_file,
            key=key,
        )
        raise InputError(at(place, fault))
    remark = Message(
        "hazard.unit_from_file",
        "{label} was read in {in_file}, the unit that the file gives, and converted to {unit}.",
        label=measure.label,
        in_file=in_file,
        unit=measure.unit,
    )
    return Unit(factors[in_file], is_from_file=True, remark=remark)
