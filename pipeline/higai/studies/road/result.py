"""What the road study hands to its report."""

from dataclasses import dataclass

import shapely

from higai.risk.road_closure import RoadCosts
from higai.studies.protocol import StudyResult
from higai.studies.road.sheets import Sheet


@dataclass(frozen=True, kw_only=True)
class RoadResult(StudyResult):
    costs: RoadCosts
    sheets: dict[str, Sheet]
    # In longitude and latitude.
    route: shapely.LineString | None
