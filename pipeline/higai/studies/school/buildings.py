"""Single buildings: their diagnoses, their losses, and the choice within a budget."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from higai.inputs.attributes import FeaturesSpec
from higai.inputs.fixed_units import column_with_unit
from higai.inputs.hazard_curve import HazardCurve
from higai.language import both
from higai.models.catalogue import packaged_model
from higai.models.retrofit import best_within_budget
from higai.present.legends import UNASSESSED, damage_legend
from higai.studies.cross_checks import check_sites
from higai.studies.features import StudyFeatures, dimension_of, read_features
from higai.studies.protocol import MapLayer, StudyContext, Tables
from higai.studies.ranking import ranks
from higai.studies.school.pricing import MODEL, Pricing
from higai.studies.school.spec import SchoolSpec
from higai_layers.accounts import Fate
from higai_layers.arrays import Floats
from higai_layers.bounds import Bounds
from higai_layers.errors import InputError
from higai_layers.legend import round_breaks
from higai_layers.messages import Message, at, phrase
from higai_layers.notices import Notices
from higai_layers.read.table import Table
from higai_layers.write.qgis_style import Style

_NAME_COLUMNS = ("building", "name", "校舎名", "棟名", "名称", "学校名", "施設名")
_POSSIBLE_IS = Bounds(0, 5)
# Buildings of one Is tie in their ratio, and rounding errors must not part them.
_RANK_DECIMALS = 9
_ALIASES = {
    "repair_yen": both(phrase("Repair cost (yen)")),
    "annual_loss_yen": both(phrase("Annual loss (yen)")),
    "retrofit_yen": both(phrase("Retrofit cost (yen)")),
    "bcr": both(phrase("Benefit-cost ratio")),
    "selected": both(phrase("Within the budget")),
}


@dataclass(frozen=True)
class Buildings:
    """NaN is unknown."""

    features: StudyFeatures
    labels: list[str]
    is_value: Floats
    area_m2: Floats


def read_buildings(spec: SchoolSpec, source: FeaturesSpec, context: StudyContext) -> Buildings:
    """A bare list of diagnoses has no floor areas; then amounts in yen stay unknown."""
    features = read_features(source, "buildings", context, hints=["is_value", "floor_area_m2"])
    table = features.table
    model_fields = packaged_model(MODEL).spec.fields
    area_field = model_fields["floor_area_m2"]
    wanted = {"is_value": model_fields["is_value"]}
    needs_area = spec.budget_yen or features.is_stated("floor_area_m2")
    area_names = ("floor_area_m2", *area_field.column_names)
    if needs_area or table.optional(*area_names):
        wanted["floor_area_m2"] = area_field
    else:
        _note_unread_areas(table, area_names, context.notices)
    found = features.read(wanted, units={"floor_area_m2": "m2"})
    _require_possible_is(found["is_value"], table)
    area_m2 = found.get("floor_area_m2", np.full(len(table), np.nan))

    has_is = np.isfinite(found["is_value"])
    lacks_area = np.isnan(area_m2) & ("floor_area_m2" in wanted)
    features.claim(Fate.USED, has_is & ~lacks_area, area_m2)
    features.claim(Fate.PARTLY_ASSESSED, has_is & lacks_area, area_m2)
    features.claim(Fate.UNASSESSED, ~has_is, area_m2)
    check_sites(features, [found["is_value"], area_m2])

    name_column = table.optional(*_NAME_COLUMNS)
    labels = table.texts(name_column) if name_column else features.row_names()
    return Buildings(features, labels, found["is_value"], area_m2)


def _note_unread_areas(table: Table, area_names: tuple[str, ...], notices: Notices) -> None:
    column = column_with_unit(table, *area_names)
    if column:
        message = Message(
            "school_study.unread_areas",
            'Amounts in yen are unknown, as no floor area was read. Add columns = {{ floor_area_m2 = "{column}" }}.',
            column=column,
        )
        notices.add(table.label, "no_quantity", message, warning=True)


def _require_possible_is(is_value: Floats, table: Table) -> None:
    if np.isnan(is_value).all():
        fault = Message("school_study.no_diagnoses", "no building has a usable Is. Check `columns`.")
        raise InputError(at(table.label, fault))
    impossible = np.flatnonzero(_POSSIBLE_IS.excludes(is_value))
    if len(impossible):
        first = impossible[0]
        fault = Message(
            "school_study.impossible_is",
            "an Is of {value:g} is not possible. If it is in percent, divide by 100.",
            value=is_value[first],
        )
        raise InputError(at(table.place(first), fault))


def building_tables(spec: SchoolSpec, buildings: Buildings, hazard: HazardCurve | None, notices: Notices) -> Tables:
    pricing = Pricing(spec, is_std=0)
    scenarios = [_in_one_earthquake(pricing, buildings, pgv_cm_s) for pgv_cm_s in spec.pgv_cm_s]
    columns: dict[str, Any] = {
        "label": buildings.labels,
        "is_used": buildings.is_value,
        "area_used_m2": buildings.area_m2,
    }
    if hazard:
        columns.update(pricing.annual(hazard.events, buildings.is_value, buildings.area_m2))
    if spec.target_is:
        columns["rank"] = ranks(columns["bcr"].round(_RANK_DECIMALS), buildings.area_m2)
    else:
        columns["repair_yen"] = scenarios[0]["repair_yen"].to_numpy()
        columns["rank"] = ranks(-buildings.is_value, buildings.area_m2)
    table = buildings.features.with_columns(columns)
    if spec.budget_yen:
        table["selected"] = _selected(table, spec.budget_yen, notices)
    return {"buildings": table, "building_scenarios": pd.concat(scenarios, ignore_index=True)}


def _in_one_earthquake(pricing: Pricing, buildings: Buildings, pgv_cm_s: float) -> pd.DataFrame:
    price = pricing.spec.retrofit_yen_per_m2[0]
    figures = pricing.in_one_earthquake(pgv_cm_s, buildings.is_value, retrofit_yen_per_m2=price)
    columns = {
        "label": buildings.labels,
        "source_id": buildings.features.table.rows,
        "pgv_cm_s": pgv_cm_s,
        **figures,
        "repair_yen": figures["repair_yen_per_m2"] * buildings.area_m2,
    }
    return pd.DataFrame(columns)


def _selected(table: pd.DataFrame, budget_yen: float, notices: Notices) -> pd.arrays.BooleanArray:
    avoided_yen = (table["annual_loss_yen"] - table["annual_loss_after_yen"]).to_numpy()
    chosen, is_proven = best_within_budget(avoided_yen, table["retrofit_yen"].to_numpy(), budget_yen)
    if not is_proven:
        message = Message(
            "school_study.unproven_choice",
            "The choice is the best found in the time allowed; a slightly better one may exist.",
        )
        notices.add("budget_yen", "assumed", message)
    return pd.arrays.BooleanArray(chosen, mask=np.isnan(avoided_yen))


def building_layers(spec: SchoolSpec, buildings: Buildings, table: pd.DataFrame) -> dict[str, MapLayer]:
    """Empty if the buildings have no positions."""
    crs = buildings.features.mappable_crs()
    if not crs:
        return {}
    geometry = buildings.features.batch.geometry
    column = "annual_loss_yen" if spec.hazard else "repair_yen"
    peak_yen = np.nan_to_num(table[column].max())
    legend = damage_legend(round_breaks(peak_yen))
    dimension = dimension_of(geometry)
    style = Style(_ALIASES[column], "buildings", dimension, column, legend, UNASSESSED, aliases=_ALIASES)
    return {"buildings": MapLayer(geometry, crs, style)}
