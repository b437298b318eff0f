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

from .settings import COMMAND, LANGUAGE, TEXTS, WARNING_STARTS

PROGRAM_SETTING = "HIGAI_PROGRAM"
# Variables that start so are meant for QGIS's own libraries, and would break higai's or change what they read.
_PYTHON_VARIABLES = ("PYTHON", "__PYVENV_", "QT_", "MPL")
_GDAL_VARIABLES = ("GDAL_", "OGR_", "OSR_", "CPL_", "GEOTIFF_", "GTIFF_", "SHAPE_ENCODING")
_QGIS_VARIABLES = (*_PYTHON_VARIABLES, *_GDAL_VARIABLES, "PROJ_")
_PROGRESS_START = '{"stage"'
# How long a cancellation may go unnoticed.
_WAIT_S = 0.1


def run_higai(arguments: list[str], feedback: Any) -> bool:
    """False if the user cancelled. The program's own message is raised if it fails."""
    with _start(arguments) as process:
        printed = _follow(process, feedback)
    if printed is None:
        return False
    if process.returncode:
        message = "\n".join(printed) or TEXTS["failed"].format(status=process.returncode)
        raise QgsProcessingException(message)
    for line in printed:
        if line.startswith(WARNING_STARTS):
            feedback.pushWarning(line)
        else:
            feedback.pushConsoleInfo(line)
    return True


def _command() -> list[str]:
    """The program that the user has set; or the one that wrote the plugin; or the one on the PATH."""
    chosen = ProcessingConfig.getSetting(PROGRAM_SETTING)
    if chosen:
        return [chosen]
    if Path(COMMAND[0]).exists():
        return COMMAND
    return [shutil.which("higai") or "higai"]


def _environment() -> dict[str, str]:
    environment = {name: value for name, value in os.environ.items() if not name.upper().startswith(_QGIS_VARIABLES)}
    # Both ends of the pipe use UTF-8, as CP932 lacks characters that a path or a name may have.
    environment.update(HIGAI_LANG=LANGUAGE, HIGAI_PROGRESS="json", PYTHONUTF8="1")
    return environment


def _start(arguments: list[str]) -> subprocess.Popen[str]:
    try:
        return subprocess.Popen(
            [*_command(), *arguments],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            env=_environment(),
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise QgsProcessingException(TEXTS["cannot_start"].format(error=error)) from None


def _follow(process: subprocess.Popen[str], feedback: Any) -> list[str] | None:
    """Show its progress until it ends, and return what else it printed. None if the user cancelled."""
    # Reading blocks, so another thread does it while this one watches for a cancellation.
    lines: queue.Queue[str | None] = queue.Queue()
    listener = threading.Thread(target=_listen, args=(process, lines), daemon=True)
    listener.start()
    progress_bar = _ProgressBar(feedback)
    printed: list[str] = []
    while not feedback.isCanceled():
        try:
            line = lines.get(timeout=_WAIT_S)
        except queue.Empty:
            continue
        if line is None:
            return printed
        if line.startswith(_PROGRESS_START):
            progress_bar.show(json.loads(line))
        else:
            printed.append(line)
    process.kill()
    listener.join()
    return None


def _listen(process: subprocess.Popen[str], lines: queue.Queue[str | None]) -> None:
    """Pass on each line that it prints, and None at the end."""
    assert process.stdout is not None
    for line in process.stdout:
        lines.put(line.rstrip())
    lines.put(None)


class _ProgressBar:
    def __init__(self, feedback: Any) -> None:
        self._feedback = feedback
        self._stage = None

    def show(self, progress: dict[str, Any]) -> None:
        if progress["stage"] != self._stage:
            self._stage = progress["stage"]
            self._feedback.setProgressText(self._stage)
        total = progress["total"]
        percent = 100 * progress["done"] / total if total else 0
        self._feedback.setProgress(percent)
