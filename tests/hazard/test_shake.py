import numpy as np
import pandas as pd
import pytest
from pytest import approx

import higai
from higai import hazard
from higai.ground.shake.fault import shake_from_fault
from higai.ground.shake.site import Site
from support import GEOD, REAL_DATA, assess, command, layer, mesh_frame, messages, needs_real_data, refusal

AREA = "138,34.66666667,138.0125,34.675"
FAULT = 'mw = 7\ntype = "crustal"\n'
PLANE = (
    FAULT
    + "trace = [{ lat = 34.6, lon = 137.9 }, { lat = 34.8, lon = 137.9 }]\ndip_deg = 45\ntop_km = 2\nbottom_km = 18\n"
)


def test_si_and_midorikawa():
    source = {"mw": 7, "depth_km": 10, "distance_km": 10}
    assert (hazard.attenuation_pgv(**source), hazard.attenuation_pga(**source)) == approx((32.55, 484.6), rel=2e-4)
    assert hazard.attenuation_pgv(**source, fault_type="intraslab") == approx(32.55 * 10**0.12, rel=2e-4)
    assert hazard.attenuation_pga(**source, fault_type="interplate", bedrock=True) == approx(
        484.6 * 10**0.01 / 1.4, rel=2e-4
    )
    assert hazard.attenuation_pgv(**{**source, "mw": 9}) == hazard.attenuation_pgv(**{**source, "mw": 8.3})
    assert hazard.pgv_amplification(avs30_m_s=[600, 400]) == approx([1, hazard.pgv_amplification(arv=1)], rel=3e-3)


def test_fault_distance_against_a_dense_cloud_of_points():
    trace_lon, trace_lat = [135.0, 135.2, 135.25], [34.5, 34.6, 34.8]
    cloud = []
    for start in range(2):
        azimuth, _, length_m = GEOD.inv(trace_lon[start], trace_lat[start], trace_lon[start + 1], trace_lat[start + 1])
        along, depth_km = (axis.ravel() for axis in np.meshgrid(np.linspace(0, length_m, 120), np.linspace(3, 15, 90)))
        lon, lat, back = GEOD.fwd(*np.broadcast_arrays(trace_lon[start], trace_lat[start], azimuth, along))
        cloud.append([*GEOD.fwd(lon, lat, back - 90, (depth_km - 3) * 1000 / np.tan(np.radians(40)))[:2], depth_km])
    cloud = np.hstack(cloud)
    lon, lat = np.random.default_rng(1).uniform([134.8, 34.3], [135.6, 35], (25, 2)).T
    expected = [
        np.hypot(GEOD.inv(*np.broadcast_arrays(*site, *cloud[:2]))[2] / 1000, cloud[2]).min()
        for site in zip(lon, lat, strict=True)
    ]
    found = hazard.fault_distance(
        lat=lat, lon=lon, trace_lat=trace_lat, trace_lon=trace_lon, dip_deg=40, top_km=3, bottom_km=15
    )
    assert found == approx(expected, abs=0.03)


def test_interpolation_against_the_obvious_way():
    random = np.random.default_rng(2)
    (lon, lat), values = random.uniform([135, 35], [135.5, 35.5], (30, 2)).T, random.normal(5, 1, 30)

    def slowly(site, keep):
        distance_km = GEOD.inv(*np.broadcast_arrays(*site, lon[keep], lat[keep]))[2] / 1000
        nearest = [index for index in np.argsort(distance_km)[:8] if distance_km[index] < 15]
        return np.average(values[keep][nearest], weights=distance_km[nearest] ** -2) if nearest else np.nan

    stations = {"station_lat": lat, "station_lon": lon, "values": values, "radius_km": 15}
    found = hazard.interpolate_stations(lat=[35.2, lat[3], 37], lon=[135.3, lon[3], 135], **stations)
    assert found == approx([slowly((135.3, 35.2), slice(None)), values[3], np.nan], nan_ok=True, rel=1e-5)
    expected = [slowly((lon[index], lat[index]), np.arange(30) != index) for index in range(30)]
    assert hazard.leave_one_out(**stations) == approx(expected, nan_ok=True, rel=1e-5)


def test_stations_at_one_spot_do_not_vouch_for_each_other():
    found = hazard.leave_one_out(station_lat=[35, 35, 35.1], station_lon=135, values=[4, 5, 6])
    assert found == approx([6, 6, 4.5])


def shake(tmp_path, *options, out="shake.csv"):
    done = command("shake", "--area", AREA, "--out", out, *options, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    return (
        pd.read_csv(tmp_path / out, comment="#", encoding="utf-8-sig").dropna(how="all")
        if out.endswith("csv")
        else None
    )


def test_a_fault_with_a_j_shis_mesh_feeds_an_assessment(tmp_path):
    (tmp_path / "fault.toml").write_text(PLANE)
    rows = "\n".join(
        f"{row.mesh_code}N, 1, 300, {row.arv}" for row in mesh_frame(np.array([[1.0, 2, 0]]), "arv").itertuples()
    )
    (tmp_path / "site.csv").write_text(f"# VER. = 4.0\n#\n# CODE, JCODE, AVS, ARV\n{rows}\n")
    cells = shake(tmp_path, "--fault", "fault.toml", "--arv", "site.csv").set_index("mesh_code")
    assert (len(cells), cells["pgv"].count()) == (16, 2)
    # The first cell is 9.3 km east of the trace, over the plane, which comes to the surface 2 km west of the trace.
    assert cells["pgv"][5238000011] == approx(
        1.41 * hazard.attenuation_pgv(mw=7, depth_km=10, distance_km=11.3 / 2**0.5), rel=3e-3
    )
    assert cells["pgv"][5238000012] / cells["pgv"][5238000011] == approx(2, rel=0.03)
    shake(tmp_path, "--fault", "fault.toml", "--arv", "site.csv", out="shake.tif")
    for name in ("shake.csv", "shake.tif"):
        result = assess(layer("LINESTRING(.2 .5, .8 .5)"), {"si": tmp_path / name})
        assert result["a"]["si"][0] == approx(1.18 * cells["pgv"][5238000011], rel=1e-4)
        assert "unverified" in messages(result, "made")


def test_a_point_source(tmp_path):
    (tmp_path / "fault.toml").write_text(FAULT + "hypocentre = { lat = 34.670833, lon = 138.00625, depth_km = 10 }")
    cell = shake(tmp_path, "--fault", "fault.toml", "--avs30", 600, "--mesh", "1km").iloc[0]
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

    (tmp_path / "fault.toml").write_text(PLANE.replace(old, new))
    message = refusal(
        shake_from_fault, tmp_path / "fault.toml", Site("arv", "1", 1.0), np.array([138.0]), np.array([34.7])
    )
    assert message.startswith("fault.toml")
    assert cause in message


def test_stations_through_bedrock(tmp_path):
    # Bedrock PGV is 10 everywhere, so the surface must follow the site alone.
    arv = np.array([[1.0, 2, 3, 1.5]])
    mesh_frame(arv, "arv").to_csv(tmp_path / "site.csv", index=False)
    points = layer("POINT(.5 .5)", "POINT(2.5 .5)").geometry
    pd.DataFrame({"lat": points.y, "lon": points.x, "pgv": [14.1, 42.3]}).to_csv(tmp_path / "stations.csv", index=False)
    cells = shake(tmp_path, "--stations", "stations.csv", "--arv", "site.csv").dropna()
    assert cells["pgv"].tolist() == approx(14.1 * arv[0])
    assert "RMS 0.00" in (tmp_path / "shake.csv").read_text(encoding="utf-8")
    plain = shake(tmp_path, "--stations", "stations.csv", "--radius-km", 0.3)
    assert plain["pgv"][1] == approx((14.1 * 42.3) ** 0.5, rel=1e-4)
    assert plain["pgv"].count() == 6
    assert (
        command("shake", "--area", AREA, "--stations", "stations.csv", "--out", "site.csv", cwd=tmp_path).returncode
        == 2
    )


@needs_real_data
def test_from_the_2009_stations_to_yaizus_damage(tmp_path):
    folder = REAL_DATA / "yaizu"
    done = command(
        "shake",
        "--stations",
        folder / "stations_2009.csv",
        "--area",
        folder / "222127_douhoumusenkokyoku.csv",
        cwd=tmp_path,
    )
    assert "leave-one-out" in done.stdout
    slopes = {
        "model": "fukuoka1996.slopes",
        "path": folder / "土砂災害警戒区域.shp",
        "where": {"GENSHOMEI": "急傾斜"},
        "constants": {"houses": 10},
    }
    results = higai.run(higai.Assessment(scenarios={"s": {"pga": tmp_path / "shake.csv"}}, assets={"slopes": slopes}))
    # The trial mesh came from the same readings by a different interpolation.
    assert results.summary["damage"][0] == approx(6.09, rel=0.35)
