"""The exact overlay: any layer becomes one table of pieces."""

from higai_layers.overlay.pieces import Pieces, overlay
from higai_layers.overlay.shapes import Shapes
from higai_layers.overlay.zones import ZoneIndex

__all__ = ["Pieces", "Shapes", "ZoneIndex", "overlay"]
