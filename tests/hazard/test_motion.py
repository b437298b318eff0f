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
TIME_S = np.arange(12_000) * STEP_S
# Rises and falls so slowly that an oscillator is always in its steady state.
ENVELOPE = np.sin(np.pi * np.clip(np.minimum(TIME_S, 120 - TIME_S) / 80, 0, 0.5)) ** 2


def wave(hz, gal=100.0):
    return gal * ENVELOPE * np.sin(2 * np.pi * hz * TIME_S + 0.3)


def steady_state(period_s, hz, damping):
    """Absolute acceleration and relative velocity for 100 gal."""
    ratio, omega = hz * period_s, 2 * np.pi / period_s
    size = np.hypot(1 - ratio**2, 2 * damping * ratio)
    return 100 * np.hypot(1, 2 * damping * ratio) / size, 100 * ratio / omega / size


@pytest.mark.parametrize("damping", [0.05, 0.2])
def test_spectra_match_the_closed_form(damping):
    periods_s = np.array([0.05, 0.1, 0.5, 1 / 1.13, 2, 4])
    found = hazard.response_spectra(acceleration_gal=wave(1.13), interval_s=STEP_S, period_s=periods_s, damping=damping)
    assert np.array(found) == approx(np.array(steady_state(periods_s, 1.13, damping)), rel=0.01)


def test_si_matches_the_closed_form_in_any_direction():
    expected = steady_state(np.linspace(0.1, 2.5, 5000), 1.13, 0.2)[1].mean()
    assert hazard.spectrum_intensity(ns_gal=wave(1.13), interval_s=STEP_S) == approx(expected, rel=0.003)
    slanted = {"ns_gal": wave(1.13) / 2**0.5, "ew_gal": -wave(1.13) / 2**0.5, "interval_s": STEP_S}
    assert hazard.spectrum_intensity(**slanted) == approx(expected, rel=0.003)
    assert hazard.peak_acceleration(**slanted) == approx(100, rel=1e-3)
    assert hazard.peak_velocity(**slanted) == approx(100 / (2 * np.pi * 1.13), rel=1e-3)


@pytest.mark.parametrize(("exact", "reported"), [(4.494, 4.4), (4.496, 4.5), (5.58, 5.5)])
def test_intensity_of_circular_motion_is_rounded_then_cut(exact, reported):
    # At 2 Hz the filter's gain is √½ × (1 + 0.694 × 0.2² + 0.241 × 0.2⁴)^−½.
    gal = 10 ** ((exact - 0.94) / 2) / (0.5 / (1 + 0.694 * 0.04 + 0.241 * 0.0016)) ** 0.5
    ns, ew = (gal * ENVELOPE * turn(4 * np.pi * TIME_S) for turn in (np.sin, np.cos))
    assert hazard.jma_intensity(ns_gal=ns + 500, ew_gal=ew, ud_gal=0 * ns, interval_s=STEP_S) == reported


def test_unusable_series_are_refused():
    assert "one length" in refusal(hazard.peak_velocity, ns_gal=wave(1), ew_gal=wave(1)[1:], interval_s=STEP_S)
    assert "NaN" in refusal(hazard.spectrum_intensity, ns_gal=np.append(wave(1), np.nan), interval_s=STEP_S)


@needs_real_data
def test_yonago():
    path = REAL_DATA / "records" / "AA06EA01.csv"
    ns, ew, ud = read_record((path,)).gal
    assert jma_level_gal(ns_gal=ns, ew_gal=ew, ud_gal=ud, interval_s=0.01) == approx(127.85, rel=1e-3)
    printed = json.loads(command("record", path, "--json").stdout)
    assert printed["intensity"] == 5.1
    assert {"si", "pga", "pgv"} <= set(printed)


@needs_real_data
def test_nied_files_give_the_peaks_in_their_headers():
    knet, kiknet = (read_record(*record_files((REAL_DATA / "records").glob(pattern))) for pattern in ("AOM*", "AICH*"))
    peaks = [np.abs(series - series.mean()).max() for series in (knet.gal[1], kiknet.gal[2])]
    assert (peaks, kiknet.interval_s) == (approx([29.070, 1.488], abs=1e-3), 0.005)


def write_knet(stem, samples=12_000):
    header = {
        "Station Code": "TST001",
        "Record Time": "2020/01/01",
        "Sampling Freq(Hz)": "100Hz",
        "Duration Time(s)": 120,
        "Scale Factor": "2(gal)/2000",
        "Max. Acc. (gal)": 100,
    }
    lines = [f"{key:<18}{value}" for key, value in header.items()] + ["Memo."] * 11
    for component in ("NS", "EW", "UD"):
        stem.with_suffix(f".{component}").write_text(
            "\n".join([*lines, *map(str, (wave(1.13) * 1000).astype(int)[:samples])])
        )


def test_truncated_records_are_named_and_the_rest_are_read(tmp_path):
    write_knet(tmp_path / "whole")
    write_knet(tmp_path / "short", 9000)
    rows = "\n".join(f"{value:.3f},0,0" for value in wave(2)[:6050])
    (tmp_path / "jma.csv").write_text(f"SITE CODE= X\n SAMPLING RATE= 100Hz\n UNIT  = gal(cm/s/s)\n NS,EW,UD\n{rows}\n")
    done = command(
        "record", "whole.NS", "whole.EW", "short.UD", "jma.csv", "--out", "out", "--damping", 0.2, cwd=tmp_path
    )
    assert done.returncode == 2
    assert "short.NS: the record is cut short: 9,000 samples" in done.stderr
    assert "jma.csv: the record is cut short" in done.stderr
    assert pd.read_csv(tmp_path / "out" / "records.csv")["pga_gal"].tolist() == approx([100 * 2**0.5], rel=1e-3)
    spectra = pd.read_csv(tmp_path / "out" / "spectra.csv").query("period_s < 3")
    assert spectra["sv_ew_cm_s"].to_numpy() == approx(
        steady_state(spectra["period_s"].to_numpy(), 1.13, 0.2)[1], rel=0.05
    )
    assert (tmp_path / "out" / "records.png").read_bytes().startswith(b"\x89PNG")
