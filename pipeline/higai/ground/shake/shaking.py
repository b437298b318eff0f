"""What a fault and a set of stations both give."""

from typing import NamedTuple

from higai.hazard.conversions import relation
from higai_layers.arrays import Floats
from higai_layers.messages import Message


class Shaking(NamedTuple):
    # PGV, PGA, intensity and SI at each place, by measure.
    values: dict[str, Floats]
    # How they were made, a line a step.
    steps: list[Message]


def conversion_step(*, origin: str, measure: str) -> Message:
    return Message(
        "shake.converted",
        "{measure} from {origin}: {relation}",
        measure=measure,
        origin=origin,
        relation=relation(origin, measure).description,
    )
