"""What the sewer study hands to its report, and the words by which its tables' rows are told apart."""

from dataclasses import dataclass

from higai.inputs.hazard_curve import HazardCurve
from higai.studies.protocol import StudyResult
from higai_layers.read.zones import Zones

# The `subject` that is no class, but all of them.
NETWORK = "network"
# `losses`: without and with the routes' fees and user loss.
REPAIR = "repair"
ALL_LOSSES = "all"
# `unit`: of one metre, or of the whole length.
YEN_PER_M = "yen/m"
YEN = "yen"


@dataclass(frozen=True, kw_only=True)
class SewerResult(StudyResult):
    hazard: HazardCurve
    zones: Zones | None
