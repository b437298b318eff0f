"""Figures in the report's manner, with no change to the user's matplotlib settings."""

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.rcsetup import cycler
from matplotlib.ticker import LogLocator, NullFormatter

from higai.formatting import number
from higai.present.document import Picture
from higai.present.fonts import font_path

INK = "#1e2228"
SOFT = "#5b6470"
# Okabe and Ito's palette, which holds up under colour blindness.
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_WIDTH_IN = 5.4
_DOTS_PER_INCH = 180
# A map's part of its figure's width. The rest is for the legend.
_MAP_WIDTH_SHARE = 0.75
# A logarithmic axis that spans less than this factor has too few powers of ten to be read by.
_SHORT_LOG_SPAN = 100


@cache
def _font_family() -> str:
    fontManager.addfont(font_path())
    return FontProperties(fname=font_path()).get_name()


@contextmanager
def house_style() -> Iterator[None]:
    settings: Any = {
        "font.family": [_font_family(), "DejaVu Sans"],
        "font.size": 9,
        # Users' text may hold $.
        "text.parse_math": False,
        "text.color": INK,
        "axes.edgecolor": SOFT,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "axes.prop_cycle": cycler(color=SERIES),
        "grid.color": "#e3e6ea",
        "legend.frameon": False,
    }
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def new_figure(width_in: float = _WIDTH_IN, height_in: float = 3.8) -> Figure:
    return Figure((width_in, height_in), layout="constrained")


def log_axis(axes: Any, which: str) -> None:
    """Logarithmic "x", "y" or "xy", labelled in plain numbers and with a grid."""
    if "x" in which:
        axes.set_xscale("log")
        _label_plainly(axes.xaxis)
    if "y" in which:
        axes.set_yscale("log")
        _label_plainly(axes.yaxis)
    axes.grid(True)


def _label_plainly(axis: Any) -> None:
    axis.set_major_formatter(lambda value, _: number(value))
    axis.set_minor_formatter(NullFormatter())
    low, high = axis.get_view_interval()
    if 0 < high < _SHORT_LOG_SPAN * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))


def map_picture(draw: Callable[[Any], float], caption: str) -> Picture:
    """`draw` fills the axes and returns their height over width. Maps of one area come out the same size."""
    with house_style():
        figure = Figure()
        axes = figure.add_axes((0.003, 0.005, _MAP_WIDTH_SHARE, 0.99))
        height_over_width = draw(axes)
        height_in = _WIDTH_IN * _MAP_WIDTH_SHARE * height_over_width
        figure.set_size_inches(_WIDTH_IN, height_in)
        return as_picture(figure, caption)


def as_picture(figure: Figure, caption: str) -> Picture:
    """As PNG, whose weight does not grow with the data."""
    png = io.BytesIO()
    figure.savefig(
        png,
        format="png",
        dpi=_DOTS_PER_INCH,
        facecolor="white",
        bbox_inches="tight",
        pad_inches=0.03,
        metadata={"Software": None},
    )
    return Picture(caption, png.getvalue())
