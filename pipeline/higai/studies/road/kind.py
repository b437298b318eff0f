"""The road study, as the runner sees it."""

from higai.studies.protocol import StudyKind
from higai.studies.road.compute import compute
from higai.studies.road.report import report
from higai.studies.road.spec import RoadSpec
from higai_layers.messages import phrase

KIND = StudyKind(phrase("Risk of road closure by slope failures"), RoadSpec, compute, report)
