"""The road study, step by step."""

import pandas as pd
import pyarrow as pa
from pyproj import CRS

from higai.inputs.sources import resolve
from higai.inputs.study_keys import NO_COUNTERMEASURES, note_idle_keys
from higai.language import both
from higai.present.legends import UNASSESSED
from higai.risk.road_closure import COSTS_TEXT, RoadCosts, road_costs
from higai.studies.cross_checks import check_sites
from higai.studies.features import dimension_of, read_features
from higai.studies.protocol import MapLayer, StudyContext
from higai.studies.road.columns import IDENTITY_COLUMNS, NUMBER_COLUMNS
from higai.studies.road.countermeasures import countermeasure_table
from higai.studies.road.kilometres import kilometre_table
from higai.studies.road.refit import refit_tables
from higai.studies.road.result import RoadResult
from higai.studies.road.route import place_on_route
from higai.studies.road.scores_file import read_scores, score_table
from higai.studies.road.sheets import SHEETS_TEXT, Sheet, packaged_sheets
from higai.studies.road.sites import band_legend, claim_sites, note_sites, site_columns, summary_table
from higai.studies.road.spec import RoadSpec
from higai.studies.road.survey import read_survey
from higai_layers.crs import JGD2011
from higai_layers.errors import InputError
from higai_layers.messages import Message, at, phrase
from higai_layers.notices import Notices
from higai_layers.write.qgis_style import Style


def compute(spec: RoadSpec, context: StudyContext) -> RoadResult:
    costs = road_costs(spec.costs, context.place("costs"))
    _note_packaged_costs(spec, context.notices)
    sheets = _sheets_in_use(spec, context)
    features = read_features(spec.sites, "sites", context, hints=[*IDENTITY_COLUMNS, *NUMBER_COLUMNS])
    survey = read_survey(features, sheets, costs.currency)
    sites = features.with_columns(site_columns(spec, survey, sheets, costs))
    if sites["annual_loss"].isna().all():
        fault = Message("road.no_sites", "no site could be assessed. Each is incomplete or fails the screening.")
        raise InputError(at(features.table.label, fault))
    note_sites(sites, context.notices)
    claim_sites(features.table, sites)
    check_sites(features, [survey.chainage_km, sites["score"].to_numpy(), *survey.numbers.values()])
    _note_idle_keys(spec, sites, context)

    tables = {"summary": summary_table(sites, costs), "sites": sites, "scores": score_table(sheets)}
    if sites["chainage_km"].notna().any():
        tables["kilometres"] = kilometre_table(spec, sites, context.notices)
    if spec.countermeasures and spec.economics:
        tables["countermeasures"] = countermeasure_table(
            spec.countermeasures, spec.economics, sites, costs.currency, context
        )
    if spec.refit:
        tables.update(refit_tables(survey, sheets, context.notices))

    layers = {}
    route = None
    if spec.route:
        points, route = place_on_route(spec.route, survey.chainage_km, features.table.rows, context)
        layers["sites"] = _site_layer(points, JGD2011, costs)
    elif crs := features.mappable_crs():
        layers["sites"] = _site_layer(features.batch.geometry, crs, costs)
    coefficients = {"sheets": SHEETS_TEXT, "costs": COSTS_TEXT}
    return RoadResult(tables=tables, layers=layers, coefficients=coefficients, costs=costs, sheets=sheets, route=route)


def _sheets_in_use(spec: RoadSpec, context: StudyContext) -> dict[str, Sheet]:
    if spec.scores:
        return read_scores(resolve(context.folder, spec.scores), context.reading, context.place("scores"))
    message = Message(
        "road.packaged_scores", "The scores were fitted to one Nepalese highway's closures by rain, 1997 to 2006."
    )
    context.notices.add("scores", "assumed", message)
    return packaged_sheets()


def _note_idle_keys(spec: RoadSpec, sites: pd.DataFrame, context: StudyContext) -> None:
    if not spec.countermeasures:
        note_idle_keys(spec, ["economics"], NO_COUNTERMEASURES, context.file_name, context.notices)
    if sites["chainage_km"].isna().all():
        reason = Message("study.idle.no_chainage", "No site has a chainage.")
        note_idle_keys(spec, ["extent_km"], reason, context.file_name, context.notices)


def _note_packaged_costs(spec: RoadSpec, notices: Notices) -> None:
    if "currency" not in spec.costs:
        message = Message(
            "road.packaged_costs",
            "Unit costs and traffic that the study file does not give are a Nepalese highway's, in 2007 rupees.",
        )
        notices.add("costs", "assumed", message, warning=True)
    elif "traffic_per_day" not in spec.costs:
        message = Message(
            "road.packaged_traffic", "Traffic is a Nepalese highway's 3,225 vehicles a day. Set costs.traffic_per_day."
        )
        notices.add("costs", "assumed", message, warning=True)


def _site_layer(geometry: pa.Array, crs: CRS, costs: RoadCosts) -> MapLayer:
    aliases = {
        "annual_loss": both(phrase("Annual loss ({currency})", currency=costs.currency)),
        "closures_per_year": both(phrase("Closures a year")),
        "loss_per_closure": both(phrase("Loss per closure")),
    }
    column = "annual_loss"
    legend = band_legend(costs)
    style = Style(aliases[column], "sites", dimension_of(geometry), column, legend, UNASSESSED, aliases=aliases)
    return MapLayer(geometry, crs, style)
