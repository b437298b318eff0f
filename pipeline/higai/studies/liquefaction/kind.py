"""The liquefaction study, as the runner sees it."""

from higai.studies.liquefaction.compute import compute
from higai.studies.liquefaction.report import report
from higai.studies.liquefaction.spec import LiquefactionSpec
from higai.studies.protocol import StudyKind
from higai_layers.messages import phrase

KIND = StudyKind(phrase("Liquefaction risk"), LiquefactionSpec, compute, report)
