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
from .settings import LAYER_NAMES, TEXTS

# The choices of report, with their language codes.
_REPORT_LANGUAGES = {TEXTS["no_report"]: None, "日本語": "ja", TEXTS["english"]: "en"}


class HigaiAlgorithm(QgsProcessingAlgorithm):
    # Set once a run has finished.
    _results: Path | None = None

    def add_outputs(self) -> None:
        choices = list(_REPORT_LANGUAGES)
        self.addParameter(QgsProcessingParameterEnum("REPORT", TEXTS["report"], choices, defaultValue=0))
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", TEXTS["results_folder"]))
        self.addOutput(QgsProcessingOutputHtml("HTML", TEXTS["report"]))

    def output_folder(self, parameters: Any, context: Any) -> Path:
        return Path(self.parameterAsString(parameters, "OUTPUT", context))

    def shown_names(self) -> dict[str, str]:
        """For QGIS's list of layers, by the name in the results. The user's own names stay as they are."""
        return {"mesh": LAYER_NAMES["mesh"]}

    def assess(self, assessment: Path, folder: Path, parameters: Any, context: Any, feedback: Any) -> dict[str, str]:
        """Run the file, and write the report if one is asked for. There are no outputs if the user cancels."""
        finished = run_higai(["run", str(assessment), "--out", str(folder)], feedback)
        if not finished:
            return {}
        self._results = folder
        outputs = {"OUTPUT": str(folder)}
        choice = self.parameterAsEnum(parameters, "REPORT", context)
        language = list(_REPORT_LANGUAGES.values())[choice]
        if language is None:
            return outputs
        finished = run_higai(["report", str(folder), "--lang", language], feedback)
        if finished:
            outputs["HTML"] = str(folder / "report.html")
        return outputs

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, str]:
        """Runs on the main thread, where layers must be made."""
        if self._results is None:
            return {}
        shown = self.shown_names()
        for scenario in _scenario_names(self._results):
            path = self._results / f"{scenario}.gpkg"
            for name in _map_layer_names(path):
                title = f"{shown.get(scenario, scenario)}: {shown.get(name, name)}"
                layer = QgsVectorLayer(f"{path}|layername={name}", title, "ogr")
                _load_on_completion(layer, name, context)
        return {}


def _scenario_names(folder: Path) -> list[str]:
    with (folder / "summary.csv").open(encoding="utf-8-sig", newline="") as summary:
        names = [row["scenario"] for row in csv.DictReader(summary)]
    return list(dict.fromkeys(names))


def _map_layer_names(path: Path) -> list[str]:
    query = "SELECT value FROM provenance WHERE kind = 'result' AND name = 'contents'"
    with closing(sqlite3.connect(str(path))) as connection:
        row = connection.execute(query).fetchone()
    manifest = json.loads(row[0])
    names = list(manifest["zones"])
    if manifest["grid"]:
        names.append("mesh")
    names.extend(manifest["assets"])
    return names


def _load_on_completion(layer: QgsVectorLayer, output_name: str, context: Any) -> None:
    context.temporaryLayerStore().addMapLayer(layer)
    details = QgsProcessingContext.LayerDetails(layer.name(), context.project(), output_name)
    details.forceName = True
    context.addLayerToLoadOnCompletion(layer.id(), details)
