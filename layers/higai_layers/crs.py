"""Coordinate reference systems, and the way to the working one: JGD2011 longitude and latitude."""

import warnings
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError

from higai_layers.arrays import Floats
from higai_layers.ellipsoid import SEMI_MAJOR_M
from higai_layers.errors import InputError
from higai_layers.notices import Notices

JGD2011 = CRS.from_epsg(6668)
PLANE_ZONES = {6668 + zone: zone for zone in range(1, 20)}
# West, south, east, north in degrees.
Extent = tuple[float, float, float, float]


def parse_crs(value: Any, where: str) -> CRS:
    try:
        crs = CRS.from_user_input(value)
    except CRSError:
        raise InputError(
            f"{where}: {str(value)[:80]!r} is not a known CRS. Give an EPSG code, such as 'EPSG:6676'."
        ) from None
    return crs


def is_on_earth(crs: CRS | None) -> bool:
    """False for no CRS, and for the placeholders that GeoPackage and CAD files carry instead of one."""
    if crs is None or crs.name.lower().startswith("undefined"):
        return False
    return crs.is_geographic or crs.is_projected


def describe(crs: CRS) -> str:
    code = crs.to_epsg()
    return f"EPSG:{code} ({crs.name})" if code else crs.name


@dataclass(frozen=True)
class Projection:
    """Converts a CRS's (easting, northing) to working longitude and latitude and back.

    Holds only text, so that it can be compared, hashed and sent to workers. `wkt` is None where
    coordinates need no change.
    """

    wkt: str | None = None
    metres_per_unit: float = 111_000.0

    @staticmethod
    def of(crs: CRS) -> "Projection":
        crs = crs.to_2d()
        factor = crs.axis_info[0].unit_conversion_factor
        if not crs.is_geographic:
            return Projection(crs.to_wkt(), factor)
        if _has_modern_datum(crs) and np.isclose(factor, np.pi / 180):
            return Projection()
        return Projection(crs.to_wkt(), 111_000.0 * factor * 180 / np.pi)

    def to_lonlat(self, easting: Floats, northing: Floats) -> tuple[Floats, Floats]:
        return self._convert(easting, northing, "FORWARD")

    def from_lonlat(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        return self._convert(lon, lat, "INVERSE")

    def _convert(self, first: Floats, second: Floats, direction: str) -> tuple[Floats, Floats]:
        if self.wkt is None or first.size == 0:
            return first, second
        with warnings.catch_warnings():
            # pyproj tries one-element arrays as scalars first, which NumPy deprecates.
            warnings.simplefilter("ignore", DeprecationWarning)
            one, two = _transformer(self.wkt).transform(first, second, direction=direction)
        return np.reshape(one, first.shape), np.reshape(two, second.shape)


def _has_modern_datum(crs: CRS) -> bool:
    """JGD2000, JGD2011 and WGS 84 are taken as one, so results never depend on installed grid files."""
    ellipsoid, meridian = crs.ellipsoid, crs.prime_meridian
    return bool(ellipsoid and ellipsoid.semi_major_metre == SEMI_MAJOR_M and meridian and not meridian.longitude)


@lru_cache(maxsize=64)
def _transformer(wkt: str) -> Transformer:
    crs = CRS.from_wkt(wkt)
    own_datum = crs.is_projected and _has_modern_datum(crs)
    try:
        return Transformer.from_crs(crs, crs.geodetic_crs if own_datum else JGD2011, always_xy=True)
    except ProjError as error:
        raise InputError(f"{describe(crs)} cannot be transformed to JGD2011 ({error}). Set `crs`.") from None


def note_datum_shift(crs: CRS, easting: float, northing: float, subject: str, notices: Notices) -> None:
    """Say how well an old datum is shifted at the given place."""
    projection = Projection.of(crs)
    if projection.wkt is None or _has_modern_datum(crs):
        return
    transformer = _transformer(projection.wkt)
    transformer.transform(easting, northing)
    try:
        accuracy_m = transformer.get_last_used_operation().accuracy
    except ProjError:
        accuracy_m = transformer.accuracy
    accuracy = f"stated accuracy {accuracy_m:g} m" if accuracy_m >= 0 else "accuracy unknown: it may be 450 m off"
    message = f"Transformed from {describe(crs)} to JGD2011; {accuracy}."
    notices.add(subject, "datum", message, warning=accuracy_m < 0)


def share_inside(lon: Floats, lat: Floats, extent: Extent) -> float:
    west, south, east, north = extent
    return float(np.mean((lon >= west) & (lon <= east) & (lat >= south) & (lat <= north))) if len(lon) else 0.0


def crs_advice(easting: Floats, northing: Floats, extent: Extent | None) -> str:
    """A remedy that names the systems in which these coordinates would land on the extent."""
    if len(easting) and np.abs(easting).max() <= 180 and np.abs(northing).max() <= 90:
        return 'The coordinates look like degrees: set crs = "EPSG:6668" (JGD2011), or "EPSG:4301" (Tokyo Datum).'
    fits = landing_systems(easting, northing, extent)
    if not fits:
        return "Set `crs`; the plane rectangular zones 1 to 19 of JGD2011 are EPSG:6669 to EPSG:6687."
    options = [
        f'crs = "EPSG:{code}" ({f"plane zone {PLANE_ZONES[code]}" if code in PLANE_ZONES else CRS(code).name})'
        for code in fits
    ]
    return f"Set `crs`. The data would land on the study area with {' or '.join(options)}."


def landing_systems(easting: Floats, northing: Floats, extent: Extent | None) -> list[int]:
    """EPSG codes of Japan's usual projections that put most of the points within the extent."""
    if extent is None:
        return []
    candidates = [*PLANE_ZONES, *range(6688, 6693), 3857]
    return [
        code
        for code in candidates
        if share_inside(*Projection.of(CRS.from_epsg(code)).to_lonlat(easting, northing), extent) >= 0.5
    ]
