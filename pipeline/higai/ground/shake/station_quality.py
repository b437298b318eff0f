"""What a mesh's history says of how far the stations' readings can be trusted."""

import numpy as np

from higai.hazard.measures import MEASURES
from higai_layers.arrays import Floats
from higai_layers.messages import Message, joined, listing, plural
from higai_layers.notices import MOST_EXAMPLES
from higai_layers.read.table import Table


def error_step(measure: str, errors: Floats, *, unused_count: int, classed: bool) -> Message:
    """`errors` are each station's, when estimated from the others: in intensity, or else in log10."""
    step = _leave_one_out_error(measure, errors[np.isfinite(errors)])
    if unused_count:
        unused = plural(
            "shake.unused_stations",
            "{count} station lacked a reading or a site value",
            "{count} stations lacked a reading or a site value",
            count=unused_count,
        )
        step = joined([step, unused], Message("shake.full_stop", ". "))
    if classed:
        step = Message("shake.given_as_classes", "{step} (given as classes)", step=step)
    return step


def _leave_one_out_error(measure: str, errors: Floats) -> Message:
    if not len(errors):
        return Message(
            "shake.too_few_stations", "{measure}: too few stations for a leave-one-out error", measure=measure
        )
    rms = np.sqrt(np.mean(errors**2))
    bias = errors.mean()
    if measure == "intensity":
        return Message(
            "shake.intensity_error",
            "{measure}: leave-one-out error at {count} stations: RMS {rms:.2f} and bias {bias:+.2f}",
            measure=measure,
            count=len(errors),
            rms=rms,
            bias=bias,
        )
    return Message(
        "shake.log_error",
        "{measure}: leave-one-out error at {count} stations: RMS {rms:.2f} in log10 (a factor of {factor:.2f}) "
        "and bias {bias:+.2f}",
        measure=measure,
        count=len(errors),
        rms=rms,
        factor=10**rms,
        bias=bias,
    )


def zero_warning(measure: str, stations: Table) -> Message:
    return Message(
        "shake.zero_among_strong",
        "Warning: {label} is 0 among strong readings ({rows}), and was used as no shaking. "
        "If the station gave no reading, leave it blank",
        label=MEASURES[measure].label,
        rows=stations.row_name(listing(stations.rows.tolist(), MOST_EXAMPLES)),
    )


def unit_warning(measure_name: str, readings: Floats) -> Message | None:
    """The measure's own doubt, worded afresh: its remedy names keys that only an assessment file has."""
    measure = MEASURES[measure_name]
    least = np.nanmin(readings)
    peak = np.nanmax(readings)
    doubt = measure.doubt(least, peak, unit_stated=False)
    if doubt is None:
        return None
    if doubt.id == "measure.too_high":
        return Message(
            "shake.readings_too_high",
            "Warning: {label} reaches {peak:g} {unit}, which is unlikely. Check the column's unit",
            label=measure.label,
            peak=peak,
            unit=measure.unit,
        )
    if doubt.id == "measure.negative":
        return Message(
            "shake.readings_negative",
            "Warning: {label} is as low as {least:g}, which is unlikely. Check the column's unit",
            label=measure.label,
            least=least,
        )
    return Message(
        "shake.readings_too_low",
        "Warning: {label} reaches only {peak:g} {unit}. Check the column's unit",
        label=measure.label,
        peak=peak,
        unit=measure.unit,
    )
