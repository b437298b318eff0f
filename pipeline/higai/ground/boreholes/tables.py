"""The tables of `higai liquefy`: a row for each borehole, and a row for each slice."""

import numpy as np
import pandas as pd

from higai.ground.boreholes.survey import Survey
from higai_layers.write.text import csv_bytes

_SOIL_COLUMNS = ("depth_m", "n_value", "fines_pct", "d50_mm", "total_stress_kpa", "effective_stress_kpa")
_DEGREE_DECIMALS = 7
_PL_DECIMALS = 2
_SLICE_DECIMALS = 3


def borehole_table(survey: Survey) -> pd.DataFrame:
    """`reason` holds a Message for a log that has no PL, and None for the others."""
    rows = [_borehole_row(survey, index) for index in range(len(survey.logs))]
    return pd.DataFrame(rows)


def _borehole_row(survey: Survey, index: int) -> dict[str, object]:
    log = survey.logs[index]
    profile = survey.profiles.get(index)
    row: dict[str, object] = {
        "log": log.name,
        "lat": round(log.lat, _DEGREE_DECIMALS),
        "lon": round(log.lon, _DEGREE_DECIMALS),
        "water_table_m": float(profile.soil.water_table_m) if profile else np.nan,
        "examined_to_m": profile.bottom_m[-1] if profile else np.nan,
        "pga_gal": survey.pga_gal[index],
    }
    for method in survey.methods:
        row[f"pl_{method.name}"] = round(survey.pl(index, method), _PL_DECIMALS)
    row["reason"] = survey.why_no_pl(index)
    return row


def boreholes_csv(boreholes: pd.DataFrame) -> bytes:
    english = [str(reason) if reason else "" for reason in boreholes["reason"]]
    return csv_bytes(boreholes.assign(reason=english))


def slices_csv(survey: Survey) -> bytes:
    tables = [_slice_table(survey, index) for index in survey.profiles]
    return csv_bytes(pd.concat(tables).round(_SLICE_DECIMALS))


def _slice_table(survey: Survey, index: int) -> pd.DataFrame:
    profile = survey.profiles[index]
    columns = {
        "log": profile.log.name,
        "top_m": profile.top_m,
        "bottom_m": profile.bottom_m,
        "soil": profile.soil_names,
    }
    for name in _SOIL_COLUMNS:
        columns[name] = getattr(profile.soil, name)
    for method in survey.methods:
        columns[f"fl_{method.name}"] = profile.fl(method, survey.pga_gal[index])
    columns["assumed"] = [str(assumed) for assumed in profile.assumed]
    return pd.DataFrame(columns)
