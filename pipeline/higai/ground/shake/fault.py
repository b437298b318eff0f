"""Ground motion from a scenario fault."""

from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import Field, model_validator

from higai.ground.shake.site import Site
from higai.hazard.attenuation import MOST_MW, attenuation_pga, attenuation_pgv, fault_distance, hypocentral_distance_km
from higai.hazard.conversions import converted, relation
from higai.inputs.toml_file import read_toml
from higai.schema import Schema, validate
from higai_layers.arrays import Floats
from higai_layers.ellipsoid import cartesian_km
from higai_layers.errors import InputError

# Beyond this, a slip in the coordinates is likelier than a wish for such weak shaking.
_FURTHEST_KM = 300


class _Place(Schema):
    lat: float = Field(ge=-90, le=90)
    lon: float = Field(ge=-180, le=180)


class _Hypocentre(_Place):
    depth_km: float = Field(ge=0, le=700)


class Fault(Schema):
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
        plane = [key for key in ("trace", "dip_deg", "top_km", "bottom_km") if getattr(self, key) is not None]
        if len(plane) != (0 if self.hypocentre else 4):
            raise ValueError("give either `hypocentre`, or all of `trace`, `dip_deg`, `top_km` and `bottom_km`.")
        if self.trace and (self.bottom_km or 0) <= (self.top_km or 0):
            raise ValueError(f"bottom_km ({self.bottom_km}) must be deeper than top_km ({self.top_km}).")
        if self.trace and (self.length_km > 2000 or self.width_km > 500):
            raise ValueError(
                f"the fault would be {self.length_km:,.0f} km long and {self.width_km:,.0f} km wide. Check "
                "the trace, dip and depths."
            )
        return self

    @property
    def length_km(self) -> float:
        corners = cartesian_km(*np.array([(place.lon, place.lat) for place in self.trace or ()]).T)
        return float(np.linalg.norm(np.diff(corners, axis=0), axis=1).sum())

    @property
    def width_km(self) -> float:
        return float(((self.bottom_km or 0) - (self.top_km or 0)) / np.sin(np.radians(self.dip_deg or 90)))

    def distance_and_depth_km(self, lon: Floats, lat: Floats) -> tuple[Floats, float]:
        if point := self.hypocentre:
            return hypocentral_distance_km(lat, lon, point.lat, point.lon, point.depth_km), point.depth_km
        assert self.trace and self.dip_deg and self.top_km is not None and self.bottom_km
        trace = {"trace_lat": [place.lat for place in self.trace], "trace_lon": [place.lon for place in self.trace]}
        distance_km = fault_distance(
            lat=lat, lon=lon, dip_deg=self.dip_deg, top_km=self.top_km, bottom_km=self.bottom_km, **trace
        )
        return distance_km, (self.top_km + self.bottom_km) / 2


def shake_from_fault(path: Path, site: Site, lon: Floats, lat: Floats) -> tuple[dict[str, Floats], list[str]]:
    """The four measures at these places, and how they were made."""
    fault = validate(Fault, read_toml(path), path.name)
    try:
        distance_km, depth_km = fault.distance_and_depth_km(lon, lat)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    pgv = attenuation_pgv(
        mw=fault.mw, depth_km=depth_km, distance_km=distance_km, fault_type=fault.type
    ) * site.amplification(lon, lat)
    pga = attenuation_pga(mw=fault.mw, depth_km=depth_km, distance_km=distance_km, fault_type=fault.type)
    values = {
        "pgv": pgv,
        "pga": np.where(np.isnan(pgv), np.nan, pga),
        **{name: converted(pgv, "pgv", name) for name in ("intensity", "si")},
    }
    shape = f"{fault.length_km:.1f} km long and {fault.width_km:.1f} km wide" if fault.trace else "a point source"
    lines = [
        f"Fault: {fault.title or path.stem}: {fault.type} Mw {fault.mw:g} at a mean depth of {depth_km:g} km ({shape})",
        f"Medians by Si and Midorikawa 1999 (seen in two secondary sources) at {distance_km.min():.1f} to "
        f"{distance_km.max():.1f} km",
        site.description,
        "pga is for average soil: the site changes only the other measures",
        *(f"{name} from pgv: {relation('pgv', name)}" for name in ("intensity", "si")),
    ]
    lines += [f"Mw was held to {MOST_MW} (seen in one secondary source)"] * (fault.mw > MOST_MW)
    lines += [f"Warning: cells lie over {_FURTHEST_KM} km from the fault. Check its position"] * bool(
        distance_km.max() > _FURTHEST_KM
    )
    return values, lines
