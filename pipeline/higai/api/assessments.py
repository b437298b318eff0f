"""Assessments, from Python."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from higai.api.results import Results, ScratchFolder
from higai.assessment.definition import Definition
from higai.assessment.engine.execution import Execution
from higai.assessment.run import execute
from higai.results.stored import open_run
from higai_layers.read.layer import BATCH_SIZE

Tables = Mapping[str, Mapping[str, Any]]


class Assessment:
    """An assessment built in code, from the same tables and keys as an assessment file (docs/assessment.md).

    Any source may have `data` in place of `path`: a GeoDataFrame, a DataFrame, a fiona collection or, for hazard,
    a `Raster`. Relative paths start at the current directory.

    Parameters
    ----------
    scenarios
        By name, the measures of each: `si` and `pgv` in cm/s, `pga` in gal, JMA `intensity`, and `pl`.
    assets
        By name, the `model` of each and its features.
    zones
        By name, the polygons of each zone layer and its `code` column.
    **settings
        The file's other keys: `title`, `synthetic`, `ranges` and `outage`.

    Raises
    ------
    InputError
        If a key is unknown, missing or has a value that is not allowed. Files are not read until `run`.

    Examples
    --------
    >>> import higai
    >>> higai.Assessment(
    ...     scenarios={"trial": {"intensity": 6.2, "pl": 0}},
    ...     assets={"poles": {"model": "fukuoka1996.poles", "path": "poles.csv"}},
    ... )
    <Assessment of ['poles'] under ['trial']>
    """

    def __init__(self, *, scenarios: Tables, assets: Tables, zones: Tables | None = None, **settings: Any) -> None:
        tables = {**settings, "scenarios": scenarios, "zones": zones or {}, "assets": assets}
        self._definition = Definition.from_tables(tables)

    def __repr__(self) -> str:
        spec = self._definition.spec
        return f"<Assessment of {list(spec.assets)} under {list(spec.scenarios)}>"


def run(
    assessment: Assessment | str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    totals_only: bool = False,
    workers: int = 1,
    scheduler: str | None = None,
    batch_size: int = BATCH_SIZE,
) -> Results:
    """Estimate the damage to every asset under every scenario.

    Each feature is cut at cell edges and zone borders, and each piece takes its own cell's hazard. The formulas are
    those of the assets' models; docs/methods.md gives their sources.

    Parameters
    ----------
    assessment
        The path of an assessment file, or an `Assessment`.
    out
        The folder for the GeoPackages and summary.csv. By default a temporary one, which lasts as long as the results.
    totals_only
        Leave out the layers of features.
    workers
        Processes that assess features. A script that uses more than one needs `if __name__ == "__main__":`.
    scheduler
        The address of a Dask cluster to assess on, in place of `workers`.
    batch_size
        Features at a time. Fewer take less memory.

    Returns
    -------
    Results
        By scenario. Quantities and damage are in each model's units, such as km and damage points.

    Raises
    ------
    InputError
        With every fault that was found in the inputs. Earlier results in `out` are left as they were.

    Examples
    --------
    >>> import higai
    >>> import pandas as pd
    >>> poles = pd.DataFrame({"lat": [33.59], "lon": [130.40], "count": [1000]})
    >>> assessment = higai.Assessment(
    ...     scenarios={"trial": {"intensity": 6.2, "pl": 0}},
    ...     assets={"poles": {"model": "fukuoka1996.poles", "data": poles}},
    ... )
    >>> print(higai.run(assessment).summary)
      scenario  asset   unit  quantity  unassessed  damage
    0    trial  poles  poles    1000.0         0.0   4.851
    """
    if isinstance(assessment, Assessment):
        definition = assessment._definition
    else:
        definition = Definition.from_file(Path(assessment))
    execution = Execution(totals_only=totals_only, workers=workers, scheduler=scheduler, batch_size=batch_size)
    scratch = ScratchFolder() if out is None else None
    folder = scratch.path if scratch else Path(out or ".")
    execute(definition, folder, execution)
    return Results(open_run(folder), scratch)
