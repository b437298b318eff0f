"""The school study, step by step."""

import numpy as np

from higai.inputs.hazard_curve import read_hazard_curve
from higai.models.catalogue import packaged_model
from higai.studies.protocol import MapLayer, StudyContext
from higai.studies.school.buildings import building_layers, building_tables, read_buildings
from higai.studies.school.pricing import MODEL
from higai.studies.school.result import SchoolResult
from higai.studies.school.spec import SchoolSpec, Stock
from higai.studies.school.stock import stock_tables
from higai_layers.arrays import Floats


def compute(spec: SchoolSpec, context: StudyContext) -> SchoolResult:
    hazard = None
    if spec.hazard:
        hazard = read_hazard_curve(spec.hazard, "pgv", context.folder, context.place("hazard"), context.reading)
    buildings = read_buildings(spec, spec.buildings, context) if spec.buildings else None
    is_value = buildings.is_value if buildings else np.empty(0)
    stock = spec.stock or _fitted_stock(is_value)

    tables = stock_tables(spec, stock, hazard, context.notices)
    layers: dict[str, MapLayer] = {}
    if buildings:
        tables.update(building_tables(spec, buildings, hazard, context.notices))
        layers = building_layers(spec, buildings, tables["buildings"])
    if hazard:
        tables["hazard_curve"] = hazard.table()
    return SchoolResult(
        tables=tables,
        layers=layers,
        coefficients={MODEL: packaged_model(MODEL).text},
        stock=stock,
        diagnoses=is_value[np.isfinite(is_value)],
        hazard=hazard,
    )


def _fitted_stock(is_value: Floats) -> Stock:
    """By moments."""
    return Stock(is_mean=float(np.nanmean(is_value)), is_std=float(np.nanstd(is_value)))
