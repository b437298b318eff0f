"""The sewer study, step by step."""

import numpy as np

from higai.inputs.hazard_curve import HazardCurve, read_hazard_curve
from higai.inputs.study_keys import note_idle_key, note_idle_keys
from higai.studies.protocol import MapLayer, StudyContext
from higai.studies.sewer.fragility import fragility_table, note_short_capacity_curves
from higai.studies.sewer.layers import pipes_and_zones
from higai.studies.sewer.losses import PipeLengths, loss_groups, loss_tables
from higai.studies.sewer.network import Network, read_network
from higai.studies.sewer.result import YEN_PER_M, SewerResult
from higai.studies.sewer.routes import route_losses, route_table
from higai.studies.sewer.spec import PAPER_TEXT, SewerSpec
from higai_layers.arrays import Floats
from higai_layers.messages import Message
from higai_layers.notices import Notices

_TABULATED_LEVELS = 101


def compute(spec: SewerSpec, context: StudyContext) -> SewerResult:
    hazard = read_hazard_curve(spec.hazard, "bedrock_pga", context.folder, context.place("hazard"), context.reading)
    network = read_network(spec, spec.pipes, context) if spec.pipes else None
    _note_idle_keys(spec, network, context)
    note_short_capacity_curves(spec, hazard.events, context.notices)
    _note_inspections(hazard, context.notices)
    _note_unplaced_routes(spec, context.notices)

    routes = route_losses(spec, hazard.events)
    groups = loss_groups(spec, _pipe_lengths(spec, network), routes)
    pga_gal = _tabulated_gal(spec, hazard)
    covered_years = hazard.covered_periods(np.array(spec.return_periods_years), context.notices)
    tables = loss_tables(spec, groups, hazard.events, pga_gal=pga_gal, covered_years=covered_years)
    tables["hazard_curve"] = hazard.table()
    tables["fragility"] = fragility_table(spec, pga_gal)
    if spec.routes:
        tables["routes"] = route_table(spec, routes)

    layers: dict[str, MapLayer] = {}
    if network:
        summary = tables["summary"]
        repair_yen_per_m = summary.loc[summary["unit"] == YEN_PER_M, "annual_loss"].to_numpy()
        layer_tables, layers = pipes_and_zones(spec, network, repair_yen_per_m, routes)
        tables.update(layer_tables)
    return SewerResult(
        tables=tables,
        layers=layers,
        coefficients={"sewer": PAPER_TEXT},
        hazard=hazard,
        zones=network.zones if network else None,
    )


def _pipe_lengths(spec: SewerSpec, network: Network | None) -> PipeLengths:
    if network:
        is_assessed = network.is_assessed
        return PipeLengths(network.class_index[is_assessed], network.length_m[is_assessed])
    # Either every class has a length, or none has.
    length_m = np.array([pipe_class.length_m for pipe_class in spec.classes.values() if pipe_class.length_m])
    return PipeLengths(np.arange(len(length_m)), length_m)


def _tabulated_gal(spec: SewerSpec, hazard: HazardCurve) -> Floats:
    """Levels that span the hazard curve and every capacity curve."""
    capacity_end_gal = max(pipe_class.capacity_end_gal for pipe_class in spec.classes.values())
    return np.linspace(0, max(hazard.level[-1], capacity_end_gal), _TABULATED_LEVELS)


def _note_idle_keys(spec: SewerSpec, network: Network | None, context: StudyContext) -> None:
    place = context.file_name
    if not spec.routes:
        reason = Message("study.idle.no_routes", "The study has no `routes`.")
        note_idle_keys(spec, ["fee_yen_per_m3", "outage_days", "user_items"], reason, place, context.notices)
    has_lengths = any(pipe_class.length_m for pipe_class in spec.classes.values())
    if not (network or has_lengths):
        reason = Message("study.idle.no_network", "The study has neither `pipes` nor `length_m`.")
        note_idle_keys(spec, ["correlation"], reason, place, context.notices)
    if not (network and network.is_classed_by_diameter):
        reason = Message("study.idle.no_diameters", "No pipe takes its class from its diameter.")
        for name in filter(spec.has_own_diameters, spec.classes):
            note_idle_key(f"classes.{name}.diameters_mm", reason, place, context.notices)


def _note_inspections(hazard: HazardCurve, notices: Notices) -> None:
    message = Message(
        "sewer.inspections",
        "Every earthquake on the curve (one in {years:,.1f} years) costs an inspection of all pipes, as in the paper. "
        "That part of the annual loss depends on where the curve starts; hazard.ignore_below moves it.",
        years=1 / hazard.events.rate.sum(),
    )
    notices.add("hazard", "assumed", message)


def _note_unplaced_routes(spec: SewerSpec, notices: Notices) -> None:
    unplaced = [name for name, route in spec.routes.items() if not route.where]
    if spec.pipes and unplaced:
        message = Message(
            "sewer.unplaced_routes",
            "{routes} have no `where`, so their losses are in the totals but not in any pipe or zone.",
            routes=unplaced,
        )
        notices.add("routes", "assumed", message, warning=True)
