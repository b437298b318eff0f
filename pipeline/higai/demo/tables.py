"""More of the synthetic prefecture, for the manual's examples: buildings, people, and inventories with no geometry."""

from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from higai.demo import land
from higai_layers import mesh


def _mesh_codes(layer: Any) -> Any:
    centres = layer.centroid.to_crs(6668)
    return pd.Series(mesh.encode(lat=centres.y, lon=centres.x, level="250m"), name="メッシュコード")


def buildings(lines: Any, random: np.random.Generator) -> geopandas.GeoDataFrame:
    sites = shapely.get_coordinates(shapely.centroid(lines)) + random.normal(0, 0.03, (len(lines), 2))
    columns = {
        "構造": random.choice(["木造", "RC造", "S造"], len(sites), p=[0.75, 0.1, 0.15]),
        "建築年": random.integers(1950, 2025, len(sites)),
    }
    footprints = shapely.box(*sites.T, *(sites + 0.01).T)
    return geopandas.GeoDataFrame(columns, geometry=land.in_plane(footprints), crs=land.PLANE)


def people(water: Any) -> pd.DataFrame:
    return (water.length / 6).groupby(_mesh_codes(water)).sum().round().astype(int).rename("人口").reset_index()


def km_by_mesh(water: Any) -> pd.DataFrame:
    km = (water.length / 1000).rename("延長").groupby([_mesh_codes(water), water["管種"], water["口径"]]).sum()
    return km.drop("不明", level="管種").round(3).reset_index()


def km_by_class(water: Any) -> pd.DataFrame:
    rows = km_by_mesh(water)
    wide = rows.assign(区分=rows["管種"] + rows["口径"].astype(str)).pivot_table("延長", "メッシュコード", "区分")
    return wide[["DIP100", "VP75"]].dropna(how="all").reset_index()


def poles_by_city(towns: Any) -> pd.DataFrame:
    return pd.DataFrame({"市町村コード": towns["code"], "本数": towns["人口"] // 12})
