"""Ground motion from a scenario fault."""

from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import Field, model_validator

from higai.ground.shake.shaking import Shaking, conversion_step
from higai.ground.shake.site import Site
from higai.hazard.attenuation import MOST_MW, attenuation_pga, attenuation_pgv
from higai.hazard.conversions import converted
from higai.hazard.distance import fault_distance, hypocentral_distance_km
from higai.inputs.toml_file import read_toml
from higai.schema import Schema, validate
from higai_layers.arrays import Floats
from higai_layers.ellipsoid import cartesian_km
from higai_layers.errors import InputError, faults_at
from higai_layers.messages import Message

# Beyond this, a slip in the coordinates is likelier than a wish for such weak shaking.
_FURTHEST_KM = 300
_LONGEST_KM = 2000
_WIDEST_KM = 500


class _Place(Schema):
    lat: float = Field(ge=-90, le=90)
    lon: float = Field(ge=-180, le=180)


class _Hypocentre(_Place):
    depth_km: float = Field(ge=0, le=700)


class Fault(Schema):
    """A fault file: either a point source, or a plane that hangs from a trace."""

    title: str = ""
    mw: float = Field(ge=3, le=10)
    type: Literal["crustal", "interplate", "intraslab"]
    hypocentre: _Hypocentre | None = None
    trace: list[_Place] | None = Field(None, min_length=2)
    dip_deg: float | None = Field(None, gt=0, le=90)
    top_km: float | None = Field(None, ge=0)
    bottom_km: float | None = Field(None, le=700)

    @model_validator(mode="after")
    def _possible(self) -> "Fault":
        self._require_point_or_plane()
        if self.trace:
            self._require_possible_plane()
        return self

    def _require_point_or_plane(self) -> None:
        plane_values = (self.trace, self.dip_deg, self.top_km, self.bottom_km)
        is_given = [value is not None for value in plane_values]
        is_point = self.hypocentre is not None and not any(is_given)
        is_plane = self.hypocentre is None and all(is_given)
        if not (is_point or is_plane):
            raise InputError(
                Message(
                    "shake.point_or_plane",
                    "give either `hypocentre`, or all of `trace`, `dip_deg`, `top_km` and `bottom_km`.",
                )
            )

    def _require_possible_plane(self) -> None:
        assert self.top_km is not None and self.bottom_km is not None
        if self.bottom_km <= self.top_km:
            raise InputError(
                Message(
                    "shake.fault_upside_down",
                    "bottom_km ({bottom_km}) must be deeper than top_km ({top_km}).",
                    bottom_km=self.bottom_km,
                    top_km=self.top_km,
                )
            )
        if self.length_km > _LONGEST_KM or self.width_km > _WIDEST_KM:
            raise InputError(
                Message(
                    "shake.fault_too_large",
                    "the fault would be {length_km:,.0f} km long and {width_km:,.0f} km wide. "
                    "Check the trace, dip and depths.",
                    length_km=self.length_km,
                    width_km=self.width_km,
                )
            )

    @property
    def length_km(self) -> float:
        """Of a plane, along its trace."""
        assert self.trace
        lon = np.array([place.lon for place in self.trace])
        lat = np.array([place.lat for place in self.trace])
        segments_km = np.diff(cartesian_km(lon, lat), axis=0)
        lengths_km = np.linalg.norm(segments_km, axis=1)
        return float(lengths_km.sum())

    @property
    def width_km(self) -> float:
        """Of a plane, down its dip."""
        assert self.dip_deg and self.top_km is not None and self.bottom_km is not None
        height_km = self.bottom_km - self.top_km
        return float(height_km / np.sin(np.radians(self.dip_deg)))

    @property
    def mean_depth_km(self) -> float:
        if self.hypocentre:
            return self.hypocentre.depth_km
        assert self.top_km is not None and self.bottom_km is not None
        return (self.top_km + self.bottom_km) / 2

    def distance_km(self, lon: Floats, lat: Floats) -> Floats:
        """From these places on the surface to the nearest part of the fault."""
        point = self.hypocentre
        if point:
            return hypocentral_distance_km(lat, lon, point.lat, point.lon, point.depth_km)
        assert self.trace and self.dip_deg and self.top_km is not None and self.bottom_km is not None
        return fault_distance(
            lat=lat,
            lon=lon,
            trace_lat=[place.lat for place in self.trace],
            trace_lon=[place.lon for place in self.trace],
            dip_deg=self.dip_deg,
            top_km=self.top_km,
            bottom_km=self.bottom_km,
        )


def shake_from_fault(path: Path, site: Site, lon: Floats, lat: Floats) -> Shaking:
    """The four measures at these places, and how they were made."""
    fault = validate(Fault, read_toml(path), path.name)
    with faults_at(path.name):
        distance_km = fault.distance_km(lon, lat)
    depth_km = fault.mean_depth_km

    bedrock_pgv = attenuation_pgv(mw=fault.mw, depth_km=depth_km, distance_km=distance_km, fault_type=fault.type)
    pgv = bedrock_pgv * site.amplification(lon, lat)
    pga = attenuation_pga(mw=fault.mw, depth_km=depth_km, distance_km=distance_km, fault_type=fault.type)
    values = {
        "pgv": pgv,
        "pga": np.where(np.isnan(pgv), np.nan, pga),
        "intensity": converted(pgv, "pgv", "intensity"),
        "si": converted(pgv, "pgv", "si"),
    }
    steps = [
        _description(fault, title=fault.title or path.stem),
        _attenuation_step(distance_km),
        site.description,
        Message("shake.pga_on_average_soil", "pga is for average soil: the site changes only the other measures"),
        conversion_step(origin="pgv", measure="intensity"),
        conversion_step(origin="pgv", measure="si"),
        *_cautions(fault, distance_km),
    ]
    return Shaking(values, steps)


def _description(fault: Fault, title: str) -> Message:
    if fault.hypocentre:
        return Message(
            "shake.point_source",
            "Fault: {title}: {type} Mw {mw:g} at a mean depth of {depth_km:g} km (a point source)",
            title=title,
            type=fault.type,
            mw=fault.mw,
            depth_km=fault.mean_depth_km,
        )
    return Message(
        "shake.plane_source",
        "Fault: {title}: {type} Mw {mw:g} at a mean depth of {depth_km:g} km "
        "({length_km:.1f} km long and {width_km:.1f} km wide)",
        title=title,
        type=fault.type,
        mw=fault.mw,
        depth_km=fault.mean_depth_km,
        length_km=fault.length_km,
        width_km=fault.width_km,
    )


def _attenuation_step(distance_km: Floats) -> Message:
    return Message(
        "shake.attenuation",
        "Medians by Si and Midorikawa 1999 (seen in two secondary sources) at {nearest_km:.1f} to {furthest_km:.1f} km",
        nearest_km=distance_km.min(),
        furthest_km=distance_km.max(),
    )


def _cautions(fault: Fault, distance_km: Floats) -> list[Message]:
    cautions = []
    if fault.mw > MOST_MW:
        cautions.append(Message("shake.mw_held", "Mw was held to {mw} (seen in one secondary source)", mw=MOST_MW))
    if distance_km.max() > _FURTHEST_KM:
        far_away = Message(
            "shake.far_from_fault",
            "Warning: cells lie over {distance_km} km from the fault. Check its position",
            distance_km=_FURTHEST_KM,
        )
        cautions.append(far_away)
    return cautions
