"""The colours of hazard and damage."""

from collections.abc import Sequence

from higai.hazard.intensity import CLASS_STARTS, CLASSES
from higai.hazard.measures import PL_CLASS_BREAKS
from higai.language import Language, both
from higai_layers.legend import Break, Legend
from higai_layers.messages import phrase

UNASSESSED = both(phrase("Not assessed"))
# A legend's title wraps at this width.
LEGEND_TITLE_CHARACTERS = 18

# JMA's, from secondary sources; it gives class 0 no colour.
_INTENSITY_COLOURS = (
    "#ffffff",
    "#f2f2ff",
    "#00aaff",
    "#0041ff",
    "#fae696",
    "#ffe600",
    "#ff9900",
    "#ff2800",
    "#a50021",
    "#b40068",
)
# The other classes are bare numbers in every language.
_HALF_CLASS_LABELS = {
    "5-": phrase("5 lower"),
    "5+": phrase("5 upper"),
    "6-": phrase("6 lower"),
    "6+": phrase("6 upper"),
}
# A stored 55 × 0.1 must not fall short of 5.5.
_INTENSITY_ROUNDING = 1e-9

_PL_LABELS = ("PL = 0", "0 < PL ≤ 5", "5 < PL ≤ 15", "PL > 15")
_PL_COLOURS = ("#d5e5ef", "#fbe58a", "#f39a3d", "#b2182b")

# These ramps darken steadily, so their order holds for every kind of colour vision.
_DAMAGE_COLOURS = ("#fcd461", "#fb9f3a", "#ec6a45", "#c43c66", "#862781", "#3b0f70")
_ZONE_COLOURS = ("#e3ebf6", "#c6d5ea", "#a3bbdb", "#7f9dc9", "#5f7cb2", "#465a94")
_MOTION_COLOURS = ("#f7f4c9", "#dbe8b0", "#a9d3a8", "#72b7b0", "#4493b8", "#2f69a8", "#2c418c", "#1c1f5c")
_MOTION_BREAKS = {
    "si": (10, 20, 30, 40, 60, 80, 120),
    "pgv": (10, 20, 30, 40, 60, 80, 120),
    "pga": (100, 200, 300, 400, 600, 800, 1200),
}


def hazard_legend(measure: str, japanese: bool = True) -> Legend:
    """The same classes for every scenario and run.

    >>> hazard_legend("intensity").labels[4:7], hazard_legend("intensity", japanese=False).labels[4:7]
    (('4', '5弱', '5強'), ('4', '5 lower', '5 upper'))
    """
    if measure == "intensity":
        return _intensity_legend(Language("ja" if japanese else "en"))
    if measure == "pl":
        breaks = tuple(Break(value, above=True) for value in PL_CLASS_BREAKS)
        return Legend(breaks, _PL_LABELS, _PL_COLOURS)
    return Legend.graded(_MOTION_BREAKS[measure], _MOTION_COLOURS)


def _intensity_legend(t: Language) -> Legend:
    breaks = tuple(Break(start - _INTENSITY_ROUNDING) for start in CLASS_STARTS[1:])
    labels = tuple(t.render(_HALF_CLASS_LABELS.get(name, name)) for name in CLASSES)
    return Legend(breaks, labels, _INTENSITY_COLOURS)


def damage_legend(breaks: Sequence[float]) -> Legend:
    return Legend.graded(breaks, _DAMAGE_COLOURS, zero_colour="#c5ccd3")


def zone_legend(breaks: Sequence[float]) -> Legend:
    """Cool and pale, so that features and cells stand out against it."""
    return Legend.graded(breaks, _ZONE_COLOURS, zero_colour="#f7f7f5")
