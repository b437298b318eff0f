"""The components of a strong-motion record, checked and made ready for its measures."""

import numpy as np
from numpy.typing import ArrayLike

from higai._arguments import within
from higai_layers.arrays import Floats
from higai_layers.errors import InputError
from higai_layers.messages import Message

# JMA's intensity is of the level that is held for this long in all, so no record may be shorter.
HELD_S = 0.3


def centred_components(interval_s: float, **series_gal: ArrayLike | None) -> Floats:
    """One row for each series that is given, less its mean. The keywords name the series in errors."""
    components = []
    for name, values in series_gal.items():
        if values is not None:
            components.append(within(name, values, least=-np.inf))
    if np.isnan(within("interval_s", interval_s, above=True)):
        raise InputError(Message("motion.no_interval", "`interval_s` is NaN. Give the time between samples."))
    _check_shapes(components, interval_s)

    stacked_gal = np.stack(components)
    _check_no_gaps(stacked_gal)
    return stacked_gal - stacked_gal.mean(axis=1, keepdims=True)


def _check_shapes(components: list[Floats], interval_s: float) -> None:
    shapes = [component.shape for component in components]
    first = components[0]
    differ = len(set(shapes)) > 1
    if differ or first.ndim != 1 or len(first) * interval_s < HELD_S:
        raise InputError(
            Message(
                "motion.unusable_shapes",
                "The components have shapes {shapes}. Give series of one length, at least {least_s} s long.",
                shapes=str(shapes),
                least_s=HELD_S,
            )
        )


def _check_no_gaps(components_gal: Floats) -> None:
    _, unknown_samples = np.nonzero(np.isnan(components_gal))
    if len(unknown_samples):
        raise InputError(
            Message(
                "motion.gap",
                "Sample {sample} of the record is NaN. Give a record with no gaps.",
                sample=unknown_samples[0],
            )
        )
