"""Records side by side: waveforms on the left, spectra on the right."""

import numpy as np
import pandas as pd

from higai.formatting import number
from higai.ground.records.analysis import Measures
from higai.ground.records.formats import COMPONENTS, Record
from higai.present.drawing import SERIES, as_picture, house_style, log_axis, new_figure


def comparison_png(
    records: list[Record], measures: list[Measures], spectra: list[pd.DataFrame], damping: float
) -> bytes:
    with house_style():
        figure = new_figure(11, min(max(6.0, 1.3 * len(records)), 60))
        left, right = np.asarray(figure.subfigures(1, 2, width_ratios=(1.2, 1)))
        waves, (acceleration, velocity) = (
            left.subplots(len(records), squeeze=False)[:, 0],
            right.subplots(2, sharex=True),
        )
        for place, (record, found, frame, axes) in enumerate(zip(records, measures, spectra, waves, strict=True)):
            look = {"color": SERIES[place % len(SERIES)], "linestyle": ("-", "--", ":")[place // len(SERIES) % 3]}
            series = record.gal[:2] - record.gal[:2].mean(axis=1, keepdims=True)
            stronger = int(np.abs(series).max(axis=1).argmax())
            axes.plot(
                np.arange(series.shape[1]) * record.interval_s, series[stronger], linewidth=0.4, color=look["color"]
            )
            axes.set_title(
                f"{record.name} {COMPONENTS[stronger]}: intensity {found.intensity}, SI {number(found.si, 3)} cm/s",
                loc="left",
                size=9,
            )
            axes.set_ylabel("gal")
            acceleration.plot(
                frame["period_s"], frame[["sa_ns_gal", "sa_ew_gal"]].max(axis=1), label=record.name, **look
            )
            velocity.plot(frame["period_s"], frame[["sv_ns_cm_s", "sv_ew_cm_s"]].max(axis=1), **look)
        waves[-1].set_xlabel("Time (s)")
        acceleration.set(
            title=f"Response at {100 * damping:g}% damping, the larger of NS and EW",
            ylabel="Absolute acceleration (gal)",
        )
        velocity.set(xlabel="Period (s)", ylabel="Relative velocity (cm/s)")
        for axes in (acceleration, velocity):
            log_axis(axes, "xy")
        acceleration.legend(fontsize=8)
        return as_picture(figure, "").png
