"""The algorithms that run one model on layers picked in the dialog, by writing an assessment file for them."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameterMatrix,
    QgsProcessingParameterString,
)

from .answers import FROM_INTENSITY, MESH_CHOICES, Answers
from .base import HigaiAlgorithm
from .settings import LAYER_NAMES, TEXTS

_LAYER_TYPES = {
    "point": QgsProcessing.SourceType.TypeVectorPoint,
    "line": QgsProcessing.SourceType.TypeVectorLine,
    "polygon": QgsProcessing.SourceType.TypeVectorPolygon,
}


class RunModel(HigaiAlgorithm):
    def __init__(self, model: dict[str, Any]) -> None:
        """`model` is one of those in settings.json."""
        super().__init__()
        self.model = model

    def name(self) -> str:
        return self.model["name"].replace(".", "_")

    def displayName(self) -> str:
        return f"{self.model['title']} ({self.model['name']})"

    def shortHelpString(self) -> str:
        lines = [self.model["help"], TEXTS["model_help"]]
        for field in self.model["fields"].values():
            lines.append(f"{field['label']}: {field['allowed']}")
        return "\n".join(lines)

    def createInstance(self) -> RunModel:
        return RunModel(self.model)

    def initAlgorithm(self, config: Any = None) -> None:
        layer_types = [_LAYER_TYPES[geometry] for geometry in self.model["geometry"]]
        self.addParameter(QgsProcessingParameterFeatureSource("ASSETS", TEXTS["assets"], layer_types))
        for key, field in self.model["fields"].items():
            self._ask_for_field(key, field["label"])
        for measure, label in self.model["measures"].items():
            self._ask_for_measure(measure, label)
        self.addParameter(QgsProcessingParameterEnum("MESH", TEXTS["mesh_level"], MESH_CHOICES, defaultValue=0))
        self._ask_for_zones()
        self.addParameter(_check_box("SKIP", TEXTS["skip_unknown"]))
        if self.model["correctable"]:
            self._add_advanced(_check_box("CORRECTED", TEXTS["corrected"]))
        self.add_outputs()

    def _ask_for_field(self, key: str, label: str) -> None:
        name = key.upper()
        self.addParameter(_column_choice(name, _about(label, "column"), layer="ASSETS"))
        self.addParameter(_text_box(f"{name}_VALUE", _about(label, "one_value")))
        mapping = QgsProcessingParameterMatrix(
            f"{name}_MAP",
            _about(label, "mapping"),
            numberRows=0,
            hasFixedNumberRows=False,
            headers=[TEXTS["your_value"], TEXTS["model_value"]],
            optional=True,
        )
        self._add_advanced(mapping)

    def _ask_for_measure(self, measure: str, label: str) -> None:
        name = measure.upper()
        self.addParameter(QgsProcessingParameterMapLayer(name, _about(label, "hazard_layer"), optional=True))
        self.addParameter(_text_box(f"{name}_COLUMN", _about(label, "column_or_band")))
        self.addParameter(_text_box(f"{name}_VALUE", _about(label, "one_value")))
        if measure in FROM_INTENSITY:
            self._add_advanced(_check_box(f"{name}_FROM_INTENSITY", _about(label, "as_intensity")))

    def _ask_for_zones(self) -> None:
        polygons = [_LAYER_TYPES["polygon"]]
        self.addParameter(QgsProcessingParameterFeatureSource("ZONES", TEXTS["zones"], polygons, optional=True))
        self.addParameter(_column_choice("ZONE_CODE", TEXTS["zone_code"], layer="ZONES"))
        self.addParameter(_column_choice("ZONE_NAME", TEXTS["zone_name"], layer="ZONES"))

    def _add_advanced(self, parameter: Any) -> None:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        self.addParameter(parameter)

    def shown_names(self) -> dict[str, str]:
        return {**LAYER_NAMES, self.model["asset_name"]: self.model["layer_name"]}

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, str]:
        folder = self.output_folder(parameters, context)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            # Kept beside the results, so that the run can be audited and repeated.
            inputs = Path(tempfile.mkdtemp(prefix="inputs-", dir=folder))
            assessment = Answers(self, parameters, context, inputs).write_assessment()
        except OSError:
            raise QgsProcessingException(TEXTS["cannot_write"].format(folder=folder)) from None
        return self.assess(assessment, folder, parameters, context, feedback)


def _about(subject: str, text_key: str) -> str:
    """The label of one of several questions on a field or measure."""
    return f"{subject}: {TEXTS[text_key]}"


def _column_choice(name: str, label: str, *, layer: str) -> QgsProcessingParameterField:
    return QgsProcessingParameterField(name, label, parentLayerParameterName=layer, optional=True)


def _text_box(name: str, label: str) -> QgsProcessingParameterString:
    return QgsProcessingParameterString(name, label, optional=True)


def _check_box(name: str, label: str) -> QgsProcessingParameterBoolean:
    return QgsProcessingParameterBoolean(name, label, defaultValue=False)
