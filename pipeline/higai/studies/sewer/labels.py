"""The names of subjects and losses in the sewer study's report."""

from higai.language import Language
from higai.studies.sewer.result import NETWORK, REPAIR
from higai_layers.messages import Message


def subject_label(subject: str, t: Language) -> str:
    if subject == NETWORK:
        return t("Whole network")
    return subject.replace("phi", "φ")


def losses_label(losses: str, t: Language) -> str:
    if losses == REPAIR:
        return t.render(Message("sewer.repair_only", "Repair"))
    return t("Repair, fees and users")
