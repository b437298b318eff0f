"""Site amplification: a constant, or a mesh of AVS30 or ARV."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from higai.hazard.attenuation import pgv_amplification
from higai.inputs.surfaces import SurfaceKeys, SurfaceOpener, ValueRules, is_raster
from higai_layers.arrays import Floats
from higai_layers.errors import InputError, reason
from higai_layers.messages import Message, Text, at, sentences
from higai_layers.read.source import Source
from higai_layers.surface import Surface

SiteKind = Literal["avs30", "arv"]

_VALUE_RULES: dict[SiteKind, ValueRules] = {
    "avs30": ValueRules("AVS30", ("avs30", "AVS", "vs30", "平均S波速度")),
    "arv": ValueRules("ARV", ("ARV", "増幅率", "最大速度増幅率")),
}


@dataclass
class Site:
    """`label` says what the values are and where they come from, such as "AVS30 300 everywhere"."""

    kind: SiteKind
    label: Text
    constant: float | None = None
    surface: Surface | None = None

    @property
    def description(self) -> Message:
        if self.kind == "avs30":
            return Message(
                "shake.site_by_avs30",
                "Site: {label} and log amplification = 2.367 - 0.852 log AVS30 (seen in two secondary sources)",
                label=self.label,
            )
        return Message("shake.site_by_arv", "Site: {label} and amplification = 1.41 ARV", label=self.label)

    def amplification(self, lon: Floats, lat: Floats) -> Floats:
        """NaN where the mesh has no value."""
        values = self._values_at(lon, lat)
        try:
            if self.kind == "avs30":
                return pgv_amplification(avs30_m_s=values)
            return pgv_amplification(arv=values)
        except InputError as error:
            remedy = Message("shake.check_site_column", "Check the column and its unit.")
            raise InputError(at(self.label, sentences(reason(error), remedy))) from None

    def _values_at(self, lon: Floats, lat: Floats) -> Floats:
        if self.surface is None:
            return np.full(len(lon), self.constant)
        keys = self.surface.grid.keys_at(lon, lat)
        values = self.surface.at(keys)
        # J-SHIS marks water with 0.
        return np.where(values > 0, values, np.nan)


def is_constant(given: str) -> bool:
    return given.replace(".", "", 1).isdecimal()


def read_site(kind: SiteKind, given: str, column: str | None, opener: SurfaceOpener) -> Site:
    """`given` is a number or a path. For a raster, `column` is the band's name or number."""
    rules = _VALUE_RULES[kind]
    if is_constant(given):
        label = Message("shake.site_constant", "{quantity} {value} everywhere", quantity=rules.name, value=given)
        return Site(kind, label, constant=float(given))

    path = Path(given)
    band = int(column) if column and column.isdecimal() else column
    source = Source(path.name, path, use=f"--{kind}")
    keys = SurfaceKeys(band=band) if is_raster(source) else SurfaceKeys(column=column)
    opened = opener.open([source], keys, rules)
    label = Message("shake.site_file", "{quantity} from {file}", quantity=rules.name, file=path.name)
    return Site(kind, label, surface=opened.surface)
