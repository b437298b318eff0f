"""`higai record`, from its files to their measures and the written results. One bad record does not stop the rest."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from higai.ground.flag_errors import remedies_by_flags
from higai.ground.records.analysis import Measures, ends_in_shaking, measures_of, spectra_of
from higai.ground.records.formats import USE, Record, read_record, record_files
from higai.ground.unread import abandon, tell_apart, unread_file
from higai.language import of_files
from higai.results.publishing import publish_listed
from higai.results.reconciliation import note_unaccounted, reconciliation_table
from higai_layers.accounts import Account
from higai_layers.errors import InputError, Problems
from higai_layers.messages import Message, phrase
from higai_layers.notices import Notices
from higai_layers.read.input_files import InputFiles
from higai_layers.read.source import ReadContext
from higai_layers.write.text import csv_bytes

_COLUMNS_WITH_UNITS = {"si": "si_cm_s", "pga": "pga_gal", "pgv": "pgv_cm_s"}


@dataclass
class MeasuredRecords:
    """`records` and `measures` run in step, and hold the records that could be used. `problems` names the others."""

    files: Sequence[Path]
    # How many records the files stand for, usable or not.
    given_count: int
    records: list[Record] = field(default_factory=list)
    measures: list[Measures] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    problems: Problems = field(default_factory=Problems)
    accounts: dict[Path, Account] = field(default_factory=dict)
    read_files: InputFiles = field(default_factory=InputFiles)

    @property
    def reconciliation(self) -> pd.DataFrame:
        return reconciliation_table(self.accounts.values()).to_pandas()


def measure_records(files: Sequence[Path]) -> MeasuredRecords:
    groups = record_files(files)
    measured = MeasuredRecords(files, given_count=len(groups))
    notices = Notices()
    for group in groups:
        measured.read_files.extend(group)
        with measured.problems.collect(), remedies_by_flags({}):
            _measure(group, measured, ReadContext(notices))
    measured.read_files.require_unchanged()
    tell_apart(measured.accounts)
    note_unaccounted(measured.accounts.values(), notices)
    for notice in notices:
        if notice.warning:
            line = phrase("Warning: {subject}: {message}", subject=notice.subject, message=notice.message)
            measured.warnings.append(line)
    return measured


def _measure(files: tuple[Path, ...], measured: MeasuredRecords, reading: ReadContext) -> None:
    try:
        record = read_record(files, reading)
        measures = measures_of(record)
    except InputError:
        for path in files[len(reading.accounts) :]:
            reading.keep(unread_file(path), USE)
        for account in reading.accounts:
            abandon(account)
        raise
    finally:
        measured.accounts.update(zip(files, reading.accounts, strict=False))
    measured.records.append(record)
    measured.measures.append(measures)
    if ends_in_shaking(record):
        measured.warnings.append(_cut_short_warning(record))


def _cut_short_warning(record: Record) -> Message:
    return Message(
        "record.ends_in_shaking",
        "Warning: {record} ends in strong shaking. If it was cut short, its measures are too low.",
        record=record.name,
    )


def write_records(measured: MeasuredRecords, folder: Path, damping: float) -> None:
    from higai.ground.records.plot import comparison_png

    spectra = [spectra_of(record, damping) for record in measured.records]
    measures_table = pd.DataFrame(measured.measures).rename(columns=_COLUMNS_WITH_UNITS)
    files = {
        "records.csv": csv_bytes(measures_table),
        "spectra.csv": csv_bytes(pd.concat(spectra)),
        "reconciliation.csv": csv_bytes(measured.reconciliation),
        "records.png": comparison_png(measured.records, measured.measures, spectra, damping, of_files()),
    }
    measured.read_files.require_unchanged()
    publish_listed(folder, "record", files, measured.files)
