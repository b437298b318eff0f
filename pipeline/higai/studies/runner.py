"""A study from its file to its folder of results."""

from importlib import import_module
from os import PathLike
from pathlib import Path

import pandas as pd
import pyarrow as pa

from higai._arguments import within
from higai.inputs.toml_file import parse_toml
from higai.language import Language, both
from higai.present import notices
from higai.present.document import Document, Section
from higai.present.report_files import write_report_files
from higai.results.manifest import FileManifest
from higai.results.notices import note_synthetic, notice_table
from higai.results.provenance import ProvenanceRow, RunStamp, input_rows, provenance_table
from higai.results.publishing import publish_listed
from higai.schema import validate
from higai.studies.study import Context, StudyResult, StudySpec
from higai_layers.errors import InputError, suggest
from higai_layers.messages import phrase
from higai_layers.overlay.shapes import extent_of, in_lonlat
from higai_layers.read.source import ReadContext
from higai_layers.read.table import table_from_frame
from higai_layers.read.text import read_text
from higai_layers.write.geopackage import GEOMETRY, storable, write_attributes, write_table
from higai_layers.write.qgis_project import Entry, Group, write_project, write_styles
from higai_layers.write.text import csv_bytes

# Each kind's module has a `Spec`, a `TITLE` in both languages, and `study(spec, context)`.
KINDS = ("sewer", "liquefaction", "school", "road")
_PACKAGE = "study.gpkg"


def run(study: str | PathLike[str], out: str | PathLike[str] | None, lang: str, workers: int) -> StudyResult:
    path, t = Path(study), Language(lang)
    text = read_text(path)
    content = parse_toml(text, path.name)
    kind = str(content.get("kind", ""))
    if kind not in KINDS:
        raise InputError(f"{path.name}, kind: {kind!r} is not a kind of study. {suggest(kind, KINDS)}")
    module = import_module(f"higai.studies.{kind}")
    spec = validate(module.Spec, content, path.name)
    with ReadContext() as reading:
        context = Context(path.parent, path.name, reading, int(within("workers", workers, 1)))
        if spec.synthetic:
            note_synthetic("study", reading.notices)
        findings: StudyResult = module.study(spec, context)
        stamp = RunStamp.new()
        records = [ProvenanceRow("study", path.name, text), *input_rows(reading.files, path.parent)]
        records += [ProvenanceRow("coefficients", name, data) for name, data in context.coefficients.items()]
        findings.tables["notices"] = notice_table(reading.notices).to_pandas()
        findings.tables["provenance"] = provenance_table(
            stamp, records, FileManifest(kind=kind, file=_PACKAGE)
        ).to_pandas()
        if out is not None:
            title = spec.title or t(*module.TITLE)
            contents = {f"{name}.csv": csv_bytes(frame) for name, frame in findings.tables.items()}
            contents.update(_other_files(reading.scratch_folder(), findings, spec, stamp, title, t))
            publish_listed(Path(out), "risk", contents, [path, *reading.files])
    return findings


def _other_files(
    scratch: Path, findings: StudyResult, spec: StudySpec, stamp: RunStamp, title: str, t: Language
) -> dict[str, bytes]:
    provenance = findings.tables["provenance"]
    sections, sheets = findings.report(t)
    remarks, inputs = notices.notice_table(findings.tables["notices"], t), notices.input_table(provenance, t)
    sections.append(Section(t("Notices and inputs"), [table for table in (remarks, inputs) if table.rows]))
    warnings = [notices.synthetic_warning(t)] * spec.synthetic
    document = Document(
        title,
        notices.made_by(stamp, t),
        warnings,
        [each for each in sections if each.blocks],
        [*sheets, (remarks.caption, remarks)],
    )
    write_report_files(document, scratch, t)
    if findings.layers:
        _write_package(scratch / _PACKAGE, findings, title + f" ({both(phrase('synthetic data'))})" * spec.synthetic)
    return {path.name: path.read_bytes() for path in sorted(scratch.iterdir())}


def _arrow(frame: pd.DataFrame) -> pa.Table:
    data = table_from_frame(frame.reset_index(drop=True), "").data
    return pa.table([storable(column) for column in data.columns], names=data.column_names)


def _write_package(path: Path, findings: StudyResult, title: str) -> None:
    for name, layer in findings.layers.items():
        write_table(path, name, _arrow(findings.tables[name]).append_column(GEOMETRY, layer.geometry), layer.crs)
    plain = {name: _arrow(frame) for name, frame in findings.tables.items() if name not in findings.layers}
    write_attributes(path, plain)
    write_styles(path, [style for layer in findings.layers.values() for style in layer.styles])
    entries = [
        Entry.of(style, not number) for layer in findings.layers.values() for number, style in enumerate(layer.styles)
    ]
    groups = [
        Group(both(phrase("Maps")), entries),
        Group(both(phrase("Tables")), [Entry(name, name) for name in plain], False),
    ]
    first = next(iter(findings.layers.values()))
    write_project(path, title, groups, extent_of(in_lonlat(first.geometry, first.crs)))
