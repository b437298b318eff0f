"""An assessment's report: what goes in it, and in what order."""

from higai.language import Language
from higai.present.consequences.views import VIEWS
from higai.present.document import Document
from higai.present.figures import Figures
from higai.present.notices import made_by, synthetic_warning
from higai.present.reconciliation import reconciliation_part
from higai.present.sections.classes import damage_by_class
from higai.present.sections.comparison import models_side_by_side
from higai.present.sections.maps import hazard_and_damage_maps
from higai.present.sections.methods import methods
from higai.present.sections.totals import totals
from higai.present.sections.unassessed import unassessed
from higai.present.sections.zones import damage_by_zone
from higai.results.stored import StoredRun


def assessment_document(run: StoredRun, t: Language) -> Document:
    figures = Figures(run, t)
    parts = [
        totals(figures),
        hazard_and_damage_maps(figures),
        damage_by_zone(figures),
        damage_by_class(figures),
        models_side_by_side(figures),
        *(view.report(figures) for view in VIEWS),
        unassessed(figures),
        reconciliation_part(run.reconciliation(), t),
        methods(figures),
    ]
    title = run.manifest.title or t("Earthquake damage estimate")
    document = Document(title, made_by(run.first.stamp, t))
    if run.manifest.synthetic:
        document.warnings.append(synthetic_warning(t))
    for part in parts:
        document.sections += [section for section in part.sections if section.blocks]
        document.sheets += part.sheets
    return document
