"""Whole studies, from Python."""

from os import PathLike
from typing import Any

from higai.studies.runner import run


def run_study(
    study: str | PathLike[str], out: str | PathLike[str] | None = None, *, lang: str = "en", workers: int = 1
) -> dict[str, Any]:
    """Run a study file and return its tables and layers by name, as frames. With `out`, also write the files."""
    return run(study, out, lang, workers).frames()
