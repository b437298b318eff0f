"""GDAL's options belong to the whole process, so each change is put back."""

from collections.abc import Iterator
from contextlib import contextmanager

import pyogrio


@contextmanager
def gdal_option(name: str, value: object) -> Iterator[None]:
    earlier = pyogrio.get_gdal_config_option(name)
    pyogrio.set_gdal_config_options({name: value})
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options({name: earlier})
