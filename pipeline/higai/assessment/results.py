"""Finished results, read from their GeoPackages."""

import warnings
from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyogrio

from higai.provenance import read_stamp, require_readable, results_in
from higai_layers.errors import InputError, listing, suggest
from higai_layers.overlay.shapes import to_geometries
from higai_layers.read.numbers import whole
from higai_layers.write.geopackage import connect, quoted

_TABLES = ("summary", "breakdown", "notices", "provenance")


class ScenarioResults(Mapping[str, pd.DataFrame]):
    """One scenario's layers by name: GeoDataFrames for map layers, DataFrames for tables."""

    def __init__(self, path: Path, stamp: dict[str, Any]) -> None:
        self.path, self._stamp = path.resolve(), stamp
        self._contents: dict[str, Any] = stamp["contents"]
        # Keeps a temporary folder alive.
        self._scratch: object = None

    @property
    def name(self) -> str:
        return self._contents["scenario"]

    def __iter__(self) -> Iterator[str]:
        contents = self._contents
        assets = contents["assets"] if contents["features"] else ()
        return iter([*assets, *(["mesh"] if contents["grid"] else []), *contents["zones"], *_TABLES])

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __contains__(self, layer: object) -> bool:
        return layer in list(iter(self))

    def __getitem__(self, layer: str) -> pd.DataFrame:
        if layer not in self:
            raise KeyError(f"No layer {layer!r}. {suggest(str(layer), self)}")
        return self._table(layer) if layer in _TABLES else self._read(layer)

    def _read(self, layer: str, **options: Any) -> Any:
        self._require_unchanged()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Measured")
            return _to_frame(*pyogrio.read_arrow(self.path, layer=layer, **options))

    def _table(self, layer: str) -> pd.DataFrame:
        return self._query(f"SELECT * FROM {quoted(layer)}").drop(columns="fid")

    def _query(self, sql: str) -> pd.DataFrame:
        self._require_unchanged()
        with connect(self.path) as connection:
            return pd.read_sql_query(sql, connection)

    def _require_unchanged(self) -> None:
        if (read_stamp(self.path) or {}).get("run_id") != self._stamp["run_id"]:
            raise InputError(f"{self.path}: a later run has replaced or removed these results. Load them again.")

    def __repr__(self) -> str:
        return f"<Results of scenario {self.name!r}, layers: {listing(self)}>"


def _to_frame(meta: dict[str, Any], table: Any) -> Any:
    """Whole numbers stay whole even where some are null."""
    import geopandas

    name = meta["geometry_name"]
    attributes = table.drop_columns(name) if name in table.column_names else table
    frame = attributes.to_pandas()
    for column in attributes.column_names:
        if pa.types.is_integer(attributes[column].type) and attributes[column].null_count:
            frame[column] = attributes[column].to_pandas(types_mapper=lambda _: pd.Int64Dtype())
    if name not in table.column_names:
        return frame
    return geopandas.GeoDataFrame(frame, geometry=to_geometries(whole(table[name])), crs=meta["crs"])


class Results(Mapping[str, ScenarioResults]):
    """The results of one run, by scenario. Layers are read when they are asked for."""

    def __init__(self, scenarios: list[ScenarioResults]) -> None:
        self._scenarios = {scenario.name: scenario for scenario in scenarios}
        self.summary: pd.DataFrame = pd.concat([each["summary"] for each in scenarios], ignore_index=True)

    @property
    def notices(self) -> pd.DataFrame:
        frames = [each["notices"].assign(scenario=name) for name, each in self.items()]
        notices = pd.concat([frame.astype({"count": "Int64"}) for frame in frames], ignore_index=True)
        return notices[["scenario", *notices.columns[:-1]]]

    def __getitem__(self, scenario: str) -> ScenarioResults:
        if scenario not in self._scenarios:
            raise KeyError(f"No scenario {scenario!r}. {suggest(str(scenario), self)}")
        return self._scenarios[scenario]

    def __iter__(self) -> Iterator[str]:
        return iter(self._scenarios)

    def __len__(self) -> int:
        return len(self._scenarios)

    def __repr__(self) -> str:
        return self.summary.to_string(index=False)


def load(path: str | PathLike[str]) -> Results:
    """Results from the folder that a run wrote, or from one scenario's GeoPackage."""
    path = Path(path)
    stamps = results_in(path) if path.is_dir() else {path: stamp} if (stamp := read_stamp(path)) else {}
    stamps = {file: stamp for file, stamp in stamps.items() if stamp["contents"]["kind"] == "assessment"}
    if not stamps:
        raise InputError(f"{path}: no assessment results here. Give the folder that `higai run --out` wrote.")
    for file, each in stamps.items():
        require_readable(each, file)
    if len({each["run_id"] for each in stamps.values()}) > 1:
        raise InputError(
            f"{path}: {listing(file.name for file in stamps)} come from different runs. "
            "Run the assessment again, or load one GeoPackage."
        )
    scenarios = [ScenarioResults(file, each) for file, each in stamps.items()]
    return Results(sorted(scenarios, key=lambda each: each._contents["scenarios"].index(each.name)))
