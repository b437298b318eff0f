"""Measures of a strong-motion record. Accelerations are series in gal; their means are removed."""

import numpy as np
from numpy.typing import ArrayLike

from higai._arguments import within
from higai_layers.arrays import Array, Floats
from higai_layers.errors import InputError

_HIGH_CUT = (1, 0.694, 0.241, 0.0557, 0.009664, 0.00134, 0.000155)
_HELD_S = 0.3
_SI_PERIODS_S = np.linspace(0.1, 2.5, 121)
_SI_DAMPING = 0.2
_AZIMUTHS = np.radians(np.arange(8) * 22.5)
_LOW_CUT_HZ = 0.1
# With this many samples to a cycle, a sampled peak is within 0.8% of the true one.
_SAMPLES_PER_CYCLE = 25


def _components(interval_s: float, **series: ArrayLike | None) -> Floats:
    arrays = [within(name, values, -np.inf) for name, values in series.items() if values is not None]
    within("interval_s", interval_s, above=True)
    if len({array.shape for array in arrays}) > 1 or arrays[0].ndim != 1 or len(arrays[0]) * interval_s < _HELD_S:
        shapes = [array.shape for array in arrays]
        raise InputError(f"The components have shapes {shapes}. Give series of one length, at least {_HELD_S} s long.")
    stacked = np.stack(arrays)
    if np.isnan(stacked).any():
        raise InputError(
            f"Sample {np.argwhere(np.isnan(stacked))[0, 1]} of the record is NaN. Give a record with no gaps."
        )
    return stacked - stacked.mean(axis=1, keepdims=True)


def _spectrum(components: Floats, interval_s: float) -> tuple[Array, Array, int]:
    """Fourier transform and frequencies above 0, padded so that the end does not wrap round to the start."""
    size = 2 ** int(np.ceil(np.log2(2 * components.shape[1])))
    return np.fft.rfft(components, size)[:, 1:], np.fft.rfftfreq(size, interval_s)[1:], size


def _back(spectrum: Array, size: int) -> Floats:
    return np.fft.irfft(np.pad(spectrum, ((0, 0), (1, 0))), size)


def jma_level_gal(*, ns_gal: ArrayLike, ew_gal: ArrayLike, ud_gal: ArrayLike, interval_s: float) -> float:
    """The filtered acceleration that is reached for 0.3 s in all."""
    spectrum, hz, size = _spectrum(_components(interval_s, ns_gal=ns_gal, ew_gal=ew_gal, ud_gal=ud_gal), interval_s)
    gain = np.sqrt((1 - np.exp(-((hz / 0.5) ** 3))) / hz / np.polynomial.polynomial.polyval((hz / 10) ** 2, _HIGH_CUT))
    length = np.linalg.norm(_back(spectrum * gain, size), axis=0)
    return float(np.sort(length)[-int(np.ceil(_HELD_S / interval_s - 1e-9))])


def jma_intensity(*, ns_gal: ArrayLike, ew_gal: ArrayLike, ud_gal: ArrayLike, interval_s: float) -> float:
    """JMA instrumental intensity: rounded to two decimals, then cut to one."""
    level_gal = jma_level_gal(ns_gal=ns_gal, ew_gal=ew_gal, ud_gal=ud_gal, interval_s=interval_s)
    if level_gal == 0:
        raise InputError("The record holds no motion, so it has no intensity.")
    return float(np.floor(np.floor(100 * (2 * np.log10(level_gal) + 0.94) + 0.5) / 10) / 10)


def peak_acceleration(*, ns_gal: ArrayLike, ew_gal: ArrayLike, interval_s: float) -> float:
    """PGA in gal: the peak of the horizontal vector."""
    return float(np.linalg.norm(_components(interval_s, ns_gal=ns_gal, ew_gal=ew_gal), axis=0).max())


def peak_velocity(*, ns_gal: ArrayLike, ew_gal: ArrayLike, interval_s: float) -> float:
    """PGV in cm/s: the peak of the horizontal vector, after a fourth-order low cut at 0.1 Hz."""
    spectrum, hz, size = _spectrum(_components(interval_s, ns_gal=ns_gal, ew_gal=ew_gal), interval_s)
    velocity = _back(spectrum / (2j * np.pi * hz) / np.sqrt(1 + (_LOW_CUT_HZ / hz) ** 8), size)
    return float(np.linalg.norm(velocity, axis=0).max())


def _response(components: Floats, interval_s: float, period_s: float, damping: float) -> tuple[Floats, Floats]:
    """Absolute acceleration and relative velocity, exact for ground motion that is linear between samples."""
    from scipy import signal

    finer = int(np.ceil(_SAMPLES_PER_CYCLE * interval_s / period_s))
    if finer > 1:
        samples = np.arange(components.shape[1])
        components = np.stack(
            [np.interp(np.arange(samples[-1] * finer + 1) / finer, samples, each) for each in components]
        )
    # Time is counted in radians of the oscillator, which keeps the filter well conditioned.
    omega = 2 * np.pi / period_s
    system = (
        np.array([[0, 1], [-1, -2 * damping]]),
        np.array([[0], [-1]]),
        np.array([[-1, -2 * damping], [0, 1]]),
        np.zeros((2, 1)),
    )
    numerators, denominator = signal.ss2tf(*signal.cont2discrete(system, omega * interval_s / finer, method="foh")[:4])
    acceleration, velocity = (signal.lfilter(numerator, denominator, components) for numerator in numerators)
    return acceleration, velocity / omega


def response_spectra(
    *, acceleration_gal: ArrayLike, interval_s: float, period_s: ArrayLike, damping: float = 0.05
) -> tuple[Floats, Floats]:
    """Peak absolute acceleration (gal) and peak relative velocity (cm/s) of one component, at each period."""
    series = _components(interval_s, acceleration_gal=acceleration_gal)
    periods = within("period_s", period_s, interval_s)
    within("damping", damping, 0, 1)
    peaks = np.array(
        [[np.abs(each).max() for each in _response(series, interval_s, period, damping)] for period in periods.flat]
    )
    return peaks[:, 0].reshape(periods.shape)[()], peaks[:, 1].reshape(periods.shape)[()]


def spectrum_intensity(*, ns_gal: ArrayLike, ew_gal: ArrayLike | None = None, interval_s: float) -> float:
    """SI in cm/s: mean relative velocity over 0.1–2.5 s at 20% damping, in the strongest of 8 azimuths."""
    components = _components(interval_s, ns_gal=ns_gal, ew_gal=ew_gal)
    turn = np.ones((1, 1)) if ew_gal is None else np.column_stack([np.cos(_AZIMUTHS), np.sin(_AZIMUTHS)])
    peaks = [
        np.abs(turn @ _response(components, interval_s, period, _SI_DAMPING)[1]).max(axis=1) for period in _SI_PERIODS_S
    ]
    return float(np.trapezoid(peaks, _SI_PERIODS_S, axis=0).max() / np.ptp(_SI_PERIODS_S))
