"""A page for each log: soil, N, and FL under each method."""

import io
from typing import Any

import numpy as np
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from higai.formatting import number
from higai.ground.boreholes.log import Log
from higai.ground.boreholes.profile import Profile
from higai.ground.boreholes.survey import Survey
from higai.hazard.soil import DEEPEST_M, Method
from higai.language import Language
from higai.present.drawing import INK, SERIES, SOFT, house_style
from higai_layers.arrays import Floats, run_starts

_A4_LANDSCAPE_IN = (11.69, 8.27)
_MARGINS = {"left": 0.06, "right": 0.97, "top": 0.87, "bottom": 0.1, "wspace": 0.2}
_WIDEST_FL = 2.0
_WIDEST_N = 50
# A layer with more fines than this is not coloured as sand.
_MOST_SANDY_FINES_PCT = 50
# What fits inside a layer's bar.
_THINNEST_NAMED_M = 0.35
_LONGEST_NAME = 14

_WATER = SERIES[0]
_LIQUEFIES = SERIES[1]
_HOLDS = "#b9c7d6"
_SANDY = "#f6e7b4"
_NOT_SANDY = "#dfe3e8"


def profiles_pdf(survey: Survey, t: Language) -> bytes:
    packed = io.BytesIO()
    with house_style(), PdfPages(packed, metadata={"Creator": "higai"}) as pages:
        for index in survey.profiles:
            pages.savefig(_page(survey, index, t))
    return packed.getvalue()


def _page(survey: Survey, index: int, t: Language) -> Figure:
    profile = survey.profiles[index]
    pga_gal = survey.pga_gal[index]
    water_table_m = float(profile.soil.water_table_m)
    figure = Figure(_A4_LANDSCAPE_IN)
    all_axes = figure.subplots(1, 2 + len(survey.methods), sharey=True, gridspec_kw=_MARGINS)
    soil_axes, n_axes, *fl_axes = all_axes

    title = t(
        "{log}    PGA {pga} gal, water table {water_table_m:g} m",
        log=profile.log.name,
        pga=number(pga_gal, 3),
        water_table_m=water_table_m,
    )
    figure.suptitle(title, size=12)
    footnote = t(
        "Bars show the slices that a method examines; FL over {fl:g} and N over {n} are drawn at the edge.",
        fl=_WIDEST_FL,
        n=_WIDEST_N,
    )
    figure.text(_MARGINS["left"], 0.025, footnote, color=SOFT)

    _draw_soils(soil_axes, profile, t)
    _draw_n(n_axes, profile.log, t)
    for axes, method in zip(fl_axes, survey.methods, strict=True):
        _draw_fl(axes, profile, profile.fl(method, pga_gal))
        axes.set_title(_method_title(method, survey.pl(index, method), t))
    for axes in all_axes:
        axes.axhline(water_table_m, color=_WATER, linestyle="--", linewidth=0.9)
    return figure


def _draw_soils(axes: Any, profile: Profile, t: Language) -> None:
    first_slices = run_starts(np.array(profile.soil_names))
    tops_m = profile.top_m[first_slices]
    thicknesses_m = np.diff(tops_m, append=profile.bottom_m[-1])
    is_fine = profile.soil.fines_pct[first_slices] > _MOST_SANDY_FINES_PCT
    is_sandy = profile.granular[first_slices] & ~is_fine
    colours = np.where(is_sandy, _SANDY, _NOT_SANDY)
    axes.barh(tops_m, 1, thicknesses_m, align="edge", color=colours, edgecolor="white")

    for first_slice, top_m, thickness_m in zip(first_slices, tops_m, thicknesses_m, strict=True):
        if thickness_m >= _THINNEST_NAMED_M:
            name = profile.soil_names[first_slice][:_LONGEST_NAME]
            axes.text(0.5, top_m + thickness_m / 2, name, ha="center", va="center", size=8)
    axes.set(
        xlim=(0, 1), xticks=[], ylim=(DEEPEST_M, 0), yticks=range(0, 21, 2), ylabel=t("Depth (m)"), title=t("Soil")
    )


def _draw_n(axes: Any, log: Log, t: Language) -> None:
    shown_n = np.minimum(log.n_value, _WIDEST_N)
    axes.plot(shown_n, log.test_depth_m, "o-", color=INK, markersize=3.5, linewidth=0.8)
    axes.set(xlim=(0, _WIDEST_N + 2), xlabel="N", title=t("Penetration test"))


def _draw_fl(axes: Any, profile: Profile, fl: Floats) -> None:
    is_examined = ~np.isnan(fl)
    thickness_m = profile.bottom_m - profile.top_m
    shown_fl = np.minimum(fl[is_examined], _WIDEST_FL)
    axes.barh(
        profile.top_m[is_examined],
        shown_fl,
        thickness_m[is_examined],
        align="edge",
        color=np.where(shown_fl < 1, _LIQUEFIES, _HOLDS),
        edgecolor="white",
        linewidth=0.4,
    )
    axes.axvline(1, color=INK, linewidth=0.8)
    axes.set(xlim=(0, _WIDEST_FL), xlabel="FL")


def _method_title(method: Method, pl: float, t: Language) -> str:
    name = method.name
    if method.verification == "unverified":
        name = t("{method} (unverified)", method=method.name)
    return f"{name}\nPL {number(round(pl, 1))}"
