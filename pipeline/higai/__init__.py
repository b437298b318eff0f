"""Earthquake damage estimation for Japanese municipalities. docs/api.md lists the public names."""

from typing import TYPE_CHECKING

from higai._exports import on_first_use
from higai._version import __version__
from higai_layers.errors import InputError

if TYPE_CHECKING:
    from higai import damage, hazard, mesh, risk
    from higai.assessment.definition import Assessment
    from higai.assessment.run import run
    from higai.results.stored import Results, load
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

_HOMES = {
    "Assessment": "higai.assessment.definition",
    "Raster": "higai_layers.read.raster",
    "Results": "higai.results.stored",
    "load": "higai.results.stored",
    "run": "higai.assessment.run",
}
__getattr__, __dir__ = on_first_use(__name__, __all__, _HOMES)
