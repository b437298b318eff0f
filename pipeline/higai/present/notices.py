"""Notices and provenance as report tables."""

from typing import NamedTuple

import pandas as pd

from higai.language import Language
from higai.present.document import Column, ReportTable
from higai.present.notice_gists import GISTS
from higai.results.notices import stored_message
from higai.results.provenance import RunStamp
from higai_layers.messages import Message, at

# Rows that agree in these are one notice, repeated for several scenarios.
_IDENTITY = ["level", "subject", "kind", "message", "count"]
_DATE_CHARACTERS = len("2000-01-01")
_RUN_ID_CHARACTERS = 8


class _NoticeRow(NamedTuple):
    is_warning: bool
    subject: str
    kind: str
    message: Message
    # 0 if the notice counts nothing.
    case_count: int


def notice_report_table(notices: pd.DataFrame, t: Language, scenario_count: int = 1) -> ReportTable:
    """`notices` is the frame of that layer; with a `scenario` column, notices that all share stand once."""
    distinct = _distinct_notices(notices, scenario_count)
    warnings = [notice for notice in distinct if notice.is_warning]
    notes = [notice for notice in distinct if not notice.is_warning]
    rows = [_cells(notice, t) for notice in warnings + notes]
    columns = [Column(t("Level")), Column(t("Subject")), Column(t("Notice")), Column(t("Count"))]
    return ReportTable(t("Notices"), columns, rows)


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
            message=stored_message(notice),
            case_count=int(notice["count"]),
        )
        rows.append(row)
    return rows


def _cells(notice: _NoticeRow, t: Language) -> list[str | int]:
    level = t("Warning") if notice.is_warning else t("Note")
    return [level, notice.subject, _text(notice, t), notice.case_count or ""]


def _text(notice: _NoticeRow, t: Language) -> str:
    """A message that this release cannot translate follows its gist."""
    text = t.render(notice.message)
    is_untranslated = t.japanese and text == str(notice.message) and text.isascii()
    if is_untranslated and notice.kind in GISTS:
        return t.render(at(GISTS[notice.kind], text))
    return text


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
