"""NaN for any numeric argument of a public formula gives NaN or a clear refusal, and never a number."""

import inspect

import numpy as np
import pytest

import higai

WAVE = (100 * np.sin(np.arange(400) / 7)).tolist()
CURVE = {"level": [100, 200, 400], "annual_rate": [0.04, 0.01, 0.0025], "loss": [0, 1e6, 3e6], "sigma_ln": 0.2}
SCHOOL = {"pgv_cm_s": 100, "is_mean": 0.5, "is_std": 0.3}
PRICES = {"repair_yen_per_m2": [1e4, 2e4, 3e4, 4e4, 3e5]}
QUAKE = {"mw": 7, "depth_km": 10, "distance_km": 20}
STATIONS = {"station_lat": [35, 35.01, 35.02], "station_lon": [138, 138.01, 138], "values": [4, 5, 6], "radius_km": 20}
RECORD = {"ns_gal": WAVE, "ew_gal": WAVE, "interval_s": 0.01}
SOIL = {"depth_m": 5, "n_value": 8, "fines_pct": 20, "total_stress_kpa": 90, "effective_stress_kpa": 60, "pga_gal": 300}
FAULT = {"trace_lat": [35, 35.2], "trace_lon": [138, 138.1], "dip_deg": 60, "top_km": 2, "bottom_km": 15}
CALLS = [
    ("mesh.encode", {"lat": 35, "lon": 138, "level": "1km"}),
    ("mesh.bounds", {"codes": 52380000, "level": "1km"}),
    ("damage.water_pipe_rate", {"si_cm_s": 10, "pl": 5, "material": "CIP", "diameter_mm": 100}),
    ("damage.gas_pipe_rate", {"si_cm_s": 10, "pl": 5, "material": "PE", "pressure": "low"}),
    ("damage.sewer_pipe_rate", {"si_cm_s": 10, "pl": 5, "material": "HP"}),
    ("damage.pole_rate", {"intensity": 4, "pl": 5}),
    ("damage.slope_house_rate", {"pga_gal": 30, "occurrence": 0.5}),
    ("damage.water_outage_share", {"breaks_per_km": 0.5}),
    ("damage.school_exceedance", SCHOOL),
    ("damage.school_exceedance", {**SCHOOL, "corrected": True}),
    ("damage.school_exceedance", {**SCHOOL, "is_std": 0}),
    ("damage.school_repair_cost", {**SCHOOL, **PRICES}),
    ("hazard.convert", {"to": "si", "intensity": 6}),
    ("hazard.convert", {"to": "intensity", "si_cm_s": 60}),
    ("hazard.convert", {"to": "intensity", "pga_gal": 300}),
    ("hazard.convert", {"to": "intensity", "pgv_cm_s": 60}),
    ("hazard.intensity_class", {"intensity": 6}),
    ("hazard.attenuation_pgv", QUAKE),
    ("hazard.attenuation_pga", QUAKE),
    ("hazard.pgv_amplification", {"avs30_m_s": 300}),
    ("hazard.pgv_amplification", {"arv": 1.5}),
    ("hazard.fault_distance", {"lat": 35.1, "lon": 138.3, **FAULT}),
    ("hazard.interpolate_stations", {"lat": 35.005, "lon": 138.005, **STATIONS}),
    ("hazard.leave_one_out", STATIONS),
    ("hazard.liquefaction_fl", {"method": "jra2017", **SOIL, "d50_mm": 0.2, "motion_type": 2}),
    ("hazard.liquefaction_fl", {"method": "aij2001", **SOIL, "magnitude": 7.5}),
    ("hazard.liquefaction_screen", {"method": "jra2017", "depth_m": 5, "water_table_m": 1, "fines_pct": 20}),
    ("hazard.liquefaction_pl", {"fl": [0.5, 0.8], "top_m": [1, 2], "bottom_m": [2, 3], "susceptible": [1, 1]}),
    ("hazard.jma_intensity", {**RECORD, "ud_gal": WAVE}),
    ("hazard.spectrum_intensity", RECORD),
    ("hazard.peak_acceleration", RECORD),
    ("hazard.peak_velocity", RECORD),
    ("hazard.response_spectra", {"acceleration_gal": WAVE, "interval_s": 0.01, "period_s": 1, "damping": 0.05}),
    ("risk.annual_rate", {"probability": 0.1, "years": 50}),
    ("risk.kawasumi_rate", {"level": 400, "site_levels": [60, 200], "years": 100}),
    ("risk.lognormal_fragility", {"demand": 0, "median": 100, "zeta": 0.6}),
    ("risk.state_probabilities", {"exceedance": [0.5, 0.2]}),
    ("risk.expected_annual_loss", CURVE),
    ("risk.loss_exceedance", {"threshold": 1e6, **CURVE}),
    ("risk.loss_at_return_period", {"return_period_years": 50, "loss": [1, 2, 3], "annual_rate": [0.1, 0.01, 0.001]}),
    ("risk.sewer_loss", {"displacement_mm": 30, "limits_mm": [20, 40], "costs_yen": [0, 1e4, 5e4], "cov": 0.3}),
    ("risk.cost_benefit", {"cost": 900, "annual_benefit": 99, "years": 20, "discount_rate": 0.04, "annual_cost": 5}),
    ("risk.school_retrofit_targets", {**SCHOOL, **PRICES, "retrofit_yen_per_m2": 60_000}),
    ("risk.road_closure_loss", {"full_width_m": 20, "partial_width_m": 10}),
]


def formula(path):
    module, name = path.split(".")
    return getattr(getattr(higai, module), name)


# Refused: a record or a hazard curve with a gap, and what decides a result that is no number.
REFUSED = {
    "mesh.encode": {"lat", "lon"},
    "mesh.bounds": {"codes"},
    "hazard.interpolate_stations": {"station_lat", "station_lon", "values"},
    "hazard.leave_one_out": {"station_lat", "station_lon", "values"},
    "hazard.liquefaction_fl": {"motion_type"},
    "hazard.liquefaction_screen": {"depth_m", "water_table_m"},
    "risk.kawasumi_rate": {"site_levels"},
    "risk.expected_annual_loss": {"level", "annual_rate"},
    "risk.loss_exceedance": {"level", "annual_rate"},
}
OF_A_RECORD = {"ns_gal", "ew_gal", "ud_gal", "acceleration_gal", "interval_s"}
# Their help says what is taken when these are not known.
OPTIONAL = {("hazard.liquefaction_fl", "d50_mm"), ("hazard.liquefaction_screen", "fines_pct")}
# The parts of a result that do not depend on the argument.
UNAFFECTED = {
    ("risk.sewer_loss", "costs_yen"): {"probabilities"},
    ("risk.cost_benefit", "cost"): {"benefit"},
    ("risk.cost_benefit", "annual_cost"): {"benefit"},
    ("risk.cost_benefit", "annual_benefit"): {"cost"},
    ("risk.cost_benefit", "discount_rate"): {"eirr"},
}


@pytest.mark.parametrize(("path", "arguments"), CALLS, ids=[path for path, _ in CALLS])
def test_nan_never_gives_a_number(path, arguments):
    formula(path)(**arguments)
    for name, value in arguments.items():
        if isinstance(value, str | bool) or (path, name) in OPTIONAL:
            continue
        unknown = {**arguments, name: np.full(np.shape(value), np.nan)[()]}
        if name in OF_A_RECORD | REFUSED.get(path, set()):
            with pytest.raises(higai.InputError):
                formula(path)(**unknown)
            continue
        result = formula(path)(**unknown)
        parts = result._asdict() if hasattr(result, "_asdict") else {"": result}
        for part in parts.keys() - UNAFFECTED.get((path, name), set()):
            is_unknown = parts[part] == "" if isinstance(result, str) else np.isnan(parts[part]).all()
            assert is_unknown, (name, part)


def test_every_formula_is_tried():
    tried = {path for path, _ in CALLS} | {"risk.run_study"}
    for module in ("mesh", "damage", "hazard", "risk"):
        paths = [f"{module}.{name}" for name in getattr(higai, module).__all__]
        assert {path for path in paths if inspect.isfunction(formula(path))} <= tried


def test_one_unknown_point_leaves_a_risk_curve_unknown():
    assert np.isnan(higai.risk.loss_exceedance(threshold=1e6, **{**CURVE, "loss": [0, np.nan, 3e6]}))
    curve = {"loss": [1, 2, 3], "annual_rate": [0.1, np.nan, 0.001]}
    assert np.isnan(higai.risk.loss_at_return_period(return_period_years=50, **curve))


def test_a_loss_function_may_be_constant():
    assert higai.risk.expected_annual_loss(**{**CURVE, "loss": lambda level: 1000}) == pytest.approx(0.04 * 1000)
    with pytest.raises(higai.InputError, match="one value for each"):
        higai.risk.expected_annual_loss(**{**CURVE, "loss": lambda level: [1, 2]})
