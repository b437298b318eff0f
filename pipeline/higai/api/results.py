"""Finished results, from Python: their layers, maps and report."""

import math
import shutil
import tempfile
import weakref
from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from higai.language import Language
from higai.present.notebook import totals_html
from higai.results.publishing import REPORT_FILES, publishing_report, require_report_closed
from higai.results.stored import StoredRun, StoredScenario, open_run
from higai_layers.errors import InputError, suggest
from higai_layers.messages import Message, listing, sentences

_MAP_WIDTH_IN = 6.4


class ScratchFolder:
    """A temporary folder that is removed when the last result that holds it is forgotten."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="higai-"))
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)


class ScenarioResults(Mapping[str, pd.DataFrame]):
    """One scenario's layers by name: GeoDataFrames for map layers, DataFrames for tables (docs/results.md).

    Attributes
    ----------
    path
        The scenario's GeoPackage.

    Examples
    --------
    In the folder that `higai demo` makes:

    >>> import higai
    >>> result = higai.load("results")["inland_fault"]
    >>> list(result)[-7:]
    ['mesh', 'municipalities', 'summary', 'breakdown', 'notices', 'provenance', 'reconciliation']
    """

    def __init__(self, stored: StoredScenario, scratch: ScratchFolder | None = None) -> None:
        self.path = stored.path
        self._stored = stored
        self._scratch = scratch

    @property
    def name(self) -> str:
        """The scenario's name."""
        return self._stored.manifest.scenario

    def plot(self, what: str | None = None, *, by: str | None = None, ax: Any = None, lang: str = "en") -> Any:
        """Draw one map.

        Parameters
        ----------
        what
            An asset (by default the first), a measure such as "intensity", or "people_without_water".
        by
            For an asset: "mesh" (the default, if there is one) or a zone layer.
        ax
            The matplotlib axes to draw on. By default, those of a new figure.
        lang
            The legend's language: "en" or "ja".

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        In the folder that `higai demo` makes:

        >>> import higai
        >>> axes = higai.load("results")["inland_fault"].plot("water", by="municipalities")
        """
        import matplotlib.pyplot as plt

        from higai.present.drawing import house_style
        from higai.present.result_maps import ResultMaps

        manifest = self._stored.manifest
        what = what or next(iter(manifest.assets))
        title = f"{what}: {self.name}"
        if manifest.synthetic:
            title += " (synthetic)"
        with house_style():
            if ax is None:
                _, ax = plt.subplots(figsize=(_MAP_WIDTH_IN, 4.4), layout="constrained")
            ResultMaps(self._stored, Language(lang)).draw(ax, what, by)
            # The user's own axes were made outside the house style, and would not find its Japanese font.
            ax.set_title(title, family=plt.rcParams["font.family"])
        return ax

    def to_geotiff(self, path: str | PathLike[str], columns: Sequence[str] | None = None) -> None:
        """Write columns of the mesh layer as named bands, in their own units, with NaN where there is no value.

        Parameters
        ----------
        path
            The GeoTIFF to write.
        columns
            By default all but `mesh_code`.

        Examples
        --------
        In the folder that `higai demo` makes:

        >>> import higai
        >>> higai.load("results")["inland_fault"].to_geotiff("water.tif", ["si", "water_damage"])
        """
        from higai_layers.write.geotiff import write_geotiff

        cells = self._stored.cells()
        known = [name for name in cells.values.columns if name != "mesh_code"]
        bands = {}
        for name in columns or known:
            if name not in known:
                fault = Message("results.unknown_column", "The mesh has no column {name!r}.", name=name)
                raise InputError(sentences(fault, suggest(name, known)))
            bands[name] = cells.values[name].to_numpy(float)
        write_geotiff(Path(path), cells.grid, cells.keys, bands)

    def __getitem__(self, layer: str) -> pd.DataFrame:
        if layer not in self:
            raise KeyError(f"No layer {layer!r}. {suggest(str(layer), self)}")
        return self._stored.layer(layer)

    def __contains__(self, layer: object) -> bool:
        return layer in self._stored.manifest.layers

    def __iter__(self) -> Iterator[str]:
        return iter(self._stored.manifest.layers)

    def __len__(self) -> int:
        return len(self._stored.manifest.layers)

    def __repr__(self) -> str:
        return f"<Results of scenario {self.name!r}, layers: {listing(self)}>"

    def _repr_html_(self) -> str:
        return totals_html(StoredRun([self._stored]))


class Results(Mapping[str, ScenarioResults]):
    """The results of one run, by scenario, as `run` and `load` give them. Layers are read when they are asked for.

    Attributes
    ----------
    summary
        A DataFrame with each asset's `quantity`, `unassessed` and `damage` in each scenario, in its model's units.

    Examples
    --------
    In the folder that `higai demo` makes:

    >>> import higai
    >>> results = higai.load("results")
    >>> list(results)
    ['inland_fault', 'offshore']
    >>> towns = results["inland_fault"]["municipalities"]
    """

    def __init__(self, stored: StoredRun, scratch: ScratchFolder | None = None) -> None:
        self.summary: pd.DataFrame = stored.summary.copy()
        self._stored = stored
        self._scenarios = {name: ScenarioResults(each, scratch) for name, each in stored.scenarios.items()}

    @property
    def notices(self) -> pd.DataFrame:
        """All that was skipped, repaired, assumed or capped, in every scenario."""
        return self._stored.notices()

    @property
    def reconciliation(self) -> pd.DataFrame:
        """Where every row of every input went, in every scenario (docs/reconciliation.md)."""
        return self._stored.reconciliation()

    def plot(self, what: str | None = None, *, by: str | None = None, lang: str = "en") -> Any:
        """Draw one map for each scenario, in the same colours.

        Parameters
        ----------
        what
            An asset (by default the first), a measure such as "intensity", or "people_without_water".
        by
            For an asset: "mesh" (the default, if there is one) or a zone layer.
        lang
            The legends' language: "en" or "ja".

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        In the folder that `higai demo` makes:

        >>> import higai
        >>> figure = higai.load("results").plot("intensity", lang="ja")
        """
        import matplotlib.pyplot as plt

        columns = min(len(self), 2)
        rows = math.ceil(len(self) / columns)
        figure = plt.figure(figsize=(_MAP_WIDTH_IN * columns, 4 * rows), layout="constrained")
        for position, scenario in enumerate(self.values(), start=1):
            axes = figure.add_subplot(rows, columns, position)
            scenario.plot(what, by=by, ax=axes, lang=lang)
        return figure

    def write_report(self, folder: str | PathLike[str], *, lang: str = "en") -> list[Path]:
        """Write report.html and report.xlsx. They replace an earlier report together, or not at all.

        Parameters
        ----------
        folder
            Where to write them.
        lang
            "en" or "ja".

        Returns
        -------
        list of pathlib.Path
            The page and the workbook.

        Examples
        --------
        In the folder that `higai demo` makes:

        >>> import higai
        >>> [path.name for path in higai.load("results").write_report("for-the-council", lang="ja")]
        ['report.html', 'report.xlsx']
        """
        from higai.present.assessment_report import assessment_document
        from higai.present.report_files import write_report_files

        t = Language(lang)
        require_report_closed(Path(folder))
        document = assessment_document(self._stored, t)
        with publishing_report(Path(folder)) as staged:
            write_report_files(document, staged, t)
        return [Path(folder) / name for name in REPORT_FILES]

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

    def _repr_html_(self) -> str:
        return totals_html(self._stored)


def load(path: str | PathLike[str]) -> Results:
    """Open the results of an earlier run, of this or any earlier release.

    Parameters
    ----------
    path
        The folder that the run wrote, or one scenario's GeoPackage.

    Returns
    -------
    Results

    Raises
    ------
    InputError
        If there are no results, if they mix runs, or if a later release wrote them in a new format.

    Examples
    --------
    In the folder that `higai demo` makes:

    >>> import higai
    >>> list(higai.load("results/offshore.gpkg"))
    ['offshore']
    """
    return Results(open_run(Path(path)))
