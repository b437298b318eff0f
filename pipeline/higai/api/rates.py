"""The packaged lifeline and slope models as plain functions. Arguments broadcast; NaN gives NaN."""

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from higai._arguments import in_bounds
from higai.hazard.measures import MEASURES
from higai.models.catalogue import packaged_model
from higai.models.classifier import UNKNOWN
from higai.models.factor import Variables
from higai.models.fields import allowed_values, read_field
from higai.models.model import Model
from higai.models.schema import FieldSpec
from higai_layers.arrays import Floats
from higai_layers.errors import InputError
from higai_layers.messages import Message, listing

_MEASURE_OF_ARGUMENT = {"si_cm_s": "si", "pga_gal": "pga", "intensity": "intensity", "pl": "pl"}


def water_pipe_rate(
    *, si_cm_s: ArrayLike, pl: ArrayLike, material: ArrayLike, diameter_mm: ArrayLike, corrected: bool = False
) -> Floats:
    """Damage points per km of water pipe.

    Rf · CL · Cp, where Rf = 0.025 SI − 0.51, held between 0 and 1.5; CL = 0.925 + 0.025 PL; and Cp depends on the
    material and diameter. The source is Fukuoka Prefecture's survey of fiscal 1996, 地震に関する防災アセスメント調査,
    参考11, with Cp from table 11.6. It is checked against the publication. That table has no Cp for PVC of 400 mm and
    over, so 1.9, that of the class below, is used.

    Parameters
    ----------
    si_cm_s
        Spectrum intensity (SI) in cm/s, 0 to 2,000.
    pl
        Liquefaction index, 0 to 100.
    material
        "steel_screw", "asbestos_cement", "pvc", "cast_iron", "ductile_iron" or "steel_welded". Their Japanese names
        and usual abbreviations work too, such as "ダクタイル鋳鉄管" and "DIP". The table has one figure for all the
        joints of iron and of PVC, so "DIP-NS" and "VP-RR" take that of their material.
    diameter_mm
        Diameter in mm, above 0. The classes start at 0, 100, 150 and 400.
    corrected
        Use CL = 1 + 2.5 · max(PL − 3, 0) / 100, which does not fall below 1 on ground that does not liquefy.

    Returns
    -------
    float or array
        Points per km, in the shape that the arguments broadcast to. NaN gives NaN.

    Examples
    --------
    >>> import higai
    >>> rate = higai.damage.water_pipe_rate(si_cm_s=60, pl=15, material="cast_iron", diameter_mm=100)
    >>> round(float(rate), 3)
    1.287
    """
    model = packaged_model("fukuoka1996.water", corrected=corrected)
    attributes = _attributes(model, material=material, diameter_mm=diameter_mm)
    hazard = _hazard(si_cm_s=si_cm_s, pl=pl)
    return _rate(model, hazard, attributes)


def gas_pipe_rate(
    *, si_cm_s: ArrayLike, pl: ArrayLike, material: ArrayLike, pressure: ArrayLike, corrected: bool = False
) -> Floats:
    """Damage points per km of gas pipe.

    Rf · CL · Cp, where Rf = 0.025 SI − 0.76, held between 0 and 1.8; CL = 0.925 + 0.025 PL; and Cp depends on the
    material and pressure. The source is Fukuoka Prefecture's survey of fiscal 1996, 地震に関する防災アセスメント調査,
    参考12, with Cp from table 12.2. It is checked against the publication.

    Parameters
    ----------
    si_cm_s
        Spectrum intensity (SI) in cm/s, 0 to 2,000.
    pl
        Liquefaction index, 0 to 100.
    material
        At either pressure, "cast_iron_water", "cast_iron_gas", "cast_iron_mechanical", "steel_mechanical" or
        "steel_welded". At low pressure only, "steel_screw", "asbestos_cement", "pvc" or "polyethylene": the table has
        no value for these at medium pressure, so that is an error. Their Japanese names and usual abbreviations work
        too, such as "ポリエチレン管" and "PE".
    pressure
        "medium" or "low"; or "中圧" or "低圧".
    corrected
        Use CL = 1 + 2.5 · max(PL − 3, 0) / 100, which does not fall below 1 on ground that does not liquefy.

    Returns
    -------
    float or array
        Points per km, in the shape that the arguments broadcast to. NaN gives NaN.

    Examples
    --------
    >>> import higai
    >>> rate = higai.damage.gas_pipe_rate(si_cm_s=60, pl=15, material=["steel_screw", "PE"], pressure="low")
    >>> rate.round(3).tolist()
    [0.962, 0.115]
    """
    model = packaged_model("fukuoka1996.gas", corrected=corrected)
    attributes = _attributes(model, material=material, pressure=pressure)
    hazard = _hazard(si_cm_s=si_cm_s, pl=pl)
    return _rate(model, hazard, attributes)


def sewer_pipe_rate(*, si_cm_s: ArrayLike, pl: ArrayLike, material: ArrayLike, corrected: bool = False) -> Floats:
    """Damage points per km of sewer pipe.

    Rf · CL · Cp, where Rf = 0.0083 SI − 0.25, held between 0 and 0.5; CL = 0.85 + 0.05 PL; and Cp depends on the
    material. The source is Fukuoka Prefecture's survey of fiscal 1996, 地震に関する防災アセスメント調査, 参考13, with
    Cp from table 13.2. It is checked against the publication.

    Parameters
    ----------
    si_cm_s
        Spectrum intensity (SI) in cm/s, 0 to 2,000.
    pl
        Liquefaction index, 0 to 100.
    material
        "clay", "pvc", "hume", "ductile_iron", "shield", "box_culvert" or "steel_welded". Their Japanese names and
        usual abbreviations work too, such as "ヒューム管" and "HP".
    corrected
        Use CL = 1 + 5 · max(PL − 3, 0) / 100, which does not fall below 1 on ground that does not liquefy.

    Returns
    -------
    float or array
        Points per km, in the shape that the arguments broadcast to. NaN gives NaN.

    Examples
    --------
    >>> import higai
    >>> higai.damage.sewer_pipe_rate(si_cm_s=60, pl=[0, 15], material="hume").round(3).tolist()
    [0.211, 0.397]
    """
    model = packaged_model("fukuoka1996.sewer", corrected=corrected)
    attributes = _attributes(model, material=material)
    hazard = _hazard(si_cm_s=si_cm_s, pl=pl)
    return _rate(model, hazard, attributes)


def pole_rate(*, intensity: ArrayLike, pl: ArrayLike, corrected: bool = False) -> Floats:
    """Share of power and telephone poles that break or topple.

    None at 5強 and below; 0.13% × (0.98 + 0.014 PL) at 6弱; and 0.49% × (0.99 + 0.006 PL) at 6強 and 7. Fire and
    falling buildings are not counted. The source is Fukuoka Prefecture's survey of fiscal 1996,
    地震に関する防災アセスメント調査, 参考14, table 14.4. It is checked against the publication.

    Parameters
    ----------
    intensity
        JMA instrumental intensity, −5 to 8. 6弱 starts at 5.5, and 6強 at 6.0.
    pl
        Liquefaction index, 0 to 100.
    corrected
        Use the liquefaction factor as the publication derives it, not as it prints it: 1 + (k − 1) · max(PL − 3, 0) /
        100, where k is 2.4 at 6弱 and 1.6 above.

    Returns
    -------
    float or array
        The share, from 0 to 1, in the shape that the arguments broadcast to. NaN gives NaN.

    Examples
    --------
    >>> import higai
    >>> round(float(higai.damage.pole_rate(intensity=6.2, pl=0)), 6)
    0.004851
    """
    model = packaged_model("fukuoka1996.poles", corrected=corrected)
    hazard = _hazard(intensity=intensity, pl=pl)
    return _rate(model, hazard, attributes={})


def slope_house_rate(*, pga_gal: ArrayLike, occurrence: ArrayLike = 1.0) -> Floats:
    """Share of the houses below a steep slope that are totally or half destroyed.

    2 · PA/100 · occurrence, where PA = 4.2e-8 · PGA^2.95 is the percentage of the slope's area that slides. PA is 0
    below 50 gal, and at most 5. The source is Fukuoka Prefecture's survey of fiscal 1996,
    地震に関する防災アセスメント調査, 参考9. It is checked against the publication.

    Parameters
    ----------
    pga_gal
        Peak acceleration at the surface in gal, 0 to 20,000.
    occurrence
        Probability that the slope fails, 0 to 1. The publication ties it to a slope's danger rank, but gives no values.

    Returns
    -------
    float or array
        The share, from 0 to 0.1, in the shape that the arguments broadcast to. NaN gives NaN.

    Examples
    --------
    >>> import higai
    >>> higai.damage.slope_house_rate(pga_gal=[40, 250, 320, 600]).round(4).tolist()
    [0.0, 0.01, 0.0206, 0.1]
    """
    model = packaged_model("fukuoka1996.slopes")
    attributes = _attributes(model, occurrence=occurrence)
    hazard = _hazard(pga_gal=pga_gal)
    return _rate(model, hazard, attributes)


def _rate(model: Model, hazard: Variables, attributes: Variables) -> Floats:
    _require_coefficients(model, attributes)
    return model.rates(hazard, attributes).rate[()]


def _hazard(**arguments: ArrayLike) -> Variables:
    hazard = {}
    for name, values in arguments.items():
        measure = _MEASURE_OF_ARGUMENT[name]
        hazard[measure] = in_bounds(name, values, MEASURES[measure].possible)
    return hazard


def _attributes(model: Model, **arguments: ArrayLike) -> Variables:
    attributes = {}
    for name, values in arguments.items():
        field = model.spec.fields[name]
        if field.keys is None:
            attributes[name] = in_bounds(name, values, field.bounds)
        else:
            attributes[name] = _key_indices(name, field, values)
    return attributes


def _key_indices(name: str, field: FieldSpec, values: ArrayLike) -> Floats:
    texts = np.asarray(values, dtype=str)
    column = pa.array(texts.ravel())
    indices = read_field(field, column).reshape(texts.shape)
    is_unknown = np.isnan(indices)
    if is_unknown.any():
        unknown_texts = np.unique(texts[is_unknown]).tolist()
        fault = Message(
            "rate.unknown_category",
            "`{name}` holds {values}. It must be {allowed}.",
            name=name,
            values=listing(repr(text) for text in unknown_texts),
            allowed=allowed_values(field),
        )
        raise InputError(fault)
    return indices


def _require_coefficients(model: Model, attributes: Variables) -> None:
    # A count of 1 broadcasts to the shape of the attributes.
    classes = model.classes(attributes, count=1)
    lacking = classes[~model.has_coefficients[classes]]
    labels_by_field = model.class_labels(lacking)
    gaps = set()
    for labels in zip(*labels_by_field.values(), strict=True):
        # An attribute that is NaN gives NaN, and is no error.
        if UNKNOWN not in labels:
            gaps.add(" + ".join(labels))
    if gaps:
        fault = Message(
            "rate.no_coefficient",
            "{model} has no coefficient for {classes}. Leave those pipes out.",
            model=model.name,
            classes=listing(sorted(gaps)),
        )
        raise InputError(fault)
