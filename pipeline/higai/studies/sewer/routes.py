"""Lost fees and user loss, which arise once for each route that goes out of service."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from higai.risk.curve import Events
from higai.studies.sewer.fragility import failure_chances
from higai.studies.sewer.spec import SewerSpec
from higai_layers.arrays import Floats, Ints


@dataclass(frozen=True)
class RouteLosses:
    """Each array has an item for each route. `outage_yen` is the loss in one outage."""

    class_index: Ints
    outage_yen: Floats
    annual_loss_yen: Floats


def route_losses(spec: SewerSpec, events: Events) -> RouteLosses:
    routes = spec.routes.values()
    class_names = list(spec.classes)
    class_index = np.array([class_names.index(route.pipe_class) for route in routes], dtype=np.int64)
    outage_yen = np.array([spec.lost_fees_yen(route) + spec.user_loss_yen(route) for route in routes], dtype=float)
    failures_per_year = events.rate @ failure_chances(spec, events.level)
    return RouteLosses(class_index, outage_yen, outage_yen * failures_per_year[class_index])


def route_table(spec: SewerSpec, losses: RouteLosses) -> pd.DataFrame:
    routes = spec.routes.values()
    columns = {
        "route": list(spec.routes),
        "pipe_class": [route.pipe_class for route in routes],
        "flow_m3_s": [route.flow_m3_s for route in routes],
        "people": [route.people for route in routes],
        "lost_fees_yen": [spec.lost_fees_yen(route) for route in routes],
        "user_loss_yen": [spec.user_loss_yen(route) for route in routes],
        "annual_loss_yen": losses.annual_loss_yen,
    }
    return pd.DataFrame(columns)
