import numpy as np
import pandas as pd
import pytest
from pytest import approx

import higai
from higai import hazard
from higai.ground.shake.fault import shake_from_fault
from higai.ground.shake.site import Site
from higai.ground.shake.station_quality import unit_warning
from support import GEOD, REAL_DATA, assess, command, layer, mesh_frame, messages, needs_real_data, refusal

AREA = "138,34.66666667,138.0125,34.675"
FAULT = 'mw = 7\ntype = "crustal"\n'
POINT = FAULT + "hypocentre = { lat = 34.670833, lon = 138.00625, depth_km = 10 }"
PLANE = (
    FAULT
    + """
trace = [{ lat = 34.6, lon = 137.9 }, { lat = 34.8, lon = 137.9 }]
dip_deg = 45
top_km = 2
bottom_km = 18
"""
)
# The area's south-west cell, and its neighbour to the east.
FIRST_CELL = 5238000011
SECOND_CELL = 5238000012


def geodesic_km(site, lon, lat):
    """From one longitude and latitude to many."""
    _, _, distance_m = GEOD.inv(*np.broadcast_arrays(*site, lon, lat))
    return distance_m / 1000


def test_si_and_midorikawa():
    source = {"mw": 7, "depth_km": 10, "distance_km": 10}
    assert hazard.attenuation_pgv(**source) == approx(32.55, rel=2e-4)
    assert hazard.attenuation_pga(**source) == approx(484.6, rel=2e-4)

    intraslab_pgv = hazard.attenuation_pgv(**source, fault_type="intraslab")
    assert intraslab_pgv == approx(32.55 * 10**0.12, rel=2e-4)
    bedrock_pga = hazard.attenuation_pga(**source, fault_type="interplate", bedrock=True)
    assert bedrock_pga == approx(484.6 * 10**0.01 / 1.4, rel=2e-4)

    capped_pgv = hazard.attenuation_pgv(mw=8.3, depth_km=10, distance_km=10)
    assert hazard.attenuation_pgv(mw=9, depth_km=10, distance_km=10) == capped_pgv
    at_unit_arv = hazard.pgv_amplification(arv=1)
    assert hazard.pgv_amplification(avs30_m_s=[600, 400]) == approx([1, at_unit_arv], rel=3e-3)


def points_on_plane(start, end, *, dip_deg, top_km, bottom_km):
    """Longitudes, latitudes and depths all over the plane that dips to the right of one segment."""
    azimuth, _, length_m = GEOD.inv(*start, *end)
    along_m, depth_km = np.meshgrid(np.linspace(0, length_m, 120), np.linspace(top_km, bottom_km, 90))
    along_m = along_m.ravel()
    depth_km = depth_km.ravel()
    trace_lon, trace_lat, back_azimuth = GEOD.fwd(*np.broadcast_arrays(*start, azimuth, along_m))
    across_m = (depth_km - top_km) * 1000 / np.tan(np.radians(dip_deg))
    lon, lat, _ = GEOD.fwd(trace_lon, trace_lat, back_azimuth - 90, across_m)
    return lon, lat, depth_km


def test_fault_distance_against_a_dense_cloud_of_points():
    trace = np.array([(135.0, 34.5), (135.2, 34.6), (135.25, 34.8)])
    plane = {"dip_deg": 40, "top_km": 3, "bottom_km": 15}
    first_segment = points_on_plane(trace[0], trace[1], **plane)
    second_segment = points_on_plane(trace[1], trace[2], **plane)
    cloud_lon, cloud_lat, cloud_depth_km = np.hstack([first_segment, second_segment])

    sites = np.random.default_rng(1).uniform([134.8, 34.3], [135.6, 35], (25, 2))
    expected = []
    for site in sites:
        across_km = geodesic_km(site, cloud_lon, cloud_lat)
        expected.append(np.hypot(across_km, cloud_depth_km).min())

    lon, lat = sites.T
    trace_lon, trace_lat = trace.T
    found = hazard.fault_distance(lat=lat, lon=lon, trace_lat=trace_lat, trace_lon=trace_lon, **plane)
    assert found == approx(expected, abs=0.03)


def test_interpolation_against_the_obvious_way():
    random = np.random.default_rng(2)
    places = random.uniform([135, 35], [135.5, 35.5], (30, 2))
    lon, lat = places.T
    values = random.normal(5, 1, 30)

    def slowly(site, left_out=None):
        is_kept = np.arange(30) != left_out
        distance_km = geodesic_km(site, lon[is_kept], lat[is_kept])
        nearest = [index for index in np.argsort(distance_km)[:8] if distance_km[index] < 15]
        if not nearest:
            return np.nan
        return np.average(values[is_kept][nearest], weights=distance_km[nearest] ** -2)

    stations = {"station_lat": lat, "station_lon": lon, "values": values, "radius_km": 15}
    # Between the stations, at one of them, and out of reach.
    found = hazard.interpolate_stations(lat=[35.2, lat[3], 37], lon=[135.3, lon[3], 135], **stations)
    assert found == approx([slowly((135.3, 35.2)), values[3], np.nan], nan_ok=True, rel=1e-5)

    expected = [slowly(place, left_out=index) for index, place in enumerate(places)]
    assert hazard.leave_one_out(**stations) == approx(expected, nan_ok=True, rel=1e-5)


def test_stations_at_one_spot_do_not_vouch_for_each_other():
    found = hazard.leave_one_out(station_lat=[35, 35, 35.1], station_lon=135, values=[4, 5, 6])
    assert found == approx([6, 6, 4.5])


def shake(folder, *options, out="shake.csv"):
    done = command("shake", "--area", AREA, "--out", out, *options, cwd=folder)
    assert done.returncode == 0, done.stderr
    return folder / out


def read_cells(path):
    return pd.read_csv(path, comment="#", encoding="utf-8-sig").dropna(how="all")


def write_j_shis(path, arv):
    cells = mesh_frame(np.array([arv]), "arv")
    rows = [f"{cell.mesh_code}N, 1, 300, {cell.arv}\n" for cell in cells.itertuples()]
    path.write_text("# VER. = 4.0\n#\n# CODE, JCODE, AVS, ARV\n" + "".join(rows))


def test_a_fault_with_a_j_shis_mesh_feeds_an_assessment(tmp_path):
    (tmp_path / "fault.toml").write_text(PLANE)
    write_j_shis(tmp_path / "site.csv", arv=[1.0, 2, 0])
    as_table = shake(tmp_path, "--fault", "fault.toml", "--arv", "site.csv")
    as_raster = shake(tmp_path, "--fault", "fault.toml", "--arv", "site.csv", out="shake.tif")

    pgv = read_cells(as_table).set_index("mesh_code")["pgv"]
    assert len(pgv) == 16
    assert pgv.count() == 2
    # The first cell is 9.3 km east of the trace, over the plane, which comes to the surface 2 km west of the trace.
    bedrock_pgv = hazard.attenuation_pgv(mw=7, depth_km=10, distance_km=11.3 / 2**0.5)
    assert pgv[FIRST_CELL] == approx(1.41 * bedrock_pgv, rel=3e-3)
    assert pgv[SECOND_CELL] / pgv[FIRST_CELL] == approx(2, rel=0.03)

    for path in (as_table, as_raster):
        result = assess(layer("LINESTRING(.2 .5, .8 .5)"), {"si": path})
        assert result["a"]["si"][0] == approx(1.18 * pgv[FIRST_CELL], rel=1e-4)
        assert "SI = 1.18 PGV (customary ratio" in messages(result, "made")
        assert "unverified" in messages(result, "made")


def test_a_point_source(tmp_path):
    (tmp_path / "fault.toml").write_text(POINT)
    path = shake(tmp_path, "--fault", "fault.toml", "--avs30", 600, "--mesh", "1km")
    cell = read_cells(path).iloc[0]
    assert cell[["mesh_code", "pgv", "pga"]].tolist() == approx([52380000, 32.55, 484.6], rel=1e-3)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("dip_deg = 45", "dip_deg = 0", "dip_deg"),
        ("top_km = 2", "top_km = 20", "deeper"),
        ("34.8", "34.6", "apart"),
        ("dip_deg = 45", "dip_deg = 0.5", "km wide"),
        ("mw = 7", "mw = 70", "mw"),
    ],
)
def test_impossible_faults(tmp_path, old, new, cause):
    path = tmp_path / "fault.toml"
    path.write_text(PLANE.replace(old, new))
    site = Site("arv", "ARV 1 everywhere", constant=1.0)
    message = refusal(shake_from_fault, path, site, lon=np.array([138.0]), lat=np.array([34.7]))
    assert message.startswith("fault.toml")
    assert cause in message


def test_stations_through_bedrock(tmp_path):
    # Bedrock PGV is 10 everywhere, so the surface must follow the site alone.
    arv = np.array([[1.0, 2, 3, 1.5]])
    mesh_frame(arv, "arv").to_csv(tmp_path / "site.csv", index=False)
    points = layer("POINT(.5 .5)", "POINT(2.5 .5)").geometry
    stations = pd.DataFrame({"lat": points.y, "lon": points.x, "pgv": [14.1, 42.3]})
    stations.to_csv(tmp_path / "stations.csv", index=False)

    with_site = shake(tmp_path, "--stations", "stations.csv", "--arv", "site.csv")
    assert read_cells(with_site).dropna()["pgv"].tolist() == approx(14.1 * arv[0])
    assert "RMS 0.00" in with_site.read_text(encoding="utf-8")

    without_site = shake(tmp_path, "--stations", "stations.csv", "--radius-km", 0.3)
    pgv = read_cells(without_site)["pgv"]
    assert pgv[1] == approx((14.1 * 42.3) ** 0.5, rel=1e-4)
    assert pgv.count() == 6

    over_users_file = command("shake", "--area", AREA, "--stations", "stations.csv", "--out", "site.csv", cwd=tmp_path)
    assert over_users_file.returncode == 2


@pytest.mark.parametrize(
    ("measure", "readings", "doubt"),
    [
        ("pgv", [30, 900], "PGV reaches 900 cm/s, which is unlikely"),
        ("intensity", [-1, 5], "JMA intensity is as low as -1, which is unlikely"),
        ("pga", [2, 4], "PGA reaches only 4 gal"),
    ],
)
def test_each_doubt_about_readings_has_its_own_warning(measure, readings, doubt):
    warning = unit_warning(measure, np.array(readings, dtype=float))
    assert str(warning) == f"Warning: {doubt}. Check the column's unit"


@needs_real_data
def test_from_the_2009_stations_to_yaizus_damage(tmp_path):
    folder = REAL_DATA / "yaizu"
    stations = folder / "stations_2009.csv"
    area = folder / "222127_douhoumusenkokyoku.csv"
    done = command("shake", "--stations", stations, "--area", area, cwd=tmp_path)
    assert "leave-one-out" in done.stdout

    slopes = {
        "model": "fukuoka1996.slopes",
        "path": folder / "土砂災害警戒区域.shp",
        "where": {"GENSHOMEI": "急傾斜"},
        "constants": {"houses": 10},
    }
    assessment = higai.Assessment(scenarios={"s": {"pga": tmp_path / "shake.csv"}}, assets={"slopes": slopes})
    results = higai.run(assessment)
    # The trial mesh came from the same readings by a different interpolation.
    assert results.summary["damage"][0] == approx(6.09, rel=0.35)
