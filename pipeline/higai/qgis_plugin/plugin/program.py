"""Runs the higai program, with progress and cancelling."""

from __future__ import annotations

import json
import os
import queue
import shutil
import subprocess
import threading
from pathlib import Path
from typing import Any

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingException

SETTINGS = json.loads((Path(__file__).parent / "settings.json").read_text(encoding="utf-8"))
PROGRAM_SETTING = "HIGAI_PROGRAM"
# QGIS points these at its own Python, GDAL and PROJ, which would break higai's.
_QGIS_VARIABLES = ("PYTHON", "GDAL_", "PROJ_", "GEOTIFF_", "QT_", "MPL")


def _command() -> list[str]:
    chosen = ProcessingConfig.getSetting(PROGRAM_SETTING)
    if chosen:
        return [chosen]
    return SETTINGS["command"] if Path(SETTINGS["command"][0]).exists() else [shutil.which("higai") or "higai"]


def _start(arguments: list[str]) -> subprocess.Popen[str]:
    environment = {name: value for name, value in os.environ.items() if not name.upper().startswith(_QGIS_VARIABLES)}
    environment.update(HIGAI_PROGRESS="json", PYTHONUTF8="1")
    try:
        return subprocess.Popen(
            [*_command(), *arguments],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            env=environment,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise QgsProcessingException(
            f"The higai program could not be started ({error}). Set its path under Settings → Options → "
            "Processing → Providers → higai."
        ) from None


def run_higai(arguments: list[str], feedback: Any) -> bool:
    """False if the user cancelled. The program's own message is raised if it fails."""
    lines: queue.Queue[str | None] = queue.Queue()
    said = []
    with _start(arguments) as process:

        def listen() -> None:
            for line in process.stdout or ():
                lines.put(line.rstrip())
            lines.put(None)

        listener = threading.Thread(target=listen, daemon=True)
        listener.start()
        stage = None
        while not feedback.isCanceled():
            try:
                line = lines.get(timeout=0.1)
            except queue.Empty:
                continue
            if line is None:
                break
            if not line.startswith('{"stage"'):
                said.append(line)
                continue
            progress = json.loads(line)
            if progress["stage"] != stage:
                stage = progress["stage"]
                feedback.setProgressText(stage)
            feedback.setProgress(100 * progress["done"] / progress["total"] if progress["total"] else 0)
        else:
            process.kill()
            listener.join()
            return False
    if process.returncode:
        raise QgsProcessingException("\n".join(said) or f"higai ended with status {process.returncode}.")
    for line in said:
        (feedback.pushWarning if line.startswith("Warning") else feedback.pushConsoleInfo)(line)
    return True
