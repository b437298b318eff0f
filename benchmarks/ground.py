"""Synthetic borehole logs and station readings over the prefecture."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

SOUTH_WEST = (130, 33)
NORTH_EAST = (131.25, 33.5)
LOG_DEPTH_M = 20


def write_ground(folder: Path, count: int) -> None:
    """`count` sites, each with a station and a log that has a test every metre."""
    random = np.random.default_rng(0)
    lon, lat = random.uniform(SOUTH_WEST, NORTH_EAST, (count, 2)).T.round(5)
    intensity = random.uniform(4, 6.5, count).round(1)
    stations = pd.DataFrame({"lat": lat, "lon": lon, "intensity": intensity})
    stations.to_csv(folder / "stations.csv", index=False)

    log = np.repeat(np.arange(count), LOG_DEPTH_M)
    depth_m = np.tile(np.arange(1, LOG_DEPTH_M + 1), count)
    columns = {
        "log": log,
        "lat": lat[log],
        "lon": lon[log],
        "water_table_m": 1.0,
        "depth_m": depth_m,
        "n_value": random.poisson(5 + depth_m),
        "soil": random.choice(["細砂", "中砂"], len(log)),
    }
    pd.DataFrame(columns).to_csv(folder / "logs.csv", index=False)


if __name__ == "__main__":
    write_ground(Path(sys.argv[1]), count=int(sys.argv[2]))
