"""Which of a table's two coordinate columns points east."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from pyproj import CRS

from higai_layers.arrays import Bools, Floats
from higai_layers.crs import Extent, Projection, crs_advice, landing_systems, share_inside
from higai_layers.errors import InputError
from higai_layers.messages import Message, at, sentences
from higai_layers.read.names import fold
from higai_layers.read.source import ReadContext

MOST_LONGITUDE_DEG = 180
MOST_LATITUDE_DEG = 90
# One order of the axes must put more than this many times as many points in the study area as the other.
_DECISIVE_RATIO = 2


@dataclass(frozen=True)
class Axis:
    """One coordinate column. `values` are NaN in the rows that are not `located`."""

    name: str
    values: Floats
    located: Bools

    def known(self) -> Floats:
        return self.values[self.located]

    @cached_property
    def typical_size(self) -> float:
        return float(np.median(np.abs(self.known())))


def look_like_degrees(first: Axis, second: Axis) -> bool:
    return max(first.typical_size, second.typical_size) <= MOST_LONGITUDE_DEG


def east_and_north(
    first: Axis, second: Axis, crs: CRS | None, label: str, reading: ReadContext, *, order_is_stated: bool
) -> tuple[Axis, Axis]:
    """The eastward axis, then the northward one. A swap leaves a notice."""
    if crs is None and not look_like_degrees(first, second):
        raise InputError(at(label, _not_degrees(first, second, reading.extent)))
    if crs is None or crs.is_geographic:
        is_swapped = _latitude_is_first(first, second)
    elif order_is_stated or "x" not in fold(first.name):
        is_swapped = False
    else:
        is_swapped = _x_points_north(first, second, crs, label, reading)
    if not is_swapped:
        return first, second
    message = Message(
        "coordinates.axes_swapped",
        "{east!r} was read as the eastward coordinate and {north!r} as the northward one.",
        east=second.name,
        north=first.name,
    )
    reading.notices.add(label, "axes", message)
    return second, first


def _latitude_is_first(first: Axis, second: Axis) -> bool:
    first_can_be_latitude = first.typical_size <= MOST_LATITUDE_DEG
    second_must_be_longitude = MOST_LATITUDE_DEG < second.typical_size <= MOST_LONGITUDE_DEG
    return first_can_be_latitude and second_must_be_longitude


def _not_degrees(first: Axis, second: Axis, extent: Extent | None) -> Message:
    first_values = first.known()
    second_values = second.known()
    fault = Message(
        "coordinates.not_degrees",
        "{first!r} and {second!r} are not degrees ({first_value:g}, {second_value:g}).",
        first=first.name,
        second=second.name,
        first_value=first_values[0],
        second_value=second_values[0],
    )
    if landing_systems(first_values, second_values, extent):
        advice = crs_advice(first_values, second_values, extent)
    else:
        advice = crs_advice(second_values, first_values, extent)
    return sentences(fault, advice)


def _x_points_north(x_axis: Axis, y_axis: Axis, crs: CRS, label: str, reading: ReadContext) -> bool:
    """Surveyors' X points north and GIS programs' east, so only the study area can tell."""
    projection = Projection.of(crs)
    x_values = x_axis.known()
    y_values = y_axis.known()
    share_if_east = _share_in_study_area(x_values, y_values, projection, reading.extent)
    share_if_north = _share_in_study_area(y_values, x_values, projection, reading.extent)
    if share_if_north > _DECISIVE_RATIO * share_if_east:
        return True
    if share_if_east > _DECISIVE_RATIO * share_if_north:
        message = Message(
            "coordinates.x_is_eastward", "{x!r} was read as eastward, which fits the study area.", x=x_axis.name
        )
        reading.notices.add(label, "axes", message)
        return False
    fault = Message(
        "coordinates.axes_in_doubt",
        "{x!r} may point north (as in surveys) or east (as in GIS), and the study area does not settle it "
        "({share_if_north:.0%} and {share_if_east:.0%} of the points would fall in it). "
        'Check `crs`, and name the eastward column first: coordinates = ["{y}", "{x}"] for a survey.',
        x=x_axis.name,
        y=y_axis.name,
        share_if_north=share_if_north,
        share_if_east=share_if_east,
    )
    raise InputError(at(label, fault))


def _share_in_study_area(easting: Floats, northing: Floats, projection: Projection, extent: Extent | None) -> float:
    if extent is None:
        return 0.0
    lon, lat = projection.to_lonlat(easting, northing)
    return share_inside(lon, lat, extent)
