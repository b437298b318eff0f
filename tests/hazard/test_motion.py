import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from higai import hazard
from higai.ground.records.formats import read_record, record_files
from higai.hazard.motion import jma_level_gal
from support import REAL_DATA, command, needs_real_data, refusal

STEP_S = 0.01
DURATION_S = 120
SAMPLES = 12_000
TIME_S = np.arange(SAMPLES) * STEP_S
WAVE_HZ = 1.13
WAVE_GAL = 100
RAMP_S = 40
KNET_HEADER_LINES = 17


def envelope():
    """Rises and falls so slowly that an oscillator is always in its steady state."""
    from_nearer_end_s = np.minimum(TIME_S, DURATION_S - TIME_S)
    share_of_ramp = np.clip(from_nearer_end_s / RAMP_S, 0, 1)
    return np.sin(np.pi / 2 * share_of_ramp) ** 2


def wave(hz=WAVE_HZ):
    return WAVE_GAL * envelope() * np.sin(2 * np.pi * hz * TIME_S + 0.3)


def steady_state(period_s, damping):
    """Absolute acceleration and relative velocity under `wave()`."""
    frequency_ratio = WAVE_HZ * period_s
    radians_per_s = 2 * np.pi / period_s
    damping_term = 2 * damping * frequency_ratio
    magnification = 1 / np.hypot(1 - frequency_ratio**2, damping_term)
    acceleration_gal = WAVE_GAL * magnification * np.hypot(1, damping_term)
    velocity_cm_s = WAVE_GAL * magnification * frequency_ratio / radians_per_s
    return acceleration_gal, velocity_cm_s


@pytest.mark.parametrize("damping", [0.05, 0.2])
def test_spectra_match_the_closed_form(damping):
    periods_s = np.array([0.05, 0.1, 0.5, 1 / WAVE_HZ, 2, 4])
    found = hazard.response_spectra(acceleration_gal=wave(), interval_s=STEP_S, period_s=periods_s, damping=damping)
    expected = steady_state(periods_s, damping)
    assert np.array(found) == approx(np.array(expected), rel=0.01)


def test_si_matches_the_closed_form_in_any_direction():
    _, velocity_cm_s = steady_state(np.linspace(0.1, 2.5, 5000), damping=0.2)
    si_cm_s = velocity_cm_s.mean()
    assert hazard.spectrum_intensity(ns_gal=wave(), interval_s=STEP_S) == approx(si_cm_s, rel=0.003)

    component_gal = wave() / np.sqrt(2)
    slanted = {"ns_gal": component_gal, "ew_gal": -component_gal, "interval_s": STEP_S}
    assert hazard.spectrum_intensity(**slanted) == approx(si_cm_s, rel=0.003)
    assert hazard.peak_acceleration(**slanted) == approx(WAVE_GAL, rel=1e-3)
    assert hazard.peak_velocity(**slanted) == approx(WAVE_GAL / (2 * np.pi * WAVE_HZ), rel=1e-3)


@pytest.mark.parametrize(("exact", "reported"), [(4.494, 4.4), (4.496, 4.5), (5.58, 5.5)])
def test_intensity_of_circular_motion_is_rounded_then_cut(exact, reported):
    # At 2 Hz the filter's gain is √½ × (1 + 0.694 × 0.2² + 0.241 × 0.2⁴)^−½.
    gain = np.sqrt(0.5 / (1 + 0.694 * 0.2**2 + 0.241 * 0.2**4))
    level_gal = 10 ** ((exact - 0.94) / 2)
    radius_gal = level_gal / gain * envelope()
    phase = 2 * np.pi * 2 * TIME_S
    offset_gal = 500
    intensity = hazard.jma_intensity(
        ns_gal=radius_gal * np.sin(phase) + offset_gal,
        ew_gal=radius_gal * np.cos(phase),
        ud_gal=np.zeros(SAMPLES),
        interval_s=STEP_S,
    )
    assert intensity == reported


def test_unusable_series_are_refused():
    whole = wave()
    shorter = whole[1:]
    with_gap = np.append(whole, np.nan)
    assert "one length" in refusal(hazard.peak_velocity, ns_gal=whole, ew_gal=shorter, interval_s=STEP_S)
    assert "NaN" in refusal(hazard.spectrum_intensity, ns_gal=with_gap, interval_s=STEP_S)


@needs_real_data
def test_yonago():
    path = REAL_DATA / "records" / "AA06EA01.csv"
    ns_gal, ew_gal, ud_gal = read_record((path,)).gal
    level_gal = jma_level_gal(ns_gal=ns_gal, ew_gal=ew_gal, ud_gal=ud_gal, interval_s=0.01)
    assert level_gal == approx(127.85, rel=1e-3)

    printed = json.loads(command("record", path, "--json").stdout)
    assert printed["intensity"] == 5.1
    assert {"si", "pga", "pgv"} <= set(printed)


def real_record(pattern):
    paths = (REAL_DATA / "records").glob(pattern)
    [files] = record_files(paths)
    return read_record(files)


def peak_about_mean(series_gal):
    return np.abs(series_gal - series_gal.mean()).max()


@needs_real_data
def test_nied_files_give_the_peaks_in_their_headers():
    knet = real_record("AOM*")
    _, ew_gal, _ = knet.gal
    assert peak_about_mean(ew_gal) == approx(29.070, abs=1e-3)

    kiknet = real_record("AICH*")
    _, _, ud_gal = kiknet.gal
    assert peak_about_mean(ud_gal) == approx(1.488, abs=1e-3)
    assert kiknet.interval_s == 0.005


def write_knet(stem, samples=SAMPLES):
    header = {
        "Station Code": "TST001",
        "Record Time": "2020/01/01",
        "Sampling Freq(Hz)": "100Hz",
        "Duration Time(s)": DURATION_S,
        "Scale Factor": "2(gal)/2000",
        "Max. Acc. (gal)": WAVE_GAL,
    }
    lines = [f"{key:<18}{value}" for key, value in header.items()]
    lines += ["Memo."] * (KNET_HEADER_LINES - len(header))
    counts = (wave() * 1000).astype(int)
    lines += [str(count) for count in counts[:samples]]
    for component in ("NS", "EW", "UD"):
        stem.with_suffix(f".{component}").write_text("\n".join(lines))


def write_jma(path, samples):
    header = "SITE CODE= X\n SAMPLING RATE= 100Hz\n UNIT  = gal(cm/s/s)\n NS,EW,UD\n"
    rows = [f"{gal:.3f},0,0\n" for gal in wave(hz=2)[:samples]]
    path.write_text(header + "".join(rows))


def test_truncated_records_are_named_and_the_rest_are_read(tmp_path):
    write_knet(tmp_path / "whole")
    write_knet(tmp_path / "short", samples=9000)
    write_jma(tmp_path / "jma.csv", samples=6050)
    files = ["whole.NS", "whole.EW", "short.UD", "jma.csv"]
    done = command("record", *files, "--out", "out", "--damping", 0.2, cwd=tmp_path)
    assert done.returncode == 2
    assert "short.NS: the record is cut short: 9,000 samples" in done.stderr
    assert "jma.csv: the record is cut short" in done.stderr

    out = tmp_path / "out"
    records = pd.read_csv(out / "records.csv")
    assert records["pga_gal"].tolist() == approx([WAVE_GAL * np.sqrt(2)], rel=1e-3)
    spectra = pd.read_csv(out / "spectra.csv").query("period_s < 3")
    _, velocity_cm_s = steady_state(spectra["period_s"].to_numpy(), damping=0.2)
    assert spectra["sv_ew_cm_s"].to_numpy() == approx(velocity_cm_s, rel=0.05)
    assert (out / "records.png").read_bytes().startswith(b"\x89PNG")
