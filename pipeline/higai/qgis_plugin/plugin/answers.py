"""The values of a model's dialog, written as an assessment file."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException, QgsRasterLayer

from .export import export_features
from .settings import TEXTS

# The first leaves the level to higai.
MESH_CHOICES = [TEXTS["detect"], "1km", "500m", "250m", "125m", "100m", "50m"]
# The measures that higai can convert from intensity.
FROM_INTENSITY = ("si", "pga", "pgv")


class Answers:
    """What the user gave a `RunModel`. The layers picked are copied into `folder`."""

    def __init__(self, algorithm: Any, parameters: Any, context: Any, folder: Path) -> None:
        self._algorithm = algorithm
        self._model = algorithm.model
        self._parameters = parameters
        self._context = context
        self._folder = folder

    def write_assessment(self) -> Path:
        asset_name = self._model["asset_name"]
        lines = _toml_table("scenarios.scenario", self._scenario())
        lines += _toml_table(f"assets.{asset_name}", self._asset())
        zone_features = self._features("ZONES")
        if zone_features:
            lines += _toml_table("zones.zones", self._zones(zone_features))
        path = self._folder / "assessment.toml"
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return path

    def _scenario(self) -> dict[str, Any]:
        entries = {}
        for measure, label in self._model["measures"].items():
            name = measure.upper()
            hazard = self._hazard(name, label)
            if measure in FROM_INTENSITY and self._is_ticked(f"{name}_FROM_INTENSITY"):
                entries["intensity"] = hazard
                entries[measure] = {"from": "intensity"}
            else:
                entries[measure] = hazard
        return entries

    def _hazard(self, name: str, label: str) -> dict[str, Any]:
        layer = self._algorithm.parameterAsLayer(self._parameters, name, self._context)
        value = self._text(f"{name}_VALUE")
        has_layer = layer is not None
        if has_layer == bool(value):
            raise QgsProcessingException(TEXTS["layer_or_value"].format(measure=label))
        if value:
            return {"value": value}
        column = self._text(f"{name}_COLUMN")
        if isinstance(layer, QgsRasterLayer):
            return _raster_keys(layer, column)
        keys = {"path": self._export(layer, name.lower()), "column": column}
        mesh_choice = self._algorithm.parameterAsEnum(self._parameters, "MESH", self._context)
        if mesh_choice and not layer.isSpatial():
            keys["mesh"] = MESH_CHOICES[mesh_choice]
        return _without_blanks(keys)

    def _asset(self) -> dict[str, Any]:
        fields = self._model["fields"]
        columns = {field: self._text(field.upper()) for field in fields}
        constants = {field: self._text(f"{field.upper()}_VALUE") for field in fields}
        mappings = {field: self._mapping(f"{field.upper()}_MAP") for field in fields}
        return {
            "model": self._model["name"],
            "path": self._export(self._features("ASSETS"), "assets"),
            "columns": _without_blanks(columns),
            "constants": _without_blanks(constants),
            "values": _without_blanks(mappings),
            "unknown": "skip" if self._is_ticked("SKIP") else "error",
            "corrected": self._model["correctable"] and self._is_ticked("CORRECTED"),
        }

    def _zones(self, features: Any) -> dict[str, Any]:
        keys = {
            "path": self._export(features, "zones"),
            "code": self._text("ZONE_CODE"),
            "name": self._text("ZONE_NAME"),
        }
        return _without_blanks(keys)

    def _text(self, name: str) -> str:
        return self._algorithm.parameterAsString(self._parameters, name, self._context).strip()

    def _is_ticked(self, name: str) -> bool:
        return self._algorithm.parameterAsBool(self._parameters, name, self._context)

    def _features(self, name: str) -> Any:
        return self._algorithm.parameterAsSource(self._parameters, name, self._context)

    def _mapping(self, name: str) -> dict[str, str]:
        """From the user's values to the model's. QGIS gives the two columns as one list, row after row."""
        cells = self._algorithm.parameterAsMatrix(self._parameters, name, self._context)
        texts = [str(cell or "") for cell in cells]
        rows = zip(texts[::2], texts[1::2])  # noqa: B905 - QGIS may have Python 3.9
        return {theirs: ours for theirs, ours in rows if ours}

    def _export(self, features: Any, file_stem: str) -> str:
        """The copy's path from the assessment file."""
        return export_features(features, self._folder / file_stem, self._context).name


def _raster_keys(layer: QgsRasterLayer, band: str) -> dict[str, Any]:
    crs = layer.crs()
    keys = {
        "path": layer.source(),
        "crs": crs.authid() or crs.toWkt(),
        "band": int(band) if band.isdecimal() else band,
    }
    return _without_blanks(keys)


def _without_blanks(keys: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value}


def _toml_table(name: str, keys: dict[str, Any]) -> list[str]:
    lines = [f"{key} = {_toml_value(value)}" for key, value in keys.items()]
    return [f"[{name}]", *lines]


def _toml_value(value: Any) -> str:
    """All but a table is written as in JSON."""
    if not isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False)
    entries = [f"{_toml_value(key)} = {_toml_value(entry)}" for key, entry in value.items()]
    return "{ " + ", ".join(entries) + " }"
