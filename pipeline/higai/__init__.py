"""Earthquake damage estimation for Japanese municipalities. docs/api.md lists the public names."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from higai._version import __version__
from higai_layers.errors import InputError

if TYPE_CHECKING:
    from higai import damage, hazard, mesh, risk
    from higai.assessment.definition import Assessment
    from higai.assessment.results import Results, load
    from higai.assessment.runner import run
    from higai_layers.read.raster import Raster

__all__ = [
    "Assessment",
    "InputError",
    "Raster",
    "Results",
    "__version__",
    "damage",
    "hazard",
    "load",
    "mesh",
    "risk",
    "run",
]

# Imported on first use, so that `higai --help` does not wait for GDAL.
_HOMES = {
    "Assessment": "higai.assessment.definition",
    "Raster": "higai_layers.read.raster",
    "Results": "higai.assessment.results",
    "load": "higai.assessment.results",
    "run": "higai.assessment.runner",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    if name in __all__:
        return import_module(f"higai.{name}")
    raise AttributeError(f"module 'higai' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
