"""The algorithm that runs an assessment file."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingParameterFile

from .base import HigaiAlgorithm
from .settings import TEXTS


class RunAssessment(HigaiAlgorithm):
    def name(self) -> str:
        return "assessment"

    def displayName(self) -> str:
        return TEXTS["run_assessment"]

    def shortHelpString(self) -> str:
        return TEXTS["assessment_help"]

    def createInstance(self) -> RunAssessment:
        return RunAssessment()

    def initAlgorithm(self, config: Any = None) -> None:
        self.addParameter(QgsProcessingParameterFile("ASSESSMENT", TEXTS["assessment_file"], extension="toml"))
        self.add_outputs()

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, str]:
        assessment = Path(self.parameterAsFile(parameters, "ASSESSMENT", context))
        folder = self.output_folder(parameters, context)
        return self.assess(assessment, folder, parameters, context, feedback)
