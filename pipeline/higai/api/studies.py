"""Whole studies, from Python."""

from os import PathLike
from pathlib import Path
from typing import Any

from higai.studies.protocol import StudyResult
from higai.studies.runner import run
from higai_layers.overlay.shapes import to_geometries


def run_study(
    study: str | PathLike[str], out: str | PathLike[str] | None = None, *, lang: str = "en", workers: int = 1
) -> dict[str, Any]:
    """Run a study file, as `higai risk` does, and return its tables.

    The file's `kind` says which study it is. docs/risk.md has the keys and tables of the first two, and
    docs/strengthening.md those of the others.

    - `sewer` follows Tsunei, "Evaluation of sewage pipe by seismic risk analysis". That paper's capacity curves are
      only figures, so the file gives its own.
    - `liquefaction` follows Chen, Zen, Isayama and Kasama (2005). Their damage ratio K(PL) is only a figure, so the
      default has its form but not its coefficients.
    - `school` follows Neguchi and Minami's study of RC school buildings.
    - `road` follows JICA's study of the Narayangharh–Mugling highway, sections 3.3 and 3.4. Its scores and costs are
      that road's, unless the file gives others.

    Parameters
    ----------
    study
        The study file (TOML). The paths in it start at its folder.
    out
        A folder for the results: a CSV file for each table, report.html, report.xlsx and, if the inputs have
        locations, study.gpkg. By default nothing is written.
    lang
        The language of the report: "en" or "ja".
    workers
        The number of processes for the liquefaction simulation. The results do not depend on it.

    Returns
    -------
    dict
        The tables by name, beginning with "summary" and ending with "reconciliation", "notices" and "provenance".
        Those with locations are GeoDataFrames, and the rest DataFrames.

    Raises
    ------
    InputError
        If the study file or an input cannot be used, or a file in `out` that higai did not write is in the way.

    Examples
    --------
    >>> import higai
    >>> import pathlib, tempfile
    >>> text = '''
    ... kind = "school"
    ... stock = { is_mean = 0.3, is_std = 0.3 }
    ... pgv_cm_s = 50
    ... '''
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "study.toml")
    ...     _ = path.write_text(text)
    ...     tables = higai.risk.run_study(path)
    >>> list(tables)
    ['summary', 'fragility', 'cost_curves', 'reconciliation', 'notices', 'provenance']
    >>> round(float(tables["summary"].loc[0, "repair_yen_per_m2"]), -3)
    61000.0
    """
    folder = None if out is None else Path(out)
    result = run(Path(study), folder, lang=lang, workers=workers)
    return _frames(result)


def _frames(result: StudyResult) -> dict[str, Any]:
    import geopandas

    frames = dict(result.tables)
    for name, layer in result.layers.items():
        frames[name] = geopandas.GeoDataFrame(frames[name], geometry=to_geometries(layer.geometry), crs=layer.crs)
    return frames
