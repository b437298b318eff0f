"""What a study's `[hazard]` table may hold."""

from typing import Literal

from pydantic import Field, model_validator

from higai.inputs.sources import FileSpec
from higai.schema import Schema
from higai_layers.errors import InputError
from higai_layers.messages import Message

# What a curve's levels are of. Where bedrock is not named, it is the surface.
CurveMeasure = Literal["bedrock_pga", "pga", "pgv"]
CatalogueField = Literal["year", "lat", "lon", "magnitude", "depth_km"]


class CurveTableSpec(FileSpec):
    """`level`, `rate` and `probability` name columns, and `years` is the span of the probabilities."""

    level: str | None = None
    rate: str | None = None
    probability: str | None = None
    years: float | None = Field(None, gt=0)


class CatalogueSpec(FileSpec):
    """`lat`, `lon` and `avs30_m_s` are the site's, and `depth_km` is for earthquakes that have none."""

    lat: float = Field(ge=-90, le=90)
    lon: float = Field(ge=-180, le=180)
    years: float = Field(gt=0)
    radius_km: float = Field(300, gt=0)
    magnitudes: tuple[float, float] = (5.0, 7.5)
    depth_km: float | None = Field(None, ge=0, le=700)
    avs30_m_s: float | None = Field(None, ge=30, le=4000)
    columns: dict[CatalogueField, str] = Field(default_factory=dict)


class HazardCurveSpec(Schema):
    table: CurveTableSpec | None = None
    curve: Literal["A", "B"] | None = None
    catalogue: CatalogueSpec | None = None
    sigma_ln: float = Field(0, ge=0, le=2)
    ignore_below: float = Field(0, ge=0)

    @model_validator(mode="after")
    def _one_origin(self) -> "HazardCurveSpec":
        origins = [origin for origin in (self.table, self.curve, self.catalogue) if origin]
        if len(origins) != 1:
            raise InputError(Message("curve.one_origin", "give exactly one of `table`, `curve` and `catalogue`."))
        return self
