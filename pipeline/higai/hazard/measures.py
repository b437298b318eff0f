"""The five hazard measures: their units, and which values are impossible or merely unlikely."""

from dataclasses import dataclass, field

from higai_layers.bounds import Bounds
from higai_layers.messages import Message

GRAVITY_GAL = 980.665


@dataclass(frozen=True)
class Measure:
    label: Message
    unit: str
    # Outside this, a value cannot be right.
    possible: Bounds
    # The largest value under a study's assets is expected within this; otherwise the unit is in doubt.
    likely_peak: tuple[float, float]
    # What a value in each accepted unit is multiplied by.
    factors: dict[str, float] = field(default_factory=dict)

    @property
    def caption(self) -> Message:
        """The label with its unit."""
        if not self.unit:
            return self.label
        return Message("measure.caption", "{label} ({unit})", label=self.label, unit=self.unit)

    def is_likely_peak(self, peak: float) -> bool:
        lowest_peak, highest_peak = self.likely_peak
        return lowest_peak <= peak <= highest_peak

    def intensity_doubt(self, peak: float) -> Message | None:
        """Why velocities that nowhere exceed this are likelier to be JMA intensities, if they are."""
        if self.unit != "cm/s" or not MEASURES["intensity"].is_likely_peak(peak):
            return None
        return Message(
            "measure.like_intensity",
            "{label} is at most {peak:g} cm/s, which does next to no damage and looks like JMA seismic intensity. "
            'If it is, give it as `intensity` and convert with {{ from = "intensity" }}. If not, set `unit`.',
            label=self.label,
            peak=peak,
        )

    def doubt(self, least: float, peak: float, unit_stated: bool) -> Message | None:
        """Why this range of values under an asset is unlikely, if it is."""
        lowest_peak, highest_peak = self.likely_peak
        if peak > highest_peak:
            return Message(
                "measure.too_high",
                "{label} reaches {peak}, which is unlikely. Check `unit` and `nodata`.",
                label=self.label,
                peak=f"{peak:g} {self.unit}".strip(),
            )
        if least < 0:
            return Message(
                "measure.negative",
                "{label} is as low as {least:g}, which is unlikely. If that marks a missing value, set `nodata`.",
                label=self.label,
                least=least,
            )
        if peak < lowest_peak and self.unit and not unit_stated:
            other_units = [unit for unit, factor in self.factors.items() if factor != 1]
            return Message(
                "measure.too_low",
                "{label} reaches only {peak:g} {unit}. If it is in {other_units}, set `unit`.",
                label=self.label,
                peak=peak,
                unit=self.unit,
                other_units=other_units,
            )
        return None


_VELOCITY = {"cm/s": 1.0, "kine": 1.0, "m/s": 100.0}
_ACCELERATION = {"gal": 1.0, "cm/s2": 1.0, "m/s2": 100.0, "g": GRAVITY_GAL, "%g": GRAVITY_GAL / 100}

MEASURES = {
    "si": Measure(Message("measure.si", "SI"), "cm/s", Bounds(0, 2_000), (3, 400), _VELOCITY),
    "pga": Measure(Message("measure.pga", "PGA"), "gal", Bounds(0, 20_000), (100, 4_100), _ACCELERATION),
    "pgv": Measure(Message("measure.pgv", "PGV"), "cm/s", Bounds(0, 2_000), (3, 400), _VELOCITY),
    "intensity": Measure(
        Message("measure.intensity", "JMA intensity"), "", Bounds(-5, 8), (3, 7.5), {"instrumental": 1.0}
    ),
    "pl": Measure(Message("measure.pl", "PL"), "", Bounds(0, 100), (0, 100)),
}

PL_CLASS_BREAKS = (0, 5, 15)
