"""Synthetic borehole logs and station readings over the prefecture."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd


def write_ground(folder: Path, count: int) -> None:
    random = np.random.default_rng(0)
    lon, lat = random.uniform([130, 33], [131.25, 33.5], (count, 2)).T.round(5)
    pd.DataFrame({"lat": lat, "lon": lon, "intensity": random.uniform(4, 6.5, count).round(1)}).to_csv(
        folder / "stations.csv", index=False
    )
    log, depth_m = np.repeat(np.arange(count), 20), np.tile(np.arange(1, 21), count)
    logs = {"log": log, "lat": lat[log], "lon": lon[log], "water_table_m": 1.0, "depth_m": depth_m}
    logs |= {"n_value": random.poisson(5 + depth_m), "soil": random.choice(["細砂", "中砂"], len(log))}
    pd.DataFrame(logs).to_csv(folder / "logs.csv", index=False)


if __name__ == "__main__":
    write_ground(Path(sys.argv[1]), int(sys.argv[2]))
