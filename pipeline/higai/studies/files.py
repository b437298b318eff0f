"""The files of a study: a CSV file for each table, the report and, if it has layers, a GeoPackage."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from higai.language import Language, both
from higai.present.document import Document, Section
from higai.present.geopackage import MapTable, QgisProject, write_styled_geopackage
from higai.present.notices import input_table, made_by, notice_report_table, synthetic_warning
from higai.present.reconciliation import reconciliation_part
from higai.present.report_files import write_report_files
from higai.results.provenance import RunStamp
from higai.results.reconciliation import RECONCILIATION
from higai.studies.protocol import StudyKind, StudyResult, StudySpec
from higai_layers.messages import phrase
from higai_layers.overlay.shapes import extent_of, in_lonlat
from higai_layers.read.table import table_from_frame
from higai_layers.write.geopackage import GEOMETRY, storable
from higai_layers.write.qgis_project import Entry, Group
from higai_layers.write.text import csv_bytes

GEOPACKAGE_FILE = "study.gpkg"


@dataclass(frozen=True)
class FinishedStudy:
    """The result's tables include "reconciliation", "notices" and "provenance"."""

    kind: StudyKind[Any, Any]
    spec: StudySpec
    result: StudyResult
    stamp: RunStamp

    def title(self, t: Language) -> str:
        return self.spec.title or t.render(self.kind.title)


def study_files(study: FinishedStudy, scratch: Path, t: Language) -> dict[str, bytes]:
    """Each file's bytes, by name. `scratch` is an empty folder for the writers that need one."""
    files = {f"{name}.csv": csv_bytes(frame) for name, frame in study.result.tables.items()}
    write_report_files(_document(study, t), scratch, t)
    if study.result.layers:
        _write_geopackage(scratch / GEOPACKAGE_FILE, study, t)
    for path in sorted(scratch.iterdir()):
        files[path.name] = path.read_bytes()
    return files


def _document(study: FinishedStudy, t: Language) -> Document:
    part = study.kind.report(study.spec, study.result, t)
    reconciled = reconciliation_part(study.result.tables[RECONCILIATION], t)
    notices = notice_report_table(study.result.tables["notices"], t)
    inputs = input_table(study.result.tables["provenance"], t)
    record = Section(t("Notices and inputs"), [table for table in (notices, inputs) if table.rows])

    document = Document(study.title(t), made_by(study.stamp, t))
    if study.spec.synthetic:
        document.warnings.append(synthetic_warning(t))
    document.sections = [section for section in (*part.sections, *reconciled.sections, record) if section.blocks]
    document.sheets = [*part.sheets, *reconciled.sheets, (notices.caption, notices)]
    return document


def _write_geopackage(path: Path, study: FinishedStudy, t: Language) -> None:
    plain_tables = {name: _storable_table(frame) for name, frame in study.result.tables.items()}
    maps = {}
    for name, layer in study.result.layers.items():
        attributes = plain_tables.pop(name)
        maps[name] = MapTable(attributes.append_column(GEOMETRY, layer.geometry), layer.crs)
    project = _qgis_project(study, list(plain_tables), t)
    write_styled_geopackage(path, maps, plain_tables, project)


def _storable_table(frame: pd.DataFrame) -> pa.Table:
    data = table_from_frame(frame.reset_index(drop=True), label="").data
    return pa.table([storable(column) for column in data.columns], names=data.column_names)


def _qgis_project(study: FinishedStudy, table_names: list[str], t: Language) -> QgisProject:
    title = study.title(t)
    if study.spec.synthetic:
        title = f"{title} ({both(phrase('synthetic data'))})"
    layers = list(study.result.layers.values())
    styles = [layer.style for layer in layers]
    groups = [
        Group(both(phrase("Maps")), [Entry.of(style, visible=True) for style in styles]),
        Group(both(phrase("Tables")), [Entry(name, name) for name in table_names], visible=False),
    ]
    first = layers[0]
    extent = extent_of(in_lonlat(first.geometry, first.crs))
    return QgisProject(title, styles, groups, extent)
