"""How a damped oscillator responds to a strong-motion record: response spectra, and SI."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from higai._arguments import within
from higai.hazard.series import centred_components
from higai_layers.arrays import Floats

_SI_PERIODS_S = np.linspace(0.1, 2.5, 121)
_SI_DAMPING = 0.2
_SI_AZIMUTHS_RAD = np.radians(np.arange(8) * 22.5)
# With this many samples to a cycle, a sampled peak is within 0.8% of the true one.
_SAMPLES_PER_CYCLE = 25


class _Response(NamedTuple):
    """One row for each component of the record."""

    absolute_acceleration_gal: Floats
    relative_velocity_cm_s: Floats


def _response(components_gal: Floats, *, interval_s: float, period_s: float, damping: float) -> _Response:
    """Exact for ground motion that is linear between samples."""
    from scipy import signal

    steps_per_sample = int(np.ceil(_SAMPLES_PER_CYCLE * interval_s / period_s))
    if steps_per_sample > 1:
        components_gal = _resampled(components_gal, steps_per_sample)

    # Time is counted in radians of the oscillator, which keeps the filter well conditioned.
    radians_per_s = 2 * np.pi / period_s
    step_rad = radians_per_s * interval_s / steps_per_sample
    numerators, denominator = _oscillator_filter(step_rad=step_rad, damping=damping)
    acceleration_numerator, velocity_numerator = numerators
    acceleration_gal = signal.lfilter(acceleration_numerator, denominator, components_gal)
    velocity_gal_rad = signal.lfilter(velocity_numerator, denominator, components_gal)
    return _Response(acceleration_gal, velocity_gal_rad / radians_per_s)


def _resampled(components_gal: Floats, steps_per_sample: int) -> Floats:
    samples = np.arange(components_gal.shape[1])
    steps = np.arange(samples[-1] * steps_per_sample + 1)
    positions = steps / steps_per_sample
    finer_gal = [np.interp(positions, samples, component) for component in components_gal]
    return np.stack(finer_gal)


def _oscillator_filter(*, step_rad: float, damping: float) -> tuple[Floats, Floats]:
    """The equation of motion, x″ + 2 · damping · x′ + x = −ground, as a digital filter's numerators and denominator.

    The state is x and x′. The outputs are the absolute acceleration, −x − 2 · damping · x′, and the velocity x′.
    """
    from scipy import signal

    state_matrix = np.array([[0, 1], [-1, -2 * damping]])
    input_matrix = np.array([[0], [-1]])
    output_matrix = np.array([[-1, -2 * damping], [0, 1]])
    feedthrough = np.zeros((2, 1))
    continuous = (state_matrix, input_matrix, output_matrix, feedthrough)
    # A first-order hold takes the input to be linear between samples.
    *discrete, _ = signal.cont2discrete(continuous, step_rad, method="foh")
    return signal.ss2tf(*discrete)


def response_spectra(
    *, acceleration_gal: ArrayLike, interval_s: float, period_s: ArrayLike, damping: float = 0.05
) -> tuple[Floats, Floats]:
    """Acceleration and velocity response spectra of one component of a record.

    The equation of a damped linear oscillator is solved exactly, for ground motion that is linear between samples. No
    published coefficient enters; the result is tested against the closed form for a steady sine wave.

    Parameters
    ----------
    acceleration_gal
        Acceleration in gal: a series at least 0.3 s long, with no NaN. Its mean is removed.
    interval_s
        Time between samples, in seconds.
    period_s
        The oscillators' natural periods in seconds, none shorter than `interval_s`.
    damping
        Share of critical damping, 0 to 1.

    Returns
    -------
    peak_acceleration_gal : numpy.ndarray
        Peak absolute acceleration in gal, at each period.
    peak_velocity_cm_s : numpy.ndarray
        Peak relative velocity in cm/s, at each period.

    Examples
    --------
    At 5% damping, resonance magnifies a steady wave tenfold:

    >>> import higai
    >>> import numpy as np
    >>> wave_gal = 100 * np.sin(2 * np.pi * np.arange(0, 60, 0.01))  # 1 Hz for 60 s
    >>> peak_gal, peak_cm_s = higai.hazard.response_spectra(acceleration_gal=wave_gal, interval_s=0.01, period_s=1)
    >>> round(float(peak_gal), -1), round(float(peak_cm_s))
    (1000.0, 159)
    """
    components_gal = centred_components(interval_s, acceleration_gal=acceleration_gal)
    periods_s = within("period_s", period_s, least=interval_s)
    within("damping", damping, 0, 1)

    peak_acceleration_gal = np.full(periods_s.shape, np.nan)
    peak_velocity_cm_s = np.full(periods_s.shape, np.nan)
    for index, one_period_s in np.ndenumerate(periods_s):
        if np.isnan(one_period_s + damping):
            continue
        response = _response(components_gal, interval_s=interval_s, period_s=one_period_s, damping=damping)
        peak_acceleration_gal[index] = np.abs(response.absolute_acceleration_gal).max()
        peak_velocity_cm_s[index] = np.abs(response.relative_velocity_cm_s).max()
    return peak_acceleration_gal[()], peak_velocity_cm_s[()]


def spectrum_intensity(*, ns_gal: ArrayLike, ew_gal: ArrayLike | None = None, interval_s: float) -> float:
    """SI of a record in cm/s: the mean relative velocity response over periods of 0.1 to 2.5 s, at 20% damping.

    That definition was seen in two secondary sources. With two components, SI is the largest over 8 azimuths 22.5°
    apart, a rule seen in one.

    Parameters
    ----------
    ns_gal
        North–south acceleration in gal, or the only component: a series at least 0.3 s long, with no NaN. Its mean is
        removed.
    ew_gal
        East–west acceleration in gal, of the same length.
    interval_s
        Time between samples, in seconds.

    Returns
    -------
    float
        SI in cm/s.

    Examples
    --------
    >>> import higai
    >>> import numpy as np
    >>> wave_gal = 100 * np.sin(2 * np.pi * np.arange(0, 20, 0.01))  # 1 Hz for 20 s
    >>> round(higai.hazard.spectrum_intensity(ns_gal=wave_gal, interval_s=0.01))
    26
    """
    components_gal = centred_components(interval_s, ns_gal=ns_gal, ew_gal=ew_gal)
    if ew_gal is None:
        directions = np.ones((1, 1))
    else:
        directions = np.column_stack([np.cos(_SI_AZIMUTHS_RAD), np.sin(_SI_AZIMUTHS_RAD)])

    peaks_cm_s = []
    for period_s in _SI_PERIODS_S:
        response = _response(components_gal, interval_s=interval_s, period_s=period_s, damping=_SI_DAMPING)
        peak_by_direction = np.abs(directions @ response.relative_velocity_cm_s).max(axis=1)
        peaks_cm_s.append(peak_by_direction)
    integrals_cm = np.trapezoid(peaks_cm_s, _SI_PERIODS_S, axis=0)
    return float(integrals_cm.max() / np.ptp(_SI_PERIODS_S))
