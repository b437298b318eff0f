"""A record's measures and spectra, and the files that hold them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from higai import hazard
from higai.ground.records.formats import Record
from higai.results.publishing import publish_listed
from higai_layers.errors import InputError
from higai_layers.write.text import csv_bytes

_PERIODS_S = np.geomspace(0.05, 10, 100).round(4)
_ENDING_S = 2.0


@dataclass
class Measures:
    name: str
    station: str
    intensity: float
    intensity_class: str
    si: float
    pga: float
    pgv: float


def ends_in_shaking(record: Record) -> bool:
    swing = np.abs(record.gal - record.gal.mean(axis=1, keepdims=True))
    return bool(swing[:, -round(_ENDING_S / record.interval_s) :].max() >= 0.5 * swing.max())


def measure(record: Record) -> Measures:
    ns, ew, ud = record.gal
    horizontal = {"ns_gal": ns, "ew_gal": ew, "interval_s": record.interval_s}
    try:
        intensity = hazard.jma_intensity(ud_gal=ud, **horizontal)
    except InputError as error:
        raise InputError(f"{record.name}: {error}") from None
    peaks = (
        round(each(**horizontal), 3)
        for each in (hazard.spectrum_intensity, hazard.peak_acceleration, hazard.peak_velocity)
    )
    return Measures(record.name, record.station, intensity, str(hazard.intensity_class(intensity=intensity)), *peaks)


def spectra(record: Record, damping: float) -> pd.DataFrame:
    frame = pd.DataFrame({"record": record.name, "damping": damping, "period_s": _PERIODS_S})
    for name, series in zip(("ns", "ew"), record.gal, strict=False):
        frame[f"sa_{name}_gal"], frame[f"sv_{name}_cm_s"] = hazard.response_spectra(
            acceleration_gal=series,
            interval_s=record.interval_s,
            period_s=np.maximum(_PERIODS_S, record.interval_s),
            damping=damping,
        )
    return frame


def write_records(
    folder: Path, records: list[Record], measures: list[Measures], damping: float, inputs: list[Path]
) -> None:
    from higai.ground.records.plot import comparison_png

    frames = [spectra(record, damping) for record in records]
    table = pd.DataFrame(measures).rename(columns={"si": "si_cm_s", "pga": "pga_gal", "pgv": "pgv_cm_s"})
    contents = {
        "records.csv": csv_bytes(table),
        "spectra.csv": csv_bytes(pd.concat(frames)),
        "records.png": comparison_png(records, measures, frames, damping),
    }
    publish_listed(folder, "record", contents, inputs)
