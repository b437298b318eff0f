"""The packaged lifeline and slope models as plain functions. Arguments broadcast; NaN gives NaN."""

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from higai._arguments import in_bounds, within
from higai.hazard.measures import MEASURES
from higai.models.catalogue import packaged_model
from higai.models.fields import allowed_values, read_field
from higai.models.schema import FieldSpec
from higai_layers.arrays import Floats
from higai_layers.errors import InputError
from higai_layers.messages import listing


def _field(name: str, spec: FieldSpec, values: ArrayLike) -> Floats:
    if spec.keys is None:
        least = spec.min if spec.above is None else spec.above
        return within(name, values, least, np.inf if spec.max is None else spec.max, above=spec.above is not None)
    texts = np.asarray(values, dtype=str)
    found = read_field(spec, pa.array(texts.ravel())).reshape(texts.shape)
    if np.isnan(found).any():
        unknown = listing(repr(text) for text in np.unique(texts[np.isnan(found)]).tolist())
        raise InputError(f"`{name}` holds {unknown}. It must be {allowed_values(spec)}.")
    return found


def _rate(name: str, corrected: bool, **arguments: ArrayLike) -> Floats:
    model = packaged_model(name, corrected)
    fields = model.spec.fields
    attributes = {key: _field(key, fields[key], values) for key, values in arguments.items() if key in fields}
    hazard = {
        measure: in_bounds(key, values, MEASURES[measure].possible)
        for key, values in arguments.items()
        if (measure := key.split("_")[0]) in MEASURES
    }
    classes = model.classes(attributes, 1)
    labels = model.class_labels(classes[~model.has_coefficients[classes]])
    gaps = {" + ".join(each) for each in zip(*labels.values(), strict=True) if "unknown" not in each}
    if gaps:
        raise InputError(f"{name} has no coefficient for {listing(sorted(gaps))}. Leave those pipes out.")
    return model.rates(hazard, attributes).rate[()]


def water_pipe_rate(
    *, si_cm_s: ArrayLike, pl: ArrayLike, material: ArrayLike, diameter_mm: ArrayLike, corrected: bool = False
) -> Floats:
    """Damage points per km of water pipe.

    >>> round(float(water_pipe_rate(si_cm_s=60, pl=15, material="cast_iron", diameter_mm=100)), 3)
    1.287
    """
    return _rate("fukuoka1996.water", corrected, si_cm_s=si_cm_s, pl=pl, material=material, diameter_mm=diameter_mm)


def gas_pipe_rate(
    *, si_cm_s: ArrayLike, pl: ArrayLike, material: ArrayLike, pressure: ArrayLike, corrected: bool = False
) -> Floats:
    """Damage points per km of gas pipe."""
    return _rate("fukuoka1996.gas", corrected, si_cm_s=si_cm_s, pl=pl, material=material, pressure=pressure)


def sewer_pipe_rate(*, si_cm_s: ArrayLike, pl: ArrayLike, material: ArrayLike, corrected: bool = False) -> Floats:
    """Damage points per km of sewer pipe."""
    return _rate("fukuoka1996.sewer", corrected, si_cm_s=si_cm_s, pl=pl, material=material)


def pole_rate(*, intensity: ArrayLike, pl: ArrayLike, corrected: bool = False) -> Floats:
    """The share of poles (0 to 1) broken or toppled, at an instrumental intensity."""
    return _rate("fukuoka1996.poles", corrected, intensity=intensity, pl=pl)


def slope_house_rate(*, pga_gal: ArrayLike, occurrence: ArrayLike = 1.0) -> Floats:
    """The share (0 to 1) of the houses below a steep slope that are totally or half destroyed."""
    return _rate("fukuoka1996.slopes", False, pga_gal=pga_gal, occurrence=occurrence)
