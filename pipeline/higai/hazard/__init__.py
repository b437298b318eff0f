"""Ground motion and liquefaction, as functions of arrays."""

from higai.hazard.conversions import convert
from higai.hazard.intensity import intensity_class

__all__ = ["convert", "intensity_class"]
