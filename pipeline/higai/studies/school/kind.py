"""The school study, as the runner sees it."""

from higai.studies.protocol import StudyKind
from higai.studies.school.compute import compute
from higai.studies.school.report import report
from higai.studies.school.spec import SchoolSpec
from higai_layers.messages import phrase

KIND = StudyKind(phrase("Seismic retrofit of school buildings"), SchoolSpec, compute, report)
