"""Earthquake damage estimation for Japanese municipalities. docs/api.md lists the public names."""

from typing import TYPE_CHECKING

from higai._exports import on_first_use
from higai._version import __version__
from higai_layers.errors import InputError

if TYPE_CHECKING:
    from higai import damage, hazard, mesh, risk
    from higai.api.assessments import Assessment, run
    from higai.api.results import Results, load
    from higai_layers.read.cells.raster import Raster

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

_HOMES = {
    "Assessment": "higai.api.assessments",
    "Raster": "higai_layers.read.cells.raster",
    "Results": "higai.api.results",
    "load": "higai.api.results",
    "run": "higai.api.assessments",
}
__getattr__, __dir__ = on_first_use(__name__, __all__, _HOMES)
