"""Keeps the GDAL and PROJ inside the wheels from the data and plugins of other GIS software.

PostGIS and OSGeo4W point environment variables at their own versions. The variables stay as they are, for the sake of
the user's other programs. A library that brings no data, as under conda, needs them and is left alone.
"""

import io
import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from higai_layers.gdal_paths import gdal_path

_PROJ_VARIABLES = ("PROJ_DATA", "PROJ_LIB")
_PLUGINS_VARIABLE = "GDAL_DRIVER_PATH"
_NO_PLUGINS = "disable"
# PROJ's names for the grids from the Tokyo Datum to JGD2000, and from there to JGD2011.
_JAPANESE_GRIDS = ("tky2jgd.gsb", "touhokutaiheiyouoki2011.gsb")
# PROJ's search path belongs to the whole process, and each thread's rasterio.Env resets it.
_OPENING = threading.Lock()


def _bundled(package: str, folder_name: str) -> Path | None:
    """A folder of data inside a package, found without importing it."""
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        return None
    folder = Path(spec.origin).with_name(folder_name)
    return folder if folder.is_dir() else None


def skip_foreign_plugins() -> None:
    """pyogrio finds its own data, but loads plugins as it is imported. Those of another GDAL fail or crash."""
    plugins = os.environ.get(_PLUGINS_VARIABLE)
    if not plugins or not _bundled("pyogrio", "gdal_data"):
        return
    os.environ[_PLUGINS_VARIABLE] = _NO_PLUGINS
    try:
        import_module("pyogrio")
    finally:
        os.environ[_PLUGINS_VARIABLE] = plugins


def add_japanese_grids() -> None:
    """Have pyproj search the folders of PROJ_DATA and PROJ_LIB that hold such a grid, after its own database."""
    from pyproj import datadir

    for variable in _PROJ_VARIABLES:
        for folder in filter(None, os.environ.get(variable, "").split(os.pathsep)):
            if _holds_japanese_grid(folder) and folder not in datadir.get_data_dir().split(os.pathsep):
                datadir.append_data_dir(folder)


def _holds_japanese_grid(folder: str) -> bool:
    # Unlike Path.is_file, this takes a folder that may not be read for an empty one.
    return any(os.access(Path(folder, name), os.R_OK) for name in _JAPANESE_GRIDS)


@contextmanager
def open_raster(file: Path | io.BytesIO, mode: str = "r", **options: Any) -> Iterator[Any]:
    """`rasterio.open` for a GeoTIFF. With a foreign database, it would lose the name of the raster's datum."""
    import rasterio
    import rasterio.env

    target = gdal_path(file) if isinstance(file, Path) else file
    gdal_data = _bundled("rasterio", "gdal_data")
    proj_data = _bundled("rasterio", "proj_data")
    with ExitStack() as stack:
        with _OPENING:
            if gdal_data and proj_data:
                # The outermost Env loads the plugins and then applies the variables, so the rest must follow it.
                stack.enter_context(rasterio.Env(GDAL_DRIVER_PATH=_NO_PLUGINS))
                stack.enter_context(rasterio.Env(GDAL_DATA=str(gdal_data)))
                rasterio.env.set_proj_data_search_path(str(proj_data))
            dataset = stack.enter_context(rasterio.open(target, mode, **{"driver": "GTiff", **options}))
        yield dataset
