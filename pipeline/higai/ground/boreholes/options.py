"""What `higai liquefy` is asked to do."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True, kw_only=True)
class LiquefyOptions:
    """The command's arguments and flags, by their names."""

    logs: Sequence[Path]
    pga: str
    methods: Sequence[str]
    out: Path
    magnitude: float | None = None
    motion_type: int = 1
    water_table_m: float | None = None
    soils: Path | None = None
    within_km: float | None = None
    ground_models: Path | None = None
    mesh: str = "250m"
    plots: bool = True

    @property
    def wants_mesh(self) -> bool:
        return bool(self.within_km or self.ground_models)
