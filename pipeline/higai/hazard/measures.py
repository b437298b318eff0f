"""The five hazard measures: their units, and which values are impossible or merely unlikely."""

from dataclasses import dataclass, field

GRAVITY_GAL = 980.665


@dataclass(frozen=True)
class Measure:
    label: str
    label_ja: str
    unit: str
    # Outside this, a value cannot be right.
    possible: tuple[float, float]
    # The largest value under a study's assets is expected within this; otherwise the unit is in doubt.
    likely_peak: tuple[float, float]
    factors: dict[str, float] = field(default_factory=dict)

    @property
    def caption(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def caption_ja(self) -> str:
        return self.caption.replace(self.label, self.label_ja)

    def doubt(self, least: float, peak: float, unit_stated: bool) -> str | None:
        """Why this range of values under an asset is unlikely, if it is."""
        low, high = self.likely_peak
        if peak > high:
            return f"{self.label} reaches {peak:g} {self.unit}, which is unlikely. Check `unit` and `nodata`."
        if least < 0:
            return (
                f"{self.label} is as low as {least:g}, which is unlikely. If that marks a missing value, set `nodata`."
            )
        if peak < low and self.unit and not unit_stated:
            others = ", ".join(unit for unit, factor in self.factors.items() if factor != 1)
            return f"{self.label} reaches only {peak:g} {self.unit}. If it is in {others}, set `unit`."
        return None


_VELOCITY = {"cm/s": 1.0, "kine": 1.0, "m/s": 100.0}
_ACCELERATION = {"gal": 1.0, "cm/s2": 1.0, "m/s2": 100.0, "g": GRAVITY_GAL, "%g": GRAVITY_GAL / 100}

MEASURES = {
    "si": Measure("SI", "SI値", "cm/s", (0, 2_000), (3, 400), _VELOCITY),
    "pga": Measure("PGA", "最大加速度", "gal", (0, 20_000), (100, 4_100), _ACCELERATION),
    "pgv": Measure("PGV", "最大速度", "cm/s", (0, 2_000), (3, 400), _VELOCITY),
    "intensity": Measure("JMA intensity", "震度", "", (-5, 8), (3, 7.5), {"instrumental": 1.0}),
    "pl": Measure("PL", "PL値", "", (0, 100), (0, 100)),
}
PL_CLASS_BREAKS = (0, 5, 15)
