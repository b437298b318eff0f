"""Site amplification: a constant, or a mesh of AVS30 or ARV."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from higai.hazard.attenuation import pgv_amplification
from higai_layers.arrays import Floats
from higai_layers.errors import InputError
from higai_layers.read.mesh_table import merge_cell_values, read_mesh_table
from higai_layers.read.raster import RASTER_SUFFIXES, open_raster
from higai_layers.read.source import ReadContext, Source
from higai_layers.surface import Surface

_COLUMNS = {"avs30": ("avs30", "AVS", "vs30", "平均S波速度"), "arv": ("ARV", "増幅率", "最大速度増幅率")}
_FORMULAS = {
    "avs30": "log amplification = 2.367 - 0.852 log AVS30 (seen in two secondary sources)",
    "arv": "amplification = 1.41 ARV",
}


@dataclass
class Site:
    kind: str
    label: str
    constant: float | None = None
    surface: Surface | None = None

    @property
    def description(self) -> str:
        return f"Site: {self.kind.upper()} {self.label} and {_FORMULAS[self.kind]}"

    def amplification(self, lon: Floats, lat: Floats) -> Floats:
        """NaN where the mesh has no value. J-SHIS marks water with 0."""
        if self.surface:
            values = self.surface.at(self.surface.grid.keys_at(lon, lat))
            values = np.where(values > 0, values, np.nan)
        else:
            values = np.full(len(lon), self.constant)
        try:
            return pgv_amplification(avs30_m_s=values) if self.kind == "avs30" else pgv_amplification(arv=values)
        except InputError as error:
            raise InputError(f"{self.kind.upper()} {self.label}: {error} Check the column and its unit.") from None


def read_site(kind: str, given: str, column: str | None, level: str | None, reading: ReadContext) -> Site:
    if given.replace(".", "", 1).isdecimal():
        return Site(kind, f"{given} everywhere", float(given))
    source = Source(Path(given).name, Path(given))
    if Path(given).suffix.lower() in RASTER_SUFFIXES:
        band = int(column) if column and column.isdecimal() else column
        return Site(kind, f"from {source.label}", surface=open_raster(source, band, reading))
    cells = read_mesh_table(
        source, reading, level=None, code=None, hints=[column] if column else _COLUMNS[kind], likely_level=level
    )
    name = cells.table.name(column) if column else cells.table.required(*_COLUMNS[kind])
    return Site(kind, f"from {source.label}", surface=merge_cell_values([cells], [cells.table.numbers(name)]))
