"""The algorithms that run one model on layers picked in the dialog, by writing an assessment file for them."""

from __future__ import annotations

import json
import tempfile
from pathlib import Path
from typing import Any

from qgis import core

from .base import HigaiAlgorithm

_GEOMETRY = {
    "point": core.QgsProcessing.TypeVectorPoint,
    "line": core.QgsProcessing.TypeVectorLine,
    "polygon": core.QgsProcessing.TypeVectorPolygon,
}
_MESHES = ["自動 / Detect", "1km", "500m", "250m", "125m", "100m", "50m"]
_FROM_INTENSITY = ("si", "pga", "pgv")


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_toml(key)} = {_toml(each)}" for key, each in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)


def _export(source: Any, path: Path, context: Any) -> str:
    """Copy features out of QGIS, so that selections, filters, joins and unsaved layers all count."""
    spatial = source.wkbType() != core.QgsWkbTypes.NoGeometry
    path = path.with_suffix(".gpkg" if spatial else ".csv")
    options = core.QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.fileEncoding = "GPKG" if spatial else "CSV", "UTF-8"
    # The user's own `fid` column may repeat.
    options.layerOptions = ["FID=higai_fid", "SPATIAL_INDEX=NO"] if spatial else []
    kind = core.QgsWkbTypes.Unknown if spatial else core.QgsWkbTypes.NoGeometry
    writer = core.QgsVectorFileWriter.create(
        str(path), source.fields(), kind, source.sourceCrs(), context.transformContext(), options
    )
    # higai repairs and reports invalid geometry, so Processing must not drop it first.
    unchecked = [core.QgsProcessingFeatureSource.FlagSkipGeometryValidityChecks] * isinstance(
        source, core.QgsProcessingFeatureSource
    )
    if writer.hasError() or not writer.addFeatures(source.getFeatures(core.QgsFeatureRequest(), *unchecked)):
        raise core.QgsProcessingException(
            f"{source.sourceName()} could not be copied to {path}: {writer.errorMessage()}"
        )
    del writer
    return path.name


class RunModel(HigaiAlgorithm):
    def __init__(self, model: dict[str, Any]) -> None:
        super().__init__()
        self.model = model

    def name(self) -> str:
        return self.model["name"].replace(".", "_")

    def displayName(self) -> str:
        return f"{self.model['title']} ({self.model['name']})"

    def shortHelpString(self) -> str:
        fields = "".join(f"\n{key}: {field['allowed']}" for key, field in self.model["fields"].items())
        return f"{self.model['help']}\nGive each hazard as a layer or as one value; likewise each attribute.{fields}"

    def createInstance(self) -> RunModel:
        return RunModel(self.model)

    def _add(self, parameter: Any, advanced: bool = False) -> None:
        if advanced:
            parameter.setFlags(parameter.flags() | core.QgsProcessingParameterDefinition.FlagAdvanced)
        self.addParameter(parameter)

    def initAlgorithm(self, config: Any = None) -> None:
        kinds = [_GEOMETRY[kind] for kind in self.model["geometry"]]
        self._add(core.QgsProcessingParameterFeatureSource("ASSETS", "対象施設 / Assets", kinds))
        for key, field in self.model["fields"].items():
            name, label = key.upper(), field["label"]
            self._add(core.QgsProcessingParameterField(name, f"{label}: 列 / column", None, "ASSETS", optional=True))
            self._add(
                core.QgsProcessingParameterString(f"{name}_VALUE", f"{label}: 一律の値 / or one value", optional=True)
            )
            headers = ["データの値 / Yours", "モデルの値 / The model's"]
            self._add(
                core.QgsProcessingParameterMatrix(
                    f"{name}_MAP", f"{label}: 読み替え / mapping", 0, False, headers, optional=True
                ),
                True,
            )
        for measure, label in self.model["measures"].items():
            name = measure.upper()
            self._add(
                core.QgsProcessingParameterMapLayer(
                    name, f"{label}: ラスタ・メッシュ / raster or mesh layer", optional=True
                )
            )
            self._add(
                core.QgsProcessingParameterString(
                    f"{name}_COLUMN", f"{label}: 列名・バンド / column or band", optional=True
                )
            )
            self._add(
                core.QgsProcessingParameterString(f"{name}_VALUE", f"{label}: 一律の値 / or one value", optional=True)
            )
            if measure in _FROM_INTENSITY:
                self._add(
                    core.QgsProcessingParameterBoolean(
                        f"{name}_FROM_INTENSITY", f"{label}: 震度から換算 / given as intensity", False
                    ),
                    True,
                )
        self._add(
            core.QgsProcessingParameterEnum(
                "MESH", "メッシュコードの区画 / Level of mesh codes", _MESHES, defaultValue=0
            )
        )
        self._add(
            core.QgsProcessingParameterFeatureSource("ZONES", "区域 / Zones", [_GEOMETRY["polygon"]], optional=True)
        )
        self._add(core.QgsProcessingParameterField("ZONE_CODE", "区域コード / Zone code", None, "ZONES", optional=True))
        self._add(core.QgsProcessingParameterField("ZONE_NAME", "区域名 / Zone name", None, "ZONES", optional=True))
        self._add(core.QgsProcessingParameterBoolean("SKIP", "不明な値は評価対象外にする / Skip unknown values", False))
        if self.model["correctable"]:
            self._add(core.QgsProcessingParameterBoolean("CORRECTED", "補正式を使う / Corrected form", False), True)
        self.add_outputs()

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, str]:
        folder = Path(self.parameterAsString(parameters, "OUTPUT", context))
        folder.mkdir(parents=True, exist_ok=True)
        # Kept beside the results, so that the run can be audited and repeated.
        inputs = Path(tempfile.mkdtemp(prefix="inputs-", dir=folder))
        dialog = _Dialog(self, parameters, context, inputs)
        tables = {
            "scenarios.scenario": dialog.scenario(),
            f"assets.{self.model['name'].split('.')[-1]}": dialog.asset(),
        }
        if zones := self.parameterAsSource(parameters, "ZONES", context):
            keys = {
                "path": _export(zones, inputs / "zones", context),
                "code": dialog.text("ZONE_CODE"),
                "name": dialog.text("ZONE_NAME"),
            }
            tables["zones.zones"] = {key: value for key, value in keys.items() if value}
        lines = [
            line
            for name, keys in tables.items()
            for line in (f"[{name}]", *(f"{key} = {_toml(value)}" for key, value in keys.items()))
        ]
        (inputs / "assessment.toml").write_text("\n".join(lines) + "\n", encoding="utf-8")
        return self.assess(inputs / "assessment.toml", folder, parameters, context, feedback)


class _Dialog:
    """The dialog's values as entries of an assessment file."""

    def __init__(self, algorithm: RunModel, parameters: Any, context: Any, inputs: Path) -> None:
        self.algorithm, self.parameters, self.context, self.inputs = algorithm, parameters, context, inputs

    def _get(self, kind: str, name: str) -> Any:
        return getattr(self.algorithm, f"parameterAs{kind}")(self.parameters, name, self.context)

    def text(self, name: str) -> str:
        return self._get("String", name).strip()

    def asset(self) -> dict[str, Any]:
        model = self.algorithm.model
        path = _export(self._get("Source", "ASSETS"), self.inputs / "assets", self.context)
        keys = {"model": model["name"], "path": path, "columns": {}, "constants": {}, "values": {}}
        keys.update(
            unknown="skip" if self._get("Bool", "SKIP") else "error",
            corrected=model["correctable"] and self._get("Bool", "CORRECTED"),
        )
        for field in model["fields"]:
            name = field.upper()
            pairs = [str(cell or "") for cell in self._get("Matrix", f"{name}_MAP")]
            mapping = {theirs: ours for theirs, ours in zip(pairs[::2], pairs[1::2]) if ours}  # noqa: B905 - QGIS may have Python 3.9
            for table, value in (
                ("columns", self.text(name)),
                ("constants", self.text(f"{name}_VALUE")),
                ("values", mapping),
            ):
                if value:
                    keys[table][field] = value
        return keys

    def scenario(self) -> dict[str, Any]:
        entries = {}
        for measure, label in self.algorithm.model["measures"].items():
            name = measure.upper()
            layer, value = self._get("Layer", name), self.text(f"{name}_VALUE")
            if (layer is None) == (not value):
                raise core.QgsProcessingException(f"{label}: give either a layer or one value.")
            entry = {"value": value} if value else self._hazard_layer(layer, name)
            if measure in _FROM_INTENSITY and self._get("Bool", f"{name}_FROM_INTENSITY"):
                entries["intensity"], entry = entry, {"from": "intensity"}
            entries[measure] = entry
        return entries

    def _hazard_layer(self, layer: Any, name: str) -> dict[str, Any]:
        column, mesh = self.text(f"{name}_COLUMN"), self._get("Enum", "MESH")
        if isinstance(layer, core.QgsRasterLayer):
            keys = {
                "path": layer.source(),
                "crs": layer.crs().authid() or layer.crs().toWkt(),
                "band": int(column) if column.isdecimal() else column,
            }
        else:
            path = _export(layer, self.inputs / name.lower(), self.context)
            keys = {"path": path, "column": column, "mesh": _MESHES[mesh] if mesh and not layer.isSpatial() else None}
        return {key: value for key, value in keys.items() if value}
