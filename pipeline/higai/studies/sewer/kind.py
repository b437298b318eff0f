"""The sewer study, as the runner sees it."""

from higai.studies.protocol import StudyKind
from higai.studies.sewer.compute import compute
from higai.studies.sewer.report import report
from higai.studies.sewer.spec import SewerSpec
from higai_layers.messages import phrase

KIND = StudyKind(phrase("Seismic risk of sewers"), SewerSpec, compute, report)
