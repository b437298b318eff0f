"""What a result file says of itself, so that it can be loaded and presented with nothing else at hand.

It is stored as JSON in `provenance`. A field that is added needs a default, which files of earlier releases take.
"""

from typing import Literal

from pydantic import BaseModel, ConfigDict
from pyproj import CRS

from higai.results.names import MESH, TABLES
from higai.verification import Verification
from higai_layers.crs import Extent, Projection
from higai_layers.grid import Grid


class Record(BaseModel):
    # A later release may have added fields.
    model_config = ConfigDict(frozen=True, extra="ignore", defer_build=True)


class FileManifest(Record):
    """All that a study's file says, and the start of an assessment's. `file` is the name it was written under."""

    kind: str
    file: str


class GridRecord(Record):
    level: str | None
    affine: tuple[float, float, float, float, float, float]
    crs: str | None

    @staticmethod
    def of(grid: Grid) -> "GridRecord":
        return GridRecord(level=grid.level, affine=grid.affine, crs=grid.projection.wkt)

    def to_grid(self) -> Grid:
        projection = Projection.of(CRS(self.crs)) if self.crs else Projection()
        return Grid(projection, self.affine, self.level)


class HazardRecord(Record):
    description: str
    description_ja: str
    constant: bool


class AssetRecord(Record):
    model: str
    corrected: bool
    packaged: bool
    title: str
    title_ja: str
    source: str
    verification: Verification
    formula_ja: str
    unit: str
    unit_ja: str
    damage_unit: str
    damage_unit_ja: str
    scatter: Literal["poisson", "binomial", "none"]
    formula: str
    inventory: bool
    measures: list[str]
    factors: list[str]
    states: list[str]
    # The English and Japanese label of each field, state and factor.
    labels: dict[str, tuple[str, str]]
    # By field: its classes in order, each with its Japanese name.
    classes: dict[str, dict[str, str]]
    # By layer: where the colours of its damage change.
    breaks: dict[str, list[float]]
    extent: Extent
    # The assets, this one among them, that assess the same features.
    same_features: list[str]
    feature_count: int = 0
    # Of those features, the ones whose quantity is unknown.
    uncounted: int = 0


class RangesRecord(Record):
    event_sigma_ln: float
    local_sigma_ln: float
    correlation_km: float | None
    draws: int
    seed: int


class OutageRecord(Record):
    assets: list[str]
    zones: str
    breaks: list[float]


class Manifest(FileManifest):
    """Of one scenario of an assessment."""

    title: str
    synthetic: bool
    scenario: str
    scenarios: list[str]
    zones: list[str]
    # Whether there is a layer of features for each asset.
    features: bool
    grid: GridRecord | None
    extent: Extent
    # One field for each consequence, named as its table in the assessment file.
    ranges: RangesRecord | None = None
    outage: OutageRecord | None = None
    hazards: dict[str, HazardRecord]
    assets: dict[str, AssetRecord]
    # The layer that holds that table, which gives way if an asset or zone layer has its name.
    reconciliation: str | None = None

    @property
    def tables(self) -> list[str]:
        return [*TABLES, self.reconciliation] if self.reconciliation else list(TABLES)

    @property
    def total_layers(self) -> list[str]:
        """The map layers that hold totals."""
        return [MESH, *self.zones] if self.grid else list(self.zones)

    @property
    def layers(self) -> list[str]:
        feature_layers = list(self.assets) if self.features else []
        return [*feature_layers, *self.total_layers, *self.tables]

    @property
    def alternatives(self) -> list[list[str]]:
        """The groups of assets that assess the same features, and so must not be added."""
        groups = []
        for name, asset in self.assets.items():
            if len(asset.same_features) > 1 and asset.same_features[0] == name:
                groups.append(asset.same_features)
        return groups
