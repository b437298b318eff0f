"""A page for each log: soil, N, and FL under each method."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from higai.formatting import number
from higai.ground.boreholes.profile import Profile
from higai.hazard.soil import DEEPEST_M, Method
from higai.present.drawing import INK, SERIES, SOFT, house_style
from higai_layers.arrays import run_starts

_WIDEST_FL = 2.0
_WIDEST_N = 50


def profiles_pdf(profiles: Sequence[tuple[Profile, float]], methods: Sequence[Method]) -> bytes:
    packed = io.BytesIO()
    with house_style(), PdfPages(packed, metadata={"Creator": "higai"}) as pages:
        for profile, pga_gal in profiles:
            pages.savefig(_page(profile, pga_gal, methods))
    return packed.getvalue()


def _page(profile: Profile, pga_gal: float, methods: Sequence[Method]) -> Figure:
    figure = Figure((11.69, 8.27))
    margins = {"left": 0.06, "right": 0.97, "top": 0.87, "bottom": 0.1, "wspace": 0.2}
    soil, blows, *panels = figure.subplots(1, 2 + len(methods), sharey=True, gridspec_kw=margins)
    water_m = float(profile.soil.water_table_m)
    figure.suptitle(f"{profile.log.name}    PGA {number(pga_gal, 3)} gal, water table {water_m:g} m", size=12)
    figure.text(
        0.06,
        0.025,
        f"Bars show the slices that a method examines; FL over {_WIDEST_FL:g} and N over {_WIDEST_N} are "
        "drawn at the edge.",
        color=SOFT,
    )
    _draw_soils(soil, profile)
    blows.plot(
        np.minimum(profile.log.n_value, _WIDEST_N),
        profile.log.test_depth_m,
        "o-",
        color=INK,
        markersize=3.5,
        linewidth=0.8,
    )
    blows.set(xlim=(0, _WIDEST_N + 2), xlabel="N", title="Penetration test")
    for axes, method in zip(panels, methods, strict=True):
        fl = profile.fl(method, pga_gal)
        shown = ~np.isnan(fl)
        colours = np.where(fl[shown] < 1, SERIES[1], "#b9c7d6")
        axes.barh(
            profile.top_m[shown],
            np.minimum(fl[shown], _WIDEST_FL),
            (profile.bottom_m - profile.top_m)[shown],
            align="edge",
            color=colours,
            edgecolor="white",
            linewidth=0.4,
        )
        axes.axvline(1, color=INK, linewidth=0.8)
        pl = np.nan if np.isnan(pga_gal) else float(profile.pl(method, np.array([pga_gal]))[0])
        axes.set(
            xlim=(0, _WIDEST_FL),
            xlabel="FL",
            title=f"{method.name}{' (unverified)' * (method.verification == 'unverified')}\nPL {number(round(pl, 1))}",
        )
    for axes in (soil, blows, *panels):
        axes.axhline(water_m, color=SERIES[0], linestyle="--", linewidth=0.9)
    return figure


def _draw_soils(axes: Any, profile: Profile) -> None:
    starts = run_starts(np.array(profile.soil_names))
    tops_m = profile.top_m[starts]
    thickness_m = np.diff(tops_m, append=profile.bottom_m[-1])
    sandy = profile.granular[starts] & ~(profile.soil.fines_pct[starts] > 50)
    axes.barh(tops_m, 1, thickness_m, align="edge", color=np.where(sandy, "#f6e7b4", "#dfe3e8"), edgecolor="white")
    for start, top_m, thick_m in zip(starts, tops_m, thickness_m, strict=True):
        if thick_m >= 0.35:
            axes.text(0.5, top_m + thick_m / 2, profile.soil_names[start][:14], ha="center", va="center", size=8)
    axes.set(xlim=(0, 1), xticks=[], ylim=(DEEPEST_M, 0), yticks=range(0, 21, 2), ylabel="Depth (m)", title="Soil")
