"""higai in QGIS's Processing toolbox."""

from .provider import classFactory

__all__ = ["classFactory"]
