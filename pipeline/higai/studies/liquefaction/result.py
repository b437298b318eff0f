"""What the liquefaction study hands to its report."""

from dataclasses import dataclass

from higai.hazard.soil import Method
from higai.inputs.hazard_curve import HazardCurve
from higai.studies.protocol import StudyResult


@dataclass(frozen=True, kw_only=True)
class LiquefactionResult(StudyResult):
    hazard: HazardCurve
    methods: list[Method]
