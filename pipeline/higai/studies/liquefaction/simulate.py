"""Each log under every method, spread and countermeasure."""

import zlib
from dataclasses import dataclass
from itertools import product

import numpy as np

from higai.ground.boreholes.profile import Profile
from higai.hazard.liquefaction import weighted_pl
from higai.hazard.soil import Method
from higai.processes import process_pool
from higai.risk.monte_carlo import Simulated, default_damage_ratio, drawn_soil, standard_draws, summarise
from higai.studies.liquefaction.grounds import Ground
from higai.studies.liquefaction.spec import LiquefactionSpec
from higai_layers.arrays import Floats

# Several, so that a worker with slow logs does not keep the others waiting.
_CHUNKS_PER_WORKER = 4


@dataclass(frozen=True)
class SimulatedLog:
    name: str
    # The log as it is: by method, and within a method by `cov`.
    cases: list[Simulated]
    # After each countermeasure, under the first method and `cov`.
    improved: list[Simulated]


@dataclass(frozen=True)
class Simulation:
    """Sent whole to each worker. `rates` weighs `pga_gal`."""

    spec: LiquefactionSpec
    methods: list[Method]
    pga_gal: Floats
    rates: Floats

    def run(self, grounds: list[Ground], workers: int) -> list[SimulatedLog]:
        if workers == 1:
            return [self._log(ground) for ground in grounds]
        chunk_size = max(len(grounds) // (_CHUNKS_PER_WORKER * workers), 1)
        with process_pool(workers) as pool:
            return list(pool.map(self._log, grounds, chunksize=chunk_size))

    def _log(self, ground: Ground) -> SimulatedLog:
        """Draws depend only on the seed and the log's name. All cases share them, so their differences are no noise."""
        spec = self.spec
        random = np.random.default_rng([spec.seed, zlib.crc32(ground.name.encode())])
        normals = standard_draws(random, spec.draws)
        cases = [self._case(ground.as_it_is, method, cov, normals) for method, cov in product(self.methods, spec.cov)]
        improved = [self._case(profile, self.methods[0], spec.cov[0], normals) for profile in ground.improved]
        return SimulatedLog(ground.name, cases, improved)

    def _case(self, profile: Profile, method: Method, cov: float, normals: Floats) -> Simulated:
        soil = drawn_soil(profile.soil, normals, cov)
        fl_at = method.prepare(soil)
        weights = np.broadcast_to(profile.weights(method, soil), soil.n_value.shape)
        pl = np.stack([weighted_pl(fl_at(pga_gal), weights) for pga_gal in self.pga_gal])
        thresholds = np.array(self.spec.pl_thresholds)
        return summarise(pl, thresholds, self._damage_ratio, self.rates, corrected=self.spec.corrected)

    def _damage_ratio(self, pl: Floats) -> Floats:
        if not self.spec.damage_ratio:
            return default_damage_ratio(pl)
        known_pl, known_ratios = np.transpose(self.spec.damage_ratio)
        return np.interp(pl, known_pl, known_ratios)
