"""An assessment's results, read from their GeoPackages."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa
import pyogrio

from higai.results.manifest import Manifest
from higai.results.names import MESH, Status
from higai.results.notices import NOTICE_SCHEMA
from higai.results.provenance import ResultFile, RunStamp, recognise, results_in
from higai.results.reconciliation import reconciliation_table
from higai_layers.arrays import Ints
from higai_layers.errors import InputError
from higai_layers.gdal_paths import gdal_path
from higai_layers.grid import Grid
from higai_layers.messages import Message, at, listing
from higai_layers.overlay.shapes import to_geometries
from higai_layers.read.numbers import whole
from higai_layers.read.vectors.times import with_own_times
from higai_layers.write.geopackage import GEOMETRY, connect, quoted


class MeshCells(NamedTuple):
    """The mesh layer's cells, with one row of values for each."""

    grid: Grid
    keys: Ints
    values: pd.DataFrame


@dataclass(frozen=True)
class StoredScenario:
    """One GeoPackage. Layers are read when they are asked for."""

    path: Path
    stamp: RunStamp
    manifest: Manifest

    def layer(self, name: str) -> pd.DataFrame:
        """A GeoDataFrame for a map layer, a DataFrame for a table."""
        if name == "notices":
            # Files of the first release lack the last columns.
            return self.attributes(name).reindex(columns=NOTICE_SCHEMA.names)
        if name in self.manifest.tables:
            return self.attributes(name)
        self._require_unchanged()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Measured")
            metadata, table = pyogrio.read_arrow(gdal_path(self.path), layer=name, datetime_as_string=True)
        return _to_frame(metadata, with_own_times(table))

    def attributes(self, layer: str) -> pd.DataFrame:
        """A layer without its geometry."""
        columns = self._query(f"PRAGMA table_info({quoted(layer)})")
        columns = columns[~columns["name"].isin(["fid", GEOMETRY])]
        selection = ", ".join(quoted(name) for name in columns["name"])
        frame = self._query(f"SELECT {selection} FROM {quoted(layer)} ORDER BY fid")
        # A column of nulls alone would otherwise come as text.
        real_columns = columns.loc[columns["type"] == "REAL", "name"]
        return frame.astype(dict.fromkeys(real_columns, float))

    def cells(self) -> MeshCells:
        if self.manifest.grid is None:
            raise InputError(
                Message(
                    "results.no_mesh",
                    "Scenario {name} has no mesh, as all its measures are constants.",
                    name=self.manifest.scenario,
                )
            )
        grid = self.manifest.grid.to_grid()
        values = self.attributes(MESH)
        feature_ids, bounds = pyogrio.read_bounds(gdal_path(self.path), layer=MESH, where=f"{GEOMETRY} IS NOT NULL")
        west, south, east, north = bounds
        keys = grid.keys_at((west + east) / 2, (south + north) / 2)
        return MeshCells(grid, keys, values.iloc[feature_ids - 1])

    def unassessed_by_reason(self, asset: str) -> pd.DataFrame:
        """Rows of `reason`, `features` and `quantity`, from the asset's own layer. A partial one lacks hazard."""
        return self._query(
            f"SELECT CASE status WHEN '{Status.PARTIAL}' THEN '{Status.NO_HAZARD}' ELSE status END AS reason, "
            "count(*) AS features, sum(unassessed) AS quantity "
            f"FROM {quoted(asset)} WHERE status <> '{Status.ASSESSED}' GROUP BY 1"
        )

    def _query(self, sql: str) -> pd.DataFrame:
        self._require_unchanged()
        with connect(self.path) as connection:
            return pd.read_sql_query(sql, connection)

    def _require_unchanged(self) -> None:
        file = recognise(self.path)
        if file is None or file.stamp.run_id != self.stamp.run_id:
            fault = Message("results.replaced", "a later run has replaced or removed these results. Load them again.")
            raise InputError(at(str(self.path), fault))


def _to_frame(metadata: dict[str, Any], table: pa.Table) -> pd.DataFrame:
    """Whole numbers stay whole even where some are null."""
    import geopandas

    geometry_name = metadata["geometry_name"]
    has_geometry = geometry_name in table.column_names
    attributes = table.drop_columns(geometry_name) if has_geometry else table
    frame = attributes.to_pandas()
    for name, column in zip(attributes.column_names, attributes.columns, strict=True):
        if pa.types.is_integer(column.type) and column.null_count:
            frame[name] = column.to_pandas(types_mapper=lambda _: pd.Int64Dtype())
    if not has_geometry:
        return frame
    geometries = to_geometries(whole(table[geometry_name]))
    return geopandas.GeoDataFrame(frame, geometry=geometries, crs=metadata["crs"])


class StoredRun:
    """Some or all scenarios of one run, in the assessment's order."""

    def __init__(self, scenarios: list[StoredScenario]) -> None:
        self.scenarios = {scenario.manifest.scenario: scenario for scenario in scenarios}
        # What is not about one scenario is the same in every file.
        self.first = scenarios[0]
        self.manifest = self.first.manifest
        self.summary = pd.concat([scenario.layer("summary") for scenario in scenarios], ignore_index=True)

    def notices(self) -> pd.DataFrame:
        return self._of_all_scenarios("notices")

    def reconciliation(self) -> pd.DataFrame:
        """It has no rows for results of the first release."""
        if self.manifest.reconciliation:
            return self._of_all_scenarios(self.manifest.reconciliation)
        empty = reconciliation_table([]).to_pandas()
        empty.insert(0, "scenario", "")
        return empty

    def _of_all_scenarios(self, table: str) -> pd.DataFrame:
        """With the scenario in the first column."""
        frames = []
        for name, scenario in self.scenarios.items():
            frame = scenario.layer(table)
            if table == "notices":
                frame = frame.astype({"count": "Int64"})
            frame.insert(0, "scenario", name)
            frames.append(frame)
        return pd.concat(frames, ignore_index=True)


def open_run(path: Path) -> StoredRun:
    """From the folder that a run wrote, or from one scenario's GeoPackage."""
    files = _assessment_files(path)
    if not files:
        fault = Message(
            "results.none",
            "no assessment results here. Give a folder that `higai run` wrote; `higai risk` writes its own report.",
        )
        raise InputError(at(str(path), fault))
    scenarios = [StoredScenario(file.path.resolve(), file.stamp, file.manifest()) for file in files]
    if len({file.stamp.run_id for file in files}) > 1:
        fault = Message(
            "results.mixed_runs",
            "{files} come from different runs. Run the assessment again, or load one GeoPackage.",
            files=listing(file.path.name for file in files),
        )
        raise InputError(at(str(path), fault))
    order = scenarios[0].manifest.scenarios
    scenarios.sort(key=lambda scenario: order.index(scenario.manifest.scenario))
    return StoredRun(scenarios)


def _assessment_files(path: Path) -> list[ResultFile]:
    found = results_in(path) if path.is_dir() else [recognise(path)]
    return [file for file in found if file and file.identity.kind == "assessment"]
