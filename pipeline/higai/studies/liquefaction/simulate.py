"""One log under every method, spread and countermeasure."""

import zlib
from dataclasses import dataclass, replace

import numpy as np

from higai.ground.boreholes.profile import Profile
from higai.hazard.liquefaction import weighted_pl
from higai.hazard.soil import Method
from higai.risk.monte_carlo import Simulated, default_damage_ratio, drawn_soil, standard_draws, summarise
from higai.studies.liquefaction.spec import Countermeasure, Spec
from higai_layers.arrays import Floats


@dataclass
class Simulation:
    """Sent whole to each worker. `rates` weighs `pga_gal`."""

    spec: Spec
    methods: list[Method]
    pga_gal: Floats
    rates: Floats

    def damage_ratio(self, pl: Floats) -> Floats:
        return (
            np.interp(pl, *np.transpose(self.spec.damage_ratio)) if self.spec.damage_ratio else default_damage_ratio(pl)
        )

    def __call__(self, profiles: list[Profile]) -> tuple[list[Simulated], list[Simulated]]:
        """`profiles` is the log as it is, then after each countermeasure; those take the first method and spread.

        Draws depend only on the seed and the log's name. All cases share them, so their differences are not noise.
        """
        spec, (ground, *improved) = self.spec, profiles
        normals = standard_draws(np.random.default_rng([spec.seed, zlib.crc32(ground.log.name.encode())]), spec.draws)
        cases = [self._case(ground, method, cov, normals) for method in self.methods for cov in spec.cov]
        return cases, [self._case(each, self.methods[0], spec.cov[0], normals) for each in improved]

    def _case(self, profile: Profile, method: Method, cov: float, normals: Floats) -> Simulated:
        soil = drawn_soil(profile.soil, normals, cov)
        safety, weights = method.prepare(soil), np.broadcast_to(profile.weights(method, soil), soil.n_value.shape)
        pl = np.stack([weighted_pl(safety(pga_gal), weights) for pga_gal in self.pga_gal])
        return summarise(pl, np.array(self.spec.pl_thresholds), self.damage_ratio, self.rates, self.spec.corrected)


def densified(profile: Profile, works: Countermeasure) -> Profile:
    soil = profile.soil
    treated = (soil.depth_m >= works.depths_m[0]) & (soil.depth_m <= works.depths_m[1])
    n_value = np.where(treated, np.maximum(soil.n_value + works.n_added, works.n_at_least), soil.n_value)
    return replace(profile, soil=replace(soil, n_value=n_value))
