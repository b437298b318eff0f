"""Reports, built from result files alone."""

from pathlib import Path

from higai.language import Language
from higai.present.document import Document
from higai.present.page import render_html
from higai.present.workbook import write_workbook
from higai.results.publishing import REPORTS, is_ours
from higai_layers.write.staging import publish, require_replaceable, staging


def write_document(document: Document, folder: Path, language: Language) -> list[Path]:
    """report.html and report.xlsx, replaced together or not at all."""
    page, book = REPORTS
    with staging(folder) as staged:
        require_replaceable(folder, REPORTS, is_ours, [])
        (staged / page).write_text(render_html(document, language), encoding="utf-8")
        write_workbook(document, staged / book, language)
        publish(staged, folder, REPORTS)
    return [folder / name for name in REPORTS]
