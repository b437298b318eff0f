"""What the school study hands to its report."""

from dataclasses import dataclass

from higai.inputs.hazard_curve import HazardCurve
from higai.studies.protocol import StudyResult
from higai.studies.school.spec import Stock
from higai_layers.arrays import Floats


@dataclass(frozen=True, kw_only=True)
class SchoolResult(StudyResult):
    # As given, or else fitted to the diagnoses.
    stock: Stock
    # The Is of each building that has one.
    diagnoses: Floats
    hazard: HazardCurve | None
