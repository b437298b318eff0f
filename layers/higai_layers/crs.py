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
from higai_layers.gdal_setup import add_japanese_grids
from higai_layers.messages import Message, Text, any_of
from higai_layers.notices import Notices
from higai_layers.offline import keep_proj_offline

keep_proj_offline()

add_japanese_grids()

JGD2011 = CRS.from_epsg(6668)
# JGD2011's plane rectangular zones and UTM zones, by EPSG code.
PLANE_ZONES = {6668 + zone: zone for zone in range(1, 20)}
UTM_ZONES = {6637 + zone: zone for zone in range(51, 56)}
_WEB_MERCATOR = 3857
# Near enough for tolerances and for ranking grids. No size is measured with it.
ROUGH_METRES_PER_DEG = 111_000.0
_MOST_CHARACTERS_QUOTED = 80
_LEAST_SHARE_LANDING = 0.5

# West, south, east, north in degrees.
Extent = tuple[float, float, float, float]


def parse_crs(value: Any, place: Text) -> CRS:
    try:
        return CRS.from_user_input(value)
    except (CRSError, RecursionError):
        fault = Message(
            "crs.unknown",
            "{place}: {value!r} is not a known CRS. Give an EPSG code, such as 'EPSG:6676'.",
            place=place,
            value=str(value)[:_MOST_CHARACTERS_QUOTED],
        )
        raise InputError(fault) from None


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
    metres_per_unit: float = ROUGH_METRES_PER_DEG

    @staticmethod
    def of(crs: CRS) -> "Projection":
        crs = crs.to_2d()
        # In metres for a projected system, and in radians for a geographic one.
        unit_size = crs.axis_info[0].unit_conversion_factor
        if not crs.is_geographic:
            return Projection(crs.to_wkt(), metres_per_unit=unit_size)
        is_in_degrees = np.isclose(unit_size, np.pi / 180)
        if _has_modern_datum(crs) and is_in_degrees:
            return Projection()
        metres_per_unit = ROUGH_METRES_PER_DEG * unit_size * 180 / np.pi
        return Projection(crs.to_wkt(), metres_per_unit)

    def to_lonlat(self, easting: Floats, northing: Floats) -> tuple[Floats, Floats]:
        return self._convert(easting, northing, "FORWARD")

    def from_lonlat(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        return self._convert(lon, lat, "INVERSE")

    def _convert(self, east: Floats, north: Floats, direction: str) -> tuple[Floats, Floats]:
        if self.wkt is None or east.size == 0:
            return east, north
        with warnings.catch_warnings():
            # pyproj tries one-element arrays as scalars first, which NumPy deprecates.
            warnings.simplefilter("ignore", DeprecationWarning)
            new_east, new_north = _transformer(self.wkt).transform(east, north, direction=direction)
        return np.reshape(new_east, east.shape), np.reshape(new_north, north.shape)


def _has_modern_datum(crs: CRS) -> bool:
    """JGD2000, JGD2011 and WGS 84 are taken as one, so results never depend on installed grid files."""
    ellipsoid = crs.ellipsoid
    meridian = crs.prime_meridian
    if ellipsoid is None or meridian is None:
        return False
    return ellipsoid.semi_major_metre == SEMI_MAJOR_M and meridian.longitude == 0


@lru_cache(maxsize=64)
def _transformer(wkt: str) -> Transformer:
    crs = CRS.from_wkt(wkt)
    keeps_datum = crs.is_projected and _has_modern_datum(crs)
    target = crs.geodetic_crs if keeps_datum else JGD2011
    try:
        return Transformer.from_crs(crs, target, always_xy=True)
    except ProjError as error:
        fault = Message(
            "crs.no_transformation",
            "{crs} cannot be transformed to JGD2011 ({error}). Set `crs`.",
            crs=describe(crs),
            error=error,
        )
        raise InputError(fault) from None


def note_datum_shift(crs: CRS, easting: float, northing: float, subject: str, notices: Notices) -> None:
    """Say how well an old datum is shifted at the given place."""
    projection = Projection.of(crs)
    if projection.wkt is None or _has_modern_datum(crs):
        return
    accuracy_m = _stated_accuracy_m(_transformer(projection.wkt), easting, northing)
    if accuracy_m is None:
        message = Message(
            "crs.datum_shift_unknown",
            "Transformed from {crs} to JGD2011; accuracy unknown: it may be 450 m off.",
            crs=describe(crs),
        )
    else:
        message = Message(
            "crs.datum_shift",
            "Transformed from {crs} to JGD2011; stated accuracy {accuracy_m:g} m.",
            crs=describe(crs),
            accuracy_m=accuracy_m,
        )
    notices.add(subject, "datum", message, warning=accuracy_m is None)


def _stated_accuracy_m(transformer: Transformer, easting: float, northing: float) -> float | None:
    # PROJ chooses its operation by place, so it must transform a point before it can tell.
    transformer.transform(easting, northing)
    try:
        accuracy_m = transformer.get_last_used_operation().accuracy
    except ProjError:
        accuracy_m = transformer.accuracy
    return accuracy_m if accuracy_m >= 0 else None


def share_inside(lon: Floats, lat: Floats, extent: Extent) -> float:
    if not len(lon):
        return 0.0
    west, south, east, north = extent
    within_lon = (lon >= west) & (lon <= east)
    within_lat = (lat >= south) & (lat <= north)
    return float(np.mean(within_lon & within_lat))


def crs_advice(easting: Floats, northing: Floats, extent: Extent | None) -> Message:
    """A remedy that names the systems in which these coordinates would land on the extent."""
    if _look_like_degrees(easting, northing):
        return Message(
            "crs.advice_degrees",
            'The coordinates look like degrees: set crs = "EPSG:6668" (JGD2011), or "EPSG:4301" (Tokyo Datum).',
        )
    codes = landing_systems(easting, northing, extent)
    if not codes:
        return Message(
            "crs.advice_plane_zones",
            "Set `crs`; the plane rectangular zones 1 to 19 of JGD2011 are EPSG:6669 to EPSG:6687.",
        )
    return Message(
        "crs.advice_landing",
        "Set `crs`. The data would land on the study area with {settings}.",
        settings=any_of(_setting(code) for code in codes),
    )


def _look_like_degrees(easting: Floats, northing: Floats) -> bool:
    if not len(easting):
        return False
    return np.abs(easting).max() <= 180 and np.abs(northing).max() <= 90


def _setting(code: int) -> Text:
    """The line that a user would write for this EPSG code, and what it stands for."""
    if code in PLANE_ZONES:
        return Message(
            "crs.plane_zone_setting", 'crs = "EPSG:{code}" (plane zone {zone})', code=code, zone=PLANE_ZONES[code]
        )
    return f'crs = "EPSG:{code}" ({CRS(code).name})'


def landing_systems(easting: Floats, northing: Floats, extent: Extent | None) -> list[int]:
    """EPSG codes of Japan's usual projections that put most of the points within the extent."""
    if extent is None:
        return []
    codes = []
    for code in (*PLANE_ZONES, *UTM_ZONES, _WEB_MERCATOR):
        projection = Projection.of(CRS.from_epsg(code))
        lon, lat = projection.to_lonlat(easting, northing)
        if share_inside(lon, lat, extent) >= _LEAST_SHARE_LANDING:
            codes.append(code)
    return codes
