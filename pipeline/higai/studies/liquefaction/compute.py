"""The liquefaction study, step by step."""

from itertools import chain

import numpy as np
import pandas as pd

from higai.ground.boreholes.reading import read_methods, takes_magnitude, takes_motion_type
from higai.inputs.hazard_curve import HazardCurve, read_hazard_curve
from higai.inputs.study_keys import NO_COUNTERMEASURES, note_idle_keys
from higai.language import both
from higai.present.legends import UNASSESSED, damage_legend
from higai.studies.liquefaction.grounds import read_grounds
from higai.studies.liquefaction.result import LiquefactionResult
from higai.studies.liquefaction.simulate import SimulatedLog, Simulation
from higai.studies.liquefaction.spec import LiquefactionSpec
from higai.studies.liquefaction.tables import case_tables, countermeasure_table, log_table
from higai.studies.protocol import MapLayer, StudyContext
from higai_layers import wkb
from higai_layers.arrays import Floats
from higai_layers.crs import JGD2011
from higai_layers.legend import round_breaks
from higai_layers.messages import Message, phrase
from higai_layers.notices import Notices
from higai_layers.write.qgis_style import Style

_STRONGEST_GAL = 3000
# The simulation goes so far that what lies beyond is this many times rarer than the curve's rarest rate.
_TIMES_RARER = 1000
# A greater share of draws that liquefy under the weakest shaking is warned of.
_NEGLIGIBLE_SHARE = 0.01


def compute(spec: LiquefactionSpec, context: StudyContext) -> LiquefactionResult:
    hazard = read_hazard_curve(spec.hazard, "pga", context.folder, context.place("hazard"), context.reading)
    methods = read_methods(spec.methods, context.folder, spec.magnitude, spec.motion_type, context.reading)
    _note_idle_keys(spec, context)
    grounds, every_log = read_grounds(spec, methods, context)

    pga_gal = _simulated_gal(hazard, spec.pga_step_gal)
    simulation = Simulation(spec, methods, pga_gal, hazard.events.weights(pga_gal))
    logs = simulation.run(grounds, context.workers)
    _note_default_damage_ratio(spec, context.notices)
    _note_weak_draws(logs, pga_gal, context.notices)

    tables = case_tables(simulation, logs, hazard, context.notices)
    tables["hazard_curve"] = hazard.table()
    if spec.countermeasures:
        tables["countermeasures"] = countermeasure_table(spec, logs)
    tables["logs"] = log_table(every_log, tables["summary"])
    layers = {}
    if every_log["lon"].notna().any():
        layers["logs"] = _log_layer(tables["logs"])
    return LiquefactionResult(tables=tables, layers=layers, hazard=hazard, methods=methods)


def _simulated_gal(hazard: HazardCurve, step_gal: float) -> Floats:
    """Even steps from 0."""
    events = hazard.events
    matters = events.exceedance(events.level) > hazard.rarest_rate / _TIMES_RARER
    reach_gal = min(events.level[matters].max(), _STRONGEST_GAL)
    step_count = np.ceil(reach_gal / step_gal)
    return np.arange(step_count + 1) * step_gal


def _note_idle_keys(spec: LiquefactionSpec, context: StudyContext) -> None:
    place = context.file_name
    notices = context.notices
    reason = Message("study.idle.method", "None of the `methods` uses it.")
    if not takes_magnitude(spec.methods):
        note_idle_keys(spec, ["magnitude"], reason, place, notices)
    if not takes_motion_type(spec.methods):
        note_idle_keys(spec, ["motion_type"], reason, place, notices)
    if not spec.countermeasures:
        note_idle_keys(spec, ["economics"], NO_COUNTERMEASURES, place, notices)
    reason = Message("study.idle.depths", "It only says where `n_at_least` and `n_added` apply.")
    for name, works in spec.countermeasures.items():
        if not (works.n_at_least or works.n_added):
            note_idle_keys(works, ["depths_m"], reason, context.place(f"countermeasures.{name}"), notices)


def _note_default_damage_ratio(spec: LiquefactionSpec, notices: Notices) -> None:
    if not spec.damage_ratio:
        message = Message(
            "liquefaction_study.default_damage_ratio",
            "K(PL) is (PL/35)², which has the paper's form but not its coefficients, as those were in a figure.",
        )
        notices.add("damage_ratio", "unverified", message)


def _note_weak_draws(logs: list[SimulatedLog], pga_gal: Floats, notices: Notices) -> None:
    # Level 0 is no shaking at all.
    weakest_level = 1
    cases = chain.from_iterable(log.cases for log in logs)
    if any(case.fragility[0, weakest_level] > _NEGLIGIBLE_SHARE for case in cases):
        message = Message(
            "liquefaction_study.weak_draws",
            "Some draws liquefy at only {pga_gal:g} gal, as a wide normal distribution gives N near 0. "
            "That raises the annual figures; hazard.ignore_below leaves out such weak shaking.",
            pga_gal=pga_gal[weakest_level],
        )
        notices.add("cov", "unlikely", message, warning=True)


def _log_layer(table: pd.DataFrame) -> MapLayer:
    aliases = {
        "annual_loss_yen": both(phrase("Annual loss (yen)")),
        "annual_rate": both(phrase("Annual rate of liquefaction")),
    }
    column = "annual_loss_yen"
    legend = damage_legend(round_breaks(table[column].max()))
    style = Style(aliases[column], "logs", wkb.POINT_DIMENSION, column, legend, UNASSESSED, aliases=aliases)
    points = wkb.points(table["lon"].to_numpy(), table["lat"].to_numpy())
    return MapLayer(points, JGD2011, style)
