"""The algorithm that runs an assessment file."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingParameterFile

from .base import HigaiAlgorithm


class RunAssessment(HigaiAlgorithm):
    def name(self) -> str:
        return "assessment"

    def displayName(self) -> str:
        return "評価ファイルを実行 / Run an assessment file"

    def shortHelpString(self) -> str:
        return "Runs every scenario of an assessment file, and loads the styled results."

    def createInstance(self) -> RunAssessment:
        return RunAssessment()

    def initAlgorithm(self, config: Any = None) -> None:
        self.addParameter(QgsProcessingParameterFile("ASSESSMENT", "評価ファイル / Assessment file", extension="toml"))
        self.add_outputs()

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, str]:
        assessment = Path(self.parameterAsFile(parameters, "ASSESSMENT", context))
        return self.assess(
            assessment, Path(self.parameterAsString(parameters, "OUTPUT", context)), parameters, context, feedback
        )
