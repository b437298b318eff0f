"""The view of every consequence, in the order of the report."""

from higai.present.consequences.outage import OutageView
from higai.present.consequences.ranges import RangesView
from higai.present.consequences.view import ConsequenceView, ZoneMap
from higai.results.manifest import Manifest

VIEWS: tuple[ConsequenceView, ...] = (RangesView(), OutageView())


def asset_column_headings() -> dict[str, str]:
    """All that a consequence may put beside an asset's damage."""
    headings: dict[str, str] = {}
    for view in VIEWS:
        headings.update(view.asset_columns)
    return headings


def zone_maps(manifest: Manifest) -> list[ZoneMap]:
    maps = []
    for view in VIEWS:
        maps += view.zone_maps(manifest)
    return maps
