"""Seismic risk of sewers, after Tsunei: capacity, fragility, event tree, loss functions and risk curves."""

from higai.studies.sewer.kind import KIND
from higai.studies.sewer.spec import SewerSpec

__all__ = ["KIND", "SewerSpec"]
