"""What every call to GDAL's vector readers needs around it."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import pyarrow as pa
import pyogrio._geometry
import pyogrio.errors

from higai_layers.errors import InputError
from higai_layers.machine import raise_if_of_machine
from higai_layers.messages import Message, at

_READ_ERRORS = (
    pyogrio.errors.DataSourceError,
    pyogrio.errors.DataLayerError,
    pyogrio.errors.CRSError,
    pa.ArrowException,
    OSError,
    UnicodeDecodeError,
)
# GDAL's codes for any geometry with Z, M or both; then for polyhedral surfaces, TINs and triangles.
_ANY_GEOMETRY_CODES = (2**31, -(2**31), 2000, 3000)
_SURFACE_CODES = tuple(kind + extra for kind in (15, 16, 17) for extra in (0, 1000, 2000, 3000))


def unreadable(label: str, error: Exception) -> InputError:
    first_clause = str(error).split("; ")[0].rstrip(".")
    fault = Message(
        "gdal.unreadable",
        "cannot be read ({error}). Check that it opens in QGIS, or export it again.",
        error=first_clause,
    )
    return InputError(at(label, fault))


def wrong_content(label: str, suffix: str) -> InputError:
    fault = Message("gdal.wrong_content", "the content is not that of a {suffix} file. Export it again.", suffix=suffix)
    return InputError(at(label, fault))


@contextmanager
def gdal_errors(label: str) -> Iterator[None]:
    _name_all_layer_types()
    try:
        yield
    except _READ_ERRORS as error:
        raise_if_of_machine(error)
        raise unreadable(label, error) from None


@contextmanager
def quiet() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


def _name_all_layer_types() -> None:
    """pyogrio opens no layer whose declared type is missing from its table of names, and has no option for that."""
    names = getattr(pyogrio._geometry, "GEOMETRY_TYPES", {})
    for code in (*_ANY_GEOMETRY_CODES, *_SURFACE_CODES):
        names.setdefault(code, "Unknown")
