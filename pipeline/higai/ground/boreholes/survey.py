"""All the logs of one `higai liquefy`, under its PGA and its methods."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from higai.ground.boreholes.log import Log
from higai.ground.boreholes.profile import Profile
from higai.hazard.soil import Method
from higai.inputs.scenario import Hazard
from higai_layers.arrays import Floats
from higai_layers.messages import Message, at


@dataclass
class Survey:
    """A log is known by its index in `logs`. It has either a profile or a fault."""

    logs: list[Log]
    profiles: dict[int, Profile]
    faults: dict[int, Message]
    methods: list[Method]
    pga: Hazard

    @cached_property
    def lon(self) -> Floats:
        return np.array([log.lon for log in self.logs])

    @cached_property
    def lat(self) -> Floats:
        return np.array([log.lat for log in self.logs])

    @cached_property
    def pga_gal(self) -> Floats:
        """At each log."""
        return self.pga_gal_at(self.lon, self.lat)

    def pga_gal_at(self, lon: Floats, lat: Floats) -> Floats:
        surface = self.pga.surface
        if surface is None:
            return np.full(len(lon), self.pga.constant)
        return surface.at(surface.grid.keys_at(lon, lat))

    def pl(self, index: int, method: Method) -> float:
        """Under the PGA at the log; NaN if `why_no_pl` has a reason."""
        if self.why_no_pl(index):
            return np.nan
        pga_gal = self.pga_gal[[index]]
        return float(self.profiles[index].pl(method, pga_gal)[0])

    def why_no_pl(self, index: int) -> Message | None:
        if index in self.faults:
            return self.faults[index]
        if np.isnan(self.pga_gal[index]):
            fault = Message(
                "liquefy.no_pga_at_log", "the PGA mesh has no value at the log, or the log has no position."
            )
            return at(self.logs[index].name, fault)
        return None
