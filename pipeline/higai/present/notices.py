"""Notices and provenance as report tables."""

from typing import NamedTuple

import pandas as pd

from higai.language import Language
from higai.present.document import Column, ReportTable
from higai.present.notice_gists import GISTS
from higai.results.provenance import RunStamp

# Rows that agree in these are one notice, repeated for several scenarios.
_IDENTITY = ["level", "subject", "kind", "message", "count"]
_DATE_CHARACTERS = len("2000-01-01")
_RUN_ID_CHARACTERS = 8


class _NoticeRow(NamedTuple):
    is_warning: bool
    subject: str
    kind: str
    message: str
    # 0 if the notice counts nothing.
    case_count: int


def notice_report_table(notices: pd.DataFrame, t: Language, scenario_count: int = 1) -> ReportTable:
    """`notices` is the frame of that layer; with a `scenario` column, notices that all share stand once."""
    distinct = _distinct_notices(notices, scenario_count)
    warnings = [notice for notice in distinct if notice.is_warning]
    notes = [notice for notice in distinct if not notice.is_warning]
    rows = [_cells(notice, t) for notice in warnings + notes]
    return ReportTable(t("Notices"), _columns(t), rows)


def _distinct_notices(notices: pd.DataFrame, scenario_count: int) -> list[_NoticeRow]:
    scenarios = notices.get("scenario", "")
    # Grouping would drop a row whose count is missing.
    counts = notices["count"].astype(float).fillna(0)
    notices = notices.assign(scenario=scenarios, count=counts)
    rows = []
    for _, repeats in notices.groupby(_IDENTITY, sort=False):
        notice = repeats.iloc[0]
        subject = notice["subject"]
        if len(repeats) != scenario_count:
            scenario_names = ", ".join(repeats["scenario"])
            subject = f"{subject} ({scenario_names})"
        row = _NoticeRow(
            is_warning=notice["level"] == "warning",
            subject=subject,
            kind=notice["kind"],
            message=notice["message"],
            case_count=int(notice["count"]),
        )
        rows.append(row)
    return rows


def _columns(t: Language) -> list[Column]:
    """A Japanese reader gets the gist first; the message itself is the record, in English."""
    columns = [Column(t("Level")), Column(t("Subject"))]
    if t.japanese:
        columns.append(Column(t("Gist")))
    columns.append(Column(t("Notice"), minor=t.japanese))
    columns.append(Column(t("Count")))
    return columns


def _cells(notice: _NoticeRow, t: Language) -> list[str | int]:
    level = t("Warning") if notice.is_warning else t("Note")
    cells: list[str | int] = [level, notice.subject]
    if t.japanese:
        gist = GISTS.get(notice.kind, notice.kind)
        cells.append(t.render(gist))
    cells.append(notice.message)
    cells.append(notice.case_count or "")
    return cells


def input_table(provenance: pd.DataFrame, t: Language) -> ReportTable:
    inputs = provenance[provenance["kind"] == "input"]
    rows = []
    for path, checksum in zip(inputs["name"], inputs["value"], strict=True):
        file_name = path.rsplit("/", 1)[-1]
        rows.append((file_name, checksum.removeprefix("sha256:")))
    columns = [Column(t("File")), Column("SHA-256", minor=True)]
    return ReportTable(t("Input files"), columns, rows)


def made_by(stamp: RunStamp, t: Language) -> str:
    day = stamp.created[:_DATE_CHARACTERS]
    run = stamp.run_id[:_RUN_ID_CHARACTERS]
    return t("Computed on {day} (UTC) with {program}, run {run}", day=day, program=stamp.program, run=run)


def synthetic_warning(t: Language) -> str:
    return t("The inputs are synthetic. These figures describe no real place.")
