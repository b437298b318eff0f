"""Risk of road closure by slope failures, after JICA's study of the Narayangharh–Mugling highway."""

from higai.studies.road.kind import KIND
from higai.studies.road.spec import RoadSpec

__all__ = ["KIND", "RoadSpec"]
