"""A record's measures and spectra."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from higai import hazard
from higai.ground.records.formats import Record
from higai_layers.arrays import Floats
from higai_layers.errors import faults_at

_PERIODS_S = np.geomspace(0.05, 10, 100).round(4)
_DECIMALS = 3
# A record ends in shaking if its last seconds reach this share of its peak.
_ENDING_S = 2.0
_ENDING_SHARE = 0.5


@dataclass
class Measures:
    """The fields are the keys that `--json` prints. SI and PGV are in cm/s, and PGA in gal."""

    name: str
    station: str
    intensity: float
    intensity_class: str
    si: float
    pga: float
    pgv: float


def without_offset(gal: Floats) -> Floats:
    """Each component about its own mean."""
    return gal - gal.mean(axis=1, keepdims=True)


def ends_in_shaking(record: Record) -> bool:
    swing_gal = np.abs(without_offset(record.gal))
    ending_samples = round(_ENDING_S / record.interval_s)
    ending_peak_gal = swing_gal[:, -ending_samples:].max()
    return bool(ending_peak_gal >= _ENDING_SHARE * swing_gal.max())


def measures_of(record: Record) -> Measures:
    ns_gal, ew_gal, ud_gal = record.gal
    interval_s = record.interval_s
    with faults_at(record.name):
        intensity = hazard.jma_intensity(ns_gal=ns_gal, ew_gal=ew_gal, ud_gal=ud_gal, interval_s=interval_s)
    intensity_class = hazard.intensity_class(intensity=intensity)
    si_cm_s = hazard.spectrum_intensity(ns_gal=ns_gal, ew_gal=ew_gal, interval_s=interval_s)
    pga_gal = hazard.peak_acceleration(ns_gal=ns_gal, ew_gal=ew_gal, interval_s=interval_s)
    pgv_cm_s = hazard.peak_velocity(ns_gal=ns_gal, ew_gal=ew_gal, interval_s=interval_s)
    return Measures(
        name=record.name,
        station=record.station,
        intensity=intensity,
        intensity_class=str(intensity_class),
        si=round(si_cm_s, _DECIMALS),
        pga=round(pga_gal, _DECIMALS),
        pgv=round(pgv_cm_s, _DECIMALS),
    )


def spectra_of(record: Record, damping: float) -> pd.DataFrame:
    """Acceleration and velocity response of the two horizontal components, a row for each period."""
    spectra = pd.DataFrame({"record": record.name, "damping": damping, "period_s": _PERIODS_S})
    periods_s = np.maximum(_PERIODS_S, record.interval_s)
    ns_gal, ew_gal, _ = record.gal
    for component, gal in (("ns", ns_gal), ("ew", ew_gal)):
        acceleration_gal, velocity_cm_s = hazard.response_spectra(
            acceleration_gal=gal, interval_s=record.interval_s, period_s=periods_s, damping=damping
        )
        spectra[f"sa_{component}_gal"] = acceleration_gal
        spectra[f"sv_{component}_cm_s"] = velocity_cm_s
    return spectra
