"""More of the synthetic prefecture, for the manual's examples: people, and inventories with no geometry."""

import geopandas
import pandas as pd

from higai.demo import land
from higai_layers import mesh

_MESH_CODE = "メッシュコード"
_WATER_PIPE_M_PER_PERSON = 6
_PEOPLE_PER_POLE = 12


def people(water: geopandas.GeoDataFrame) -> pd.DataFrame:
    by_pipe = water.length / _WATER_PIPE_M_PER_PERSON
    by_cell = by_pipe.groupby(_mesh_codes(water)).sum()
    return by_cell.round().astype(int).rename("人口").reset_index()


def km_by_mesh(water: geopandas.GeoDataFrame) -> pd.DataFrame:
    """A row for each cell, known material and diameter."""
    length_km = (water.length / 1000).rename("延長")
    groups = [_mesh_codes(water), water["管種"], water["口径"]]
    total_km = length_km.groupby(groups).sum()
    known_km = total_km.drop("不明", level="管種")
    return known_km.round(3).reset_index()


def km_by_class(water: geopandas.GeoDataFrame) -> pd.DataFrame:
    """A row for each cell, and a column for each of two classes."""
    rows = km_by_mesh(water)
    rows["区分"] = rows["管種"] + rows["口径"].astype(str)
    wide = rows.pivot_table(values="延長", index=_MESH_CODE, columns="区分")
    return wide[["DIP100", "VP75"]].dropna(how="all").reset_index()


def poles_by_city(towns: geopandas.GeoDataFrame) -> pd.DataFrame:
    poles = towns["人口"] // _PEOPLE_PER_POLE
    return pd.DataFrame({"市町村コード": towns["code"], "本数": poles})


def _mesh_codes(layer: geopandas.GeoDataFrame) -> pd.Series:
    centres = layer.centroid.to_crs(land.LONLAT)
    codes = mesh.encode(lat=centres.y, lon=centres.x, level="250m")
    return pd.Series(codes, name=_MESH_CODE)
