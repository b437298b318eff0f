"""Records side by side: waveforms on the left, spectra on the right."""

from typing import Any

import numpy as np
import pandas as pd

from higai.formatting import number
from higai.ground.records.analysis import Measures, without_offset
from higai.ground.records.formats import COMPONENTS, Record
from higai.language import Language
from higai.present.drawing import SERIES, as_picture, house_style, log_axis, new_figure

_WIDTH_IN = 11
_HEIGHT_PER_RECORD_IN = 1.3
_LEAST_HEIGHT_IN = 6.0
_MOST_HEIGHT_IN = 60
# Each time the colours run out, the next of these is taken.
_LINE_STYLES = ("-", "--", ":")


def comparison_png(
    records: list[Record], measures: list[Measures], spectra: list[pd.DataFrame], damping: float, t: Language
) -> bytes:
    """The three lists run in step."""
    height_in = max(_LEAST_HEIGHT_IN, _HEIGHT_PER_RECORD_IN * len(records))
    with house_style():
        figure = new_figure(_WIDTH_IN, min(height_in, _MOST_HEIGHT_IN))
        left, right = np.asarray(figure.subfigures(1, 2, width_ratios=(1.2, 1)))
        wave_axes = left.subplots(len(records), squeeze=False)[:, 0]
        acceleration_axes, velocity_axes = right.subplots(2, sharex=True)

        for index, record in enumerate(records):
            look = _look(index)
            _draw_wave(wave_axes[index], record, measures[index], look["color"], t)
            _draw_larger(acceleration_axes, spectra[index], ["sa_ns_gal", "sa_ew_gal"], label=record.name, **look)
            _draw_larger(velocity_axes, spectra[index], ["sv_ns_cm_s", "sv_ew_cm_s"], **look)

        wave_axes[-1].set_xlabel(t("Time (s)"))
        title = t("Response at {percent:g}% damping, the larger of NS and EW", percent=100 * damping)
        acceleration_axes.set(title=title, ylabel=t("Absolute acceleration (gal)"))
        velocity_axes.set(xlabel=t("Period (s)"), ylabel=t("Relative velocity (cm/s)"))
        log_axis(acceleration_axes, "xy")
        log_axis(velocity_axes, "xy")
        acceleration_axes.legend(fontsize=8)
        return as_picture(figure, "").png


def _look(index: int) -> dict[str, str]:
    lap, colour = divmod(index, len(SERIES))
    return {"color": SERIES[colour], "linestyle": _LINE_STYLES[lap % len(_LINE_STYLES)]}


def _draw_wave(axes: Any, record: Record, measures: Measures, colour: str, t: Language) -> None:
    """The stronger of the two horizontal components."""
    horizontal_gal = without_offset(record.gal[:2])
    peaks_gal = np.abs(horizontal_gal).max(axis=1)
    stronger = int(peaks_gal.argmax())
    wave_gal = horizontal_gal[stronger]
    time_s = np.arange(len(wave_gal)) * record.interval_s
    axes.plot(time_s, wave_gal, linewidth=0.4, color=colour)

    title = t(
        "{record} {component}: intensity {intensity}, SI {si} cm/s",
        record=record.name,
        component=COMPONENTS[stronger],
        intensity=measures.intensity,
        si=number(measures.si, 3),
    )
    axes.set_title(title, loc="left", size=9)
    axes.set_ylabel("gal")


def _draw_larger(axes: Any, spectra: pd.DataFrame, columns: list[str], **look: str) -> None:
    axes.plot(spectra["period_s"], spectra[columns].max(axis=1), **look)
