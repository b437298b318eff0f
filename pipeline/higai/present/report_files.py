"""The one writer of reports, for assessments and studies alike."""

from pathlib import Path

from higai.language import Language
from higai.present.document import Document
from higai.present.page import render_html
from higai.present.workbook import write_workbook
from higai.results.publishing import REPORT_PAGE, REPORT_WORKBOOK


def write_report_files(document: Document, folder: Path, t: Language) -> None:
    """The page and the workbook, in a folder that is yet to be published."""
    (folder / REPORT_PAGE).write_text(render_html(document, t), encoding="utf-8")
    write_workbook(document, folder / REPORT_WORKBOOK, t)
