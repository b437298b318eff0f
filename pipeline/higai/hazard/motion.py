"""The intensity and the peaks of a strong-motion record."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from higai.hazard.series import HELD_S, centred_components
from higai_layers.arrays import Array, Floats
from higai_layers.errors import InputError
from higai_layers.messages import Message

# JMA's filter (気象庁告示第4号, 1996). Its high cut is a polynomial in (f / 10 Hz)², from the constant term up.
_JMA_LOW_CUT_HZ = 0.5
_JMA_HIGH_CUT_HZ = 10
_JMA_HIGH_CUT_COEFFICIENTS = (1, 0.694, 0.241, 0.0557, 0.009664, 0.00134, 0.000155)
# Keeps a whole number of samples from being rounded up to the next.
_ROUNDING = 1e-9

# Our choice, against the drift that integration brings.
_VELOCITY_LOW_CUT_HZ = 0.1
_VELOCITY_LOW_CUT_ORDER = 4


class _Spectrum(NamedTuple):
    """Each component's Fourier transform, at the frequencies above 0."""

    amplitudes: Array
    hz: Array
    padded_samples: int


def _spectrum(components_gal: Floats, interval_s: float) -> _Spectrum:
    # Padded to twice the length or more, so that the end does not wrap round to the start.
    samples = components_gal.shape[1]
    power_of_two = int(np.ceil(np.log2(2 * samples)))
    padded_samples = 2**power_of_two
    amplitudes = np.fft.rfft(components_gal, padded_samples)
    hz = np.fft.rfftfreq(padded_samples, interval_s)
    return _Spectrum(amplitudes[:, 1:], hz[1:], padded_samples)


def _series(amplitudes: Array, padded_samples: int) -> Floats:
    """Back in time, with nothing at 0 Hz."""
    from_zero_hz = np.pad(amplitudes, ((0, 0), (1, 0)))
    return np.fft.irfft(from_zero_hz, padded_samples)


def _jma_gain(hz: Floats) -> Floats:
    """JMA's filter (気象庁告示第4号, 1996): a low cut, √(1/f) and a high cut, all under one root."""
    low_cut = 1 - np.exp(-((hz / _JMA_LOW_CUT_HZ) ** 3))
    high_cut = np.polynomial.polynomial.polyval((hz / _JMA_HIGH_CUT_HZ) ** 2, _JMA_HIGH_CUT_COEFFICIENTS)
    return np.sqrt(low_cut / hz / high_cut)


def jma_level_gal(*, ns_gal: ArrayLike, ew_gal: ArrayLike, ud_gal: ArrayLike, interval_s: float) -> float:
    """The filtered acceleration that is reached for 0.3 s in all (気象庁告示第4号, 1996)."""
    components_gal = centred_components(interval_s, ns_gal=ns_gal, ew_gal=ew_gal, ud_gal=ud_gal)
    spectrum = _spectrum(components_gal, interval_s)
    gain = _jma_gain(spectrum.hz)
    filtered_gal = _series(spectrum.amplitudes * gain, spectrum.padded_samples)
    vector_gal = np.linalg.norm(filtered_gal, axis=0)
    held_samples = int(np.ceil(HELD_S / interval_s - _ROUNDING))
    return float(np.sort(vector_gal)[-held_samples])


def jma_intensity(*, ns_gal: ArrayLike, ew_gal: ArrayLike, ud_gal: ArrayLike, interval_s: float) -> float:
    """JMA instrumental intensity of a record.

    The components pass through JMA's filter. With a the level in gal that their vector reaches for 0.3 s in all, the
    intensity is 2 log a + 0.94. That is JMA's definition (気象庁告示第4号, 1996), as two secondary sources give it.
    It reproduces JMA's 5.1 for its record at Yonago in 2000.

    Parameters
    ----------
    ns_gal, ew_gal, ud_gal
        North–south, east–west and up–down acceleration in gal: series of one length, at least 0.3 s long, with no NaN.
        Their means are removed.
    interval_s
        Time between samples, in seconds.

    Returns
    -------
    float
        The intensity as JMA reports it: rounded to two decimals, then cut to one.

    Examples
    --------
    >>> import higai
    >>> import numpy as np
    >>> phase = 2 * np.pi * np.arange(0, 20, 0.01)  # 1 Hz for 20 s
    >>> higai.hazard.jma_intensity(
    ...     ns_gal=120 * np.sin(phase), ew_gal=50 * np.cos(phase), ud_gal=np.zeros(2000), interval_s=0.01
    ... )
    5.1
    """
    level_gal = jma_level_gal(ns_gal=ns_gal, ew_gal=ew_gal, ud_gal=ud_gal, interval_s=interval_s)
    if level_gal == 0:
        raise InputError(Message("motion.none", "The record holds no motion, so it has no intensity."))
    intensity = 2 * np.log10(level_gal) + 0.94
    rounded_hundredths = np.floor(100 * intensity + 0.5)
    cut_tenths = np.floor(rounded_hundredths / 10)
    return float(cut_tenths / 10)


def peak_acceleration(*, ns_gal: ArrayLike, ew_gal: ArrayLike, interval_s: float) -> float:
    """PGA of a record in gal: the peak of the horizontal vector.

    No filter is applied, so no published coefficient enters. A peak of one component can be lower.

    Parameters
    ----------
    ns_gal, ew_gal
        North–south and east–west acceleration in gal: series of one length, at least 0.3 s long, with no NaN. Their
        means are removed.
    interval_s
        Time between samples, in seconds.

    Returns
    -------
    float
        PGA in gal.

    Examples
    --------
    >>> import higai
    >>> import numpy as np
    >>> wave = np.sin(2 * np.pi * np.arange(0, 20, 0.01))  # 1 Hz for 20 s
    >>> round(higai.hazard.peak_acceleration(ns_gal=300 * wave, ew_gal=400 * wave, interval_s=0.01))
    500
    """
    components_gal = centred_components(interval_s, ns_gal=ns_gal, ew_gal=ew_gal)
    vector_gal = np.linalg.norm(components_gal, axis=0)
    return float(vector_gal.max())


def peak_velocity(*, ns_gal: ArrayLike, ew_gal: ArrayLike, interval_s: float) -> float:
    """PGV of a record in cm/s: the peak of the horizontal vector.

    The acceleration is integrated in the frequency domain, under a fourth-order low cut at 0.1 Hz. That filter is our
    choice and follows no publication.

    Parameters
    ----------
    ns_gal, ew_gal
        North–south and east–west acceleration in gal: series of one length, at least 0.3 s long, with no NaN. Their
        means are removed.
    interval_s
        Time between samples, in seconds.

    Returns
    -------
    float
        PGV in cm/s.

    Examples
    --------
    A wave of 1 Hz that swells to 500 gal and fades comes close to 500/2π cm/s:

    >>> import higai
    >>> import numpy as np
    >>> wave = np.hanning(2000) * np.sin(2 * np.pi * np.arange(0, 20, 0.01))
    >>> round(higai.hazard.peak_velocity(ns_gal=300 * wave, ew_gal=400 * wave, interval_s=0.01))
    80
    """
    components_gal = centred_components(interval_s, ns_gal=ns_gal, ew_gal=ew_gal)
    spectrum = _spectrum(components_gal, interval_s)
    integrated = spectrum.amplitudes / (2j * np.pi * spectrum.hz)
    low_cut = np.sqrt(1 + (_VELOCITY_LOW_CUT_HZ / spectrum.hz) ** (2 * _VELOCITY_LOW_CUT_ORDER))
    velocity_cm_s = _series(integrated / low_cut, spectrum.padded_samples)
    vector_cm_s = np.linalg.norm(velocity_cm_s, axis=0)
    return float(vector_cm_s.max())
