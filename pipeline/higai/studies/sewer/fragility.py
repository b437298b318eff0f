"""From bedrock PGA to the chance of each damage state: c (inspect), b (repair) and a (out of service)."""

import numpy as np
import pandas as pd

from higai.risk.curve import Events
from higai.risk.event_tree import joint_fragility
from higai.risk.loss import state_probabilities
from higai.studies.sewer.spec import PipeClass, SewerSpec
from higai_layers.arrays import Floats
from higai_layers.messages import Message
from higai_layers.notices import Notices

_LIMIT_OF_A = 1
# Where failure is this likely, a longer capacity curve could add little.
_NEARLY_CERTAIN = 0.99
# The share of a class's failures that may lie beyond its capacity curve without a warning.
_NEGLIGIBLE_SHARE = 0.01


def _displacement_mm(pipe_class: PipeClass, pga_gal: Floats) -> Floats:
    points = pipe_class.capacity
    first_gal, _ = points[0]
    if first_gal > 0:
        points = [(0.0, 0.0), *points]
    known_gal, known_mm = np.transpose(points)
    return np.interp(pga_gal, known_gal, known_mm)


def limits_reached(spec: SewerSpec, pga_gal: Floats) -> Floats:
    """The chance of passing each limit, by level, class and limit."""
    by_class = []
    for pipe_class in spec.classes.values():
        displacement_mm = _displacement_mm(pipe_class, pga_gal)
        by_class.append(joint_fragility(displacement_mm, pipe_class.limits_mm, pipe_class.cov))
    return np.stack(by_class, axis=1)


def failure_chances(spec: SewerSpec, pga_gal: Floats) -> Floats:
    """The chance of state a, by level and class."""
    return limits_reached(spec, pga_gal)[:, :, _LIMIT_OF_A]


def fragility_table(spec: SewerSpec, pga_gal: Floats) -> pd.DataFrame:
    states = state_probabilities(exceedance=limits_reached(spec, pga_gal))
    frames = []
    for index, (name, pipe_class) in enumerate(spec.classes.items()):
        p_c, p_b, p_a = states[:, index].T
        columns = {
            "pipe_class": name,
            "pga_gal": pga_gal,
            "displacement_mm": _displacement_mm(pipe_class, pga_gal),
            "p_c": p_c,
            "p_b": p_b,
            "p_a": p_a,
        }
        frames.append(pd.DataFrame(columns))
    return pd.concat(frames, ignore_index=True)


def note_short_capacity_curves(spec: SewerSpec, events: Events, notices: Notices) -> None:
    chances = failure_chances(spec, events.level)
    for (name, pipe_class), chance in zip(spec.classes.items(), chances.T, strict=True):
        failure_rate = events.rate * chance
        is_understated = (events.level > pipe_class.capacity_end_gal) & (chance < _NEARLY_CERTAIN)
        if failure_rate[is_understated].sum() > _NEGLIGIBLE_SHARE * failure_rate.sum():
            message = Message(
                "sewer.short_capacity_curve",
                "The hazard goes beyond the capacity curve's end, {end_gal:g} gal, where displacement was held. "
                "Extend the curve.",
                end_gal=pipe_class.capacity_end_gal,
            )
            notices.add(name, "capped", message, warning=True)
