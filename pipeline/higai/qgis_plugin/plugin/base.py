"""What the algorithms share: run an assessment file, then load its styled layers."""

from __future__ import annotations

import csv
import json
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingOutputHtml,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFolderDestination,
    QgsVectorLayer,
)

from .program import run_higai

_REPORTS = {"なし / None": None, "日本語": "ja", "English": "en"}


class HigaiAlgorithm(QgsProcessingAlgorithm):
    _folder: Path | None = None

    def add_outputs(self) -> None:
        self.addParameter(QgsProcessingParameterEnum("REPORT", "報告書 / Report", list(_REPORTS), defaultValue=0))
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", "結果のフォルダ / Results folder"))
        self.addOutput(QgsProcessingOutputHtml("HTML", "報告書 / Report"))

    def assess(self, assessment: Path, folder: Path, parameters: Any, context: Any, feedback: Any) -> dict[str, str]:
        if not run_higai(["run", str(assessment), "--out", str(folder)], feedback):
            return {}
        self._folder, outputs = folder, {"OUTPUT": str(folder)}
        language = list(_REPORTS.values())[self.parameterAsEnum(parameters, "REPORT", context)]
        if language and run_higai(["report", str(folder), "--lang", language], feedback):
            outputs["HTML"] = str(folder / "report.html")
        return outputs

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, str]:
        """Runs on the main thread, where layers must be made."""
        if self._folder is None:
            return {}
        with (self._folder / "summary.csv").open(encoding="utf-8-sig", newline="") as summary:
            scenarios = dict.fromkeys(row["scenario"] for row in csv.DictReader(summary))
        for scenario in scenarios:
            path = self._folder / f"{scenario}.gpkg"
            for name in _map_layers(path):
                layer = QgsVectorLayer(f"{path}|layername={name}", f"{scenario}: {name}", "ogr")
                context.temporaryLayerStore().addMapLayer(layer)
                details = QgsProcessingContext.LayerDetails(layer.name(), context.project(), name)
                details.forceName = True
                context.addLayerToLoadOnCompletion(layer.id(), details)
        return {}


def _map_layers(path: Path) -> list[str]:
    with closing(sqlite3.connect(str(path))) as connection:
        contents = json.loads(
            connection.execute("SELECT value FROM provenance WHERE kind = 'result' AND name = 'contents'").fetchone()[0]
        )
    return [*contents["zones"], *["mesh"] * bool(contents["grid"]), *contents["assets"]]
