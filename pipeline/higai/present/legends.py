"""The colours of hazard and damage."""

from collections.abc import Sequence

from higai.hazard.intensity import CLASS_STARTS, CLASSES_JA
from higai.hazard.measures import PL_CLASS_BREAKS
from higai.language import both
from higai_layers.legend import Break, Legend
from higai_layers.messages import phrase

UNASSESSED = both(phrase("Not assessed"))
# A legend's title wraps at this width.
LEGEND_TITLE_CHARACTERS = 18
# JMA's, from secondary sources; it gives class 0 no colour.
_JMA = ("#ffffff", "#f2f2ff", "#00aaff", "#0041ff", "#fae696", "#ffe600", "#ff9900", "#ff2800", "#a50021", "#b40068")
# These ramps darken steadily, so their order holds for every kind of colour vision.
_DAMAGE = ("#fcd461", "#fb9f3a", "#ec6a45", "#c43c66", "#862781", "#3b0f70")
_ZONE_DAMAGE = ("#e3ebf6", "#c6d5ea", "#a3bbdb", "#7f9dc9", "#5f7cb2", "#465a94")
_MOTION = ("#f7f4c9", "#dbe8b0", "#a9d3a8", "#72b7b0", "#4493b8", "#2f69a8", "#2c418c", "#1c1f5c")
_MOTION_BREAKS = {
    "si": (10, 20, 30, 40, 60, 80, 120),
    "pgv": (10, 20, 30, 40, 60, 80, 120),
    "pga": (100, 200, 300, 400, 600, 800, 1200),
}


def hazard_legend(measure: str, japanese: bool = True) -> Legend:
    if measure == "intensity":
        labels = (
            CLASSES_JA if japanese else [name.replace("弱", " lower").replace("強", " upper") for name in CLASSES_JA]
        )
        return Legend(tuple(Break(start - 1e-9) for start in CLASS_STARTS[1:]), tuple(labels), _JMA)
    if measure == "pl":
        names = ("PL = 0", "0 < PL ≤ 5", "5 < PL ≤ 15", "PL > 15")
        return Legend(
            tuple(Break(value, above=True) for value in PL_CLASS_BREAKS),
            names,
            ("#d5e5ef", "#fbe58a", "#f39a3d", "#b2182b"),
        )
    return Legend.graded(_MOTION_BREAKS[measure], _MOTION)


def damage_legend(breaks: Sequence[float]) -> Legend:
    return Legend.graded(breaks, _DAMAGE, "#c5ccd3")


def zone_legend(breaks: Sequence[float]) -> Legend:
    """Cool and pale, so that features and cells stand out against it."""
    return Legend.graded(breaks, _ZONE_DAMAGE, "#f7f7f5")
