"""A study from its file to its folder of results."""

from dataclasses import replace
from pathlib import Path

from higai._arguments import within
from higai.inputs.toml_file import parse_toml
from higai.language import Language
from higai.results.manifest import FileManifest
from higai.results.notices import note_synthetic, notice_table
from higai.results.provenance import ProvenanceRow, RunStamp, input_rows, provenance_table
from higai.results.publishing import publish_listed, require_listed_closed
from higai.results.reconciliation import RECONCILIATION, note_unaccounted, reconciliation_table
from higai.schema import validate
from higai.studies.files import GEOPACKAGE_FILE, FinishedStudy, study_files
from higai.studies.kinds import find_kind
from higai.studies.protocol import StudyContext, StudyResult, StudySpec
from higai_layers.machine import writing_temporary_files
from higai_layers.read.source import ReadContext
from higai_layers.read.text import read_text


def run(path: Path, out: Path | None, *, lang: str, workers: int) -> StudyResult:
    """The study's result, with the tables that every kind has at its end. With `out`, its files are written too."""
    t = Language(lang)
    text = read_text(path)
    content = parse_toml(text, path.name)
    kind = find_kind(str(content.get("kind", "")), f"{path.name}, kind")
    spec = validate(kind.spec, content, path.name)
    worker_count = int(within("workers", workers, 1))
    require_listed_closed(out, "risk")

    with ReadContext() as reading:
        context = StudyContext(path.parent, path.name, reading, worker_count)
        if spec.synthetic:
            note_synthetic("study", reading.notices)
        result = kind.compute(spec, context)
        stamp = RunStamp.new()
        result = _with_record(result, spec, text, stamp, context)
        reading.files.require_unchanged()
        if out is not None:
            finished = FinishedStudy(kind, spec, result, stamp)
            with writing_temporary_files():
                files = study_files(finished, reading.scratch_folder(), t)
            reading.files.require_unchanged()
            publish_listed(out, "risk", files, [path, *reading.files])
    return result


def _with_record(
    result: StudyResult, spec: StudySpec, study_text: str, stamp: RunStamp, context: StudyContext
) -> StudyResult:
    rows = [ProvenanceRow("study", context.file_name, study_text)]
    rows += input_rows(context.reading.files, context.folder)
    rows += [ProvenanceRow("coefficients", name, text) for name, text in result.coefficients.items()]
    manifest = FileManifest(kind=spec.kind, file=GEOPACKAGE_FILE)
    accounts = context.reading.accounts
    note_unaccounted(accounts, context.notices)
    tables = {
        **result.tables,
        RECONCILIATION: reconciliation_table(accounts, context.file_name).to_pandas(),
        "notices": notice_table(context.notices).to_pandas(),
        "provenance": provenance_table(stamp, rows, manifest).to_pandas(),
    }
    return replace(result, tables=tables)
