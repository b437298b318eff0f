"""Calls into real QGIS, through the system's Python."""

import json
import os
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import pytest

PYTHON = os.environ.get("QGIS_PYTHON", "/usr/bin/python3")


@cache
def _has_qgis():
    if not Path(PYTHON).exists():
        return False
    done = subprocess.run([PYTHON, "-c", "import qgis.core"], capture_output=True, check=False)
    return done.returncode == 0


def _require_qgis():
    if _has_qgis():
        return
    reason = f"{PYTHON} cannot import qgis; install QGIS or set QGIS_PYTHON"
    if os.environ.get("HIGAI_REQUIRE_PROGRAMS"):
        pytest.fail(reason)
    pytest.skip(reason)


def in_qgis(action, *arguments):
    """What that function of qgis_plugin/in_qgis.py returns."""
    _require_qgis()
    with tempfile.TemporaryDirectory() as home:
        environment = {
            "PATH": os.defpath,
            "HOME": home,
            "XDG_RUNTIME_DIR": home,
            "QT_QPA_PLATFORM": "offscreen",
            "LANG": "C.UTF-8",
        }
        script = Path(__file__).parent / "qgis_plugin" / "in_qgis.py"
        done = subprocess.run(
            [PYTHON, script, action, *map(str, arguments)],
            capture_output=True,
            encoding="utf-8",
            env=environment,
            timeout=180,
            check=False,
        )
    assert "RESULT" in done.stdout, done.stderr
    _, _, result = done.stdout.partition("RESULT")
    return json.loads(result)


def assert_every_feature_is_drawn_once(layer):
    assert layer["valid"]
    assert layer["renderer"] == "RuleRenderer", layer["name"]
    assert all(rule["fits"] for rule in layer["rules"]), layer["name"]
    # A partly assessed feature is marked on top of its class.
    classes = [rule for rule in layer["rules"] if "partial" not in rule["filter"]]
    assert sum(rule["count"] for rule in classes) == layer["count"]
