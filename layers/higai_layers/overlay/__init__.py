"""The exact overlay: any layer becomes one table of pieces.

`shapes` sorts a batch by dimension. `points`, `lines` (on `vertices`) and `polygons` (on `rings`) each cut their kind
into `parts`, which `pieces` joins. `zones` answers their questions about a zone layer, from its `borders` on a
`lattice`, and their `crossings` with lines. `spread` makes pieces for rows that have only a zone's code. `runs`
keeps the pieces that are made at once within memory.
"""

from higai_layers.overlay.pieces import Pieces, overlay, overlay_in_runs, overlay_within
from higai_layers.overlay.shapes import Shapes
from higai_layers.overlay.zones import ZoneIndex

__all__ = ["Pieces", "Shapes", "ZoneIndex", "overlay", "overlay_in_runs", "overlay_within"]
