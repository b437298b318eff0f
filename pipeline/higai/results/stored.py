"""Finished results, read from their GeoPackages."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyogrio
from pyproj import CRS

from higai.formatting import number
from higai.language import Language
from higai.results.provenance import read_stamp, require_readable, results_in
from higai_layers.arrays import Ints
from higai_layers.crs import Projection
from higai_layers.errors import InputError, suggest
from higai_layers.messages import listing
from higai_layers.grid import Grid
from higai_layers.overlay.shapes import to_geometries
from higai_layers.read.numbers import whole
from higai_layers.write.geopackage import GEOMETRY, connect, quoted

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
        return self._attributes(layer) if layer in _TABLES else self._read(layer)

    def _read(self, layer: str, **options: Any) -> Any:
        self._require_unchanged()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Measured")
            return _to_frame(*pyogrio.read_arrow(self.path, layer=layer, **options))

    def _attributes(self, layer: str) -> pd.DataFrame:
        """A layer without its geometry."""
        kinds = (
            self._query(f"PRAGMA table_info({quoted(layer)})")
            .set_index("name")["type"]
            .drop(["fid", GEOMETRY], errors="ignore")
        )
        frame = self._query(f"SELECT {', '.join(map(quoted, kinds.index))} FROM {quoted(layer)} ORDER BY fid")
        return frame.astype({name: float for name, kind in kinds.items() if kind == "REAL"})

    def _cells(self) -> tuple[Grid, Ints, pd.DataFrame]:
        """The mesh layer's grid, cells and values."""
        about = self._contents["grid"]
        if about is None:
            raise InputError(f"Scenario {self.name} has no mesh, as all its measures are constants.")
        projection = Projection.of(CRS(about["crs"])) if about["crs"] else Projection()
        grid, frame = Grid(projection, tuple(about["affine"]), about["level"]), self._attributes("mesh")
        ids, (west, south, east, north) = pyogrio.read_bounds(self.path, layer="mesh", where=f"{GEOMETRY} IS NOT NULL")
        return grid, grid.keys_at((west + east) / 2, (south + north) / 2), frame.iloc[ids - 1]

    def plot(self, what: str | None = None, *, by: str | None = None, ax: Any = None, lang: str = "en") -> Any:
        """Map an asset's damage (by "mesh" or by a zone layer) or a hazard measure. Returns the axes."""
        import matplotlib.pyplot as plt

        from higai.present.drawing import house_style
        from higai.present.result_maps import ResultMaps

        what = what or next(iter(self._contents["assets"]))
        with house_style():
            axes = ax or plt.subplots(figsize=(6.4, 4.4), layout="constrained")[1]
            ResultMaps(self, Language(lang)).draw(axes, what, by)
            axes.set_title(
                f"{what}: {self.name}" + " (synthetic)" * self._contents["synthetic"],
                family=plt.rcParams["font.family"],
            )
        return axes

    def to_geotiff(self, path: str | PathLike[str], columns: Sequence[str] | None = None) -> None:
        """Write columns of the mesh layer (by default all) as named bands, with NaN where there is no value."""
        from higai_layers.write.geotiff import write_geotiff

        grid, keys, frame = self._cells()
        known = [name for name in frame.columns if name != "mesh_code"]
        for name in set(columns or ()).difference(known):
            raise InputError(f"The mesh has no column {name!r}. {suggest(name, known)}")
        write_geotiff(Path(path), grid, keys, {name: frame[name].to_numpy(float) for name in columns or known})

    def _repr_html_(self) -> str:
        return Results([self])._repr_html_()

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

    def plot(self, what: str | None = None, *, by: str | None = None, lang: str = "en") -> Any:
        """One map for each scenario, in the same colours. Returns the figure."""
        import matplotlib.pyplot as plt

        columns = min(len(self), 2)
        rows = -(-len(self) // columns)
        figure = plt.figure(figsize=(6.4 * columns, 4 * rows), layout="constrained")
        for place, scenario in enumerate(self.values(), start=1):
            scenario.plot(what, by=by, ax=figure.add_subplot(rows, columns, place), lang=lang)
        return figure

    def write_report(self, folder: str | PathLike[str], *, lang: str = "en") -> list[Path]:
        """Write report.html and report.xlsx, in "en" or "ja", and return their paths."""
        from higai.present import write_document
        from higai.present.assessment_report import assessment_document

        return write_document(assessment_document(self, Language(lang)), Path(folder), Language(lang))

    def _repr_html_(self) -> str:
        contents, notices = next(iter(self.values()))._contents, self.notices
        units = self.summary["asset"].map(lambda asset: contents["assets"][asset]["damage_unit"])
        table = self.summary.assign(**{"": units}).to_html(index=False, float_format=number, na_rep="–", border=0)
        warned = notices[notices["level"] == "warning"].drop_duplicates(["subject", "message"])
        items = "".join(f"<li>{escape(f'{row.subject}: {row.message}')}</li>" for row in warned.itertuples())
        layers = escape(str(listing(next(iter(self.values())))))
        return f"<b>{escape(contents['title'])}</b>{table}<ul>{items}</ul><small>Layers: {layers}</small>"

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
        raise InputError(
            f"{path}: no assessment results here. Give a folder that `higai run` wrote; `higai risk` "
            "writes its own report."
        )
    for file, each in stamps.items():
        require_readable(each, file)
    if len({each["run_id"] for each in stamps.values()}) > 1:
        raise InputError(
            f"{path}: {listing(file.name for file in stamps)} come from different runs. "
            "Run the assessment again, or load one GeoPackage."
        )
    scenarios = [ScenarioResults(file, each) for file, each in stamps.items()]
    return Results(sorted(scenarios, key=lambda each: each._contents["scenarios"].index(each.name)))
