"""Annual loss, loss curves and cost-benefit as functions of arrays; and whole studies."""

from os import PathLike
from typing import Any

from higai.risk.curve import annual_rate, kawasumi_rate
from higai.risk.economics import cost_benefit
from higai.risk.event_tree import sewer_loss
from higai.risk.loss import (
    expected_annual_loss,
    lognormal_fragility,
    loss_at_return_period,
    loss_exceedance,
    state_probabilities,
)
from higai.risk.retrofit import school_retrofit_targets
from higai.risk.road_closure import road_closure_loss

__all__ = [
    "annual_rate",
    "cost_benefit",
    "expected_annual_loss",
    "kawasumi_rate",
    "lognormal_fragility",
    "loss_at_return_period",
    "loss_exceedance",
    "road_closure_loss",
    "run_study",
    "school_retrofit_targets",
    "sewer_loss",
    "state_probabilities",
]


def run_study(
    study: str | PathLike[str], out: str | PathLike[str] | None = None, *, lang: str = "en", workers: int = 1
) -> dict[str, Any]:
    """Run a study file and return its tables and layers by name, as frames. With `out`, also write the files."""
    from higai.studies.runner import run

    return run(study, out, lang, workers).frames()
