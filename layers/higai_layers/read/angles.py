"""Angles in degrees, minutes and seconds: written out, as 35°39′30″, or packed into one number, as 35.3930."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from higai_layers.arrays import Bools, Floats
from higai_layers.crs import Extent, share_inside
from higai_layers.errors import InputError
from higai_layers.messages import Message, Text, at
from higai_layers.read.numbers import tidy, to_bools, to_numbers

_PACKED_FORMS = ("dd.mmss", "dd.mm")
_WRITTEN_OUT = (
    r"^(?:北緯|東経|[ne])?\s*"
    r"(?P<degrees>\d{1,3})\s*[°度:]\s*"
    r"(?P<minutes>\d{1,2}(?:\.\d+)?)\s*['′’分:]?\s*"
    r"(?P<seconds>\d{1,2}(?:\.\d+)?)?\s*[\"′'’”秒]*\s*"
    r"[ne]?$"
)
# Angles are suspect if unpacking them brings this much more of the points into the study area.
_TELLING_GAIN_IN_SHARE = 0.25
# Or if they are so varied, and so far apart, that some decimal ones would have shown 60 or more seconds.
_TELLING_DISTINCT_SECONDS = 30
_TELLING_SPREAD_DEG = 0.02


def read_written_out(column: pa.Array) -> tuple[Floats, Bools]:
    """Decimal degrees from text such as 35°39′30″, and which cells held such an angle."""
    parts = pc.extract_regex(tidy(column), _WRITTEN_OUT)
    degrees = _part(parts, "degrees")
    minutes = _part(parts, "minutes")
    seconds = np.nan_to_num(_part(parts, "seconds"))
    is_angle = to_bools(parts.is_valid()) & (minutes < 60) & (seconds < 60)
    return degrees + minutes / 60 + seconds / 3600, is_angle


def _part(parts: pa.StructArray, name: str) -> Floats:
    values, _ = to_numbers(pc.struct_field(parts, name))
    return values


def unpack(packed: Floats, form: str) -> Floats:
    """Degrees from 35.3930 (35°39′30″ as dd.mmss, 35°39.30′ as dd.mm); NaN if there are 60 or more of a part."""
    # Rounding keeps a stored 35.2999… from being read as 29 minutes and 99 seconds.
    degrees, minutes = np.divmod(np.round(np.abs(packed) * 100, 8), 100)
    if form == "dd.mmss":
        minutes, seconds = np.divmod(np.round(minutes * 100, 6), 100)
        minutes = np.where(seconds < 60, minutes + seconds / 60, np.nan)
    degrees = np.where(minutes < 60, degrees + minutes / 60, np.nan)
    return np.sign(packed) * degrees


def refuse_if_packed(lon: Floats, lat: Floats, extent: Extent | None, place: Text) -> None:
    """Degrees-and-minutes look like decimal degrees but lie up to 40 km away."""
    forms = [form for form in _PACKED_FORMS if _unpacks(lon, form) and _unpacks(lat, form)]
    if not forms:
        return
    evidence = _evidence_of_study_area(lon, lat, forms[0], extent)
    if evidence is None and "dd.mmss" in forms:
        evidence = _evidence_of_digits(lon, lat)
    if evidence is None:
        return
    fault = Message(
        "coordinates.packed_angles",
        "coordinates such as {lat}, {lon} seem to be degrees and minutes: {evidence}. "
        'Set `angles` to {forms} or, if they are decimal after all, "degrees".',
        lat=lat[0],
        lon=lon[0],
        evidence=evidence,
        forms=[f'"{form}"' for form in forms],
    )
    raise InputError(at(place, fault))


def _unpacks(packed: Floats, form: str) -> bool:
    return bool(np.isfinite(unpack(packed, form)).all())


def _evidence_of_study_area(lon: Floats, lat: Floats, form: str, extent: Extent | None) -> Message | None:
    if extent is None:
        return None
    share_if_decimal = share_inside(lon, lat, extent)
    share_if_packed = share_inside(unpack(lon, form), unpack(lat, form), extent)
    if share_if_packed <= share_if_decimal + _TELLING_GAIN_IN_SHARE:
        return None
    return Message(
        "coordinates.packed_fit_study_area",
        "{share_if_packed:.0%} of the points fall in the study area if so, and {share_if_decimal:.0%} if not",
        share_if_packed=share_if_packed,
        share_if_decimal=share_if_decimal,
    )


def _evidence_of_digits(lon: Floats, lat: Floats) -> Message | None:
    ten_thousandths = np.floor(np.round(np.concatenate([lon, lat]) * 10_000, 4))
    distinct_seconds = np.unique(ten_thousandths % 100)
    spread_deg = max(np.ptp(lon), np.ptp(lat))
    if len(distinct_seconds) >= _TELLING_DISTINCT_SECONDS and spread_deg > _TELLING_SPREAD_DEG:
        return Message("coordinates.packed_digits", "their third and fourth decimals never reach 60")
    return None
