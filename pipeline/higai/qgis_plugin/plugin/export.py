"""Copies features out of QGIS, so that selections, filters, joins and unsaved layers all count."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsVectorFileWriter,
    QgsWkbTypes,
)

from .settings import TEXTS


def export_features(source: Any, path: Path, context: Any) -> Path:
    """As GeoPackage, or as CSV if there is no geometry. Returns `path` with that suffix."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.fileEncoding = "UTF-8"
    if source.wkbType() == QgsWkbTypes.Type.NoGeometry:
        path = path.with_suffix(".csv")
        geometry_type = QgsWkbTypes.Type.NoGeometry
        options.driverName = "CSV"
    else:
        path = path.with_suffix(".gpkg")
        geometry_type = QgsWkbTypes.Type.Unknown
        options.driverName = "GPKG"
        # The user's own `fid` column may repeat.
        options.layerOptions = ["FID=higai_fid", "SPATIAL_INDEX=NO"]
    writer = QgsVectorFileWriter.create(
        str(path), source.fields(), geometry_type, source.sourceCrs(), context.transformContext(), options
    )
    is_open = writer.hasError() == QgsVectorFileWriter.WriterError.NoError
    if not is_open or not writer.addFeatures(_all_features(source)):
        message = TEXTS["cannot_copy"].format(layer=source.sourceName(), path=path, error=writer.errorMessage())
        raise QgsProcessingException(message)
    # The writer has no other way to close its file.
    del writer
    return path


def _all_features(source: Any) -> Any:
    request = QgsFeatureRequest()
    if isinstance(source, QgsProcessingFeatureSource):
        # higai repairs and reports invalid geometry, so Processing must not drop it first.
        return source.getFeatures(request, QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks)
    return source.getFeatures(request)
