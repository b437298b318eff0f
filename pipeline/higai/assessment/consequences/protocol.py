"""What a consequence is to the run. docs/architecture.md shows how to add one."""

from abc import abstractmethod
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from higai.assessment.engine.batch import Gatherer
from higai.assessment.engine.opened import OpenedInputs
from higai.assessment.engine.stage import Progress, RunNotices
from higai.assessment.engine.totals import Totals
from higai.results.manifest import Record
from higai.schema import Schema
from higai_layers.arrays import Floats
from higai_layers.read.source import ReadContext

# Values by column name. NaN is unknown.
Columns = dict[str, Floats]


@dataclass(frozen=True)
class Setting:
    """Where a consequence's table stands. `place` names it in errors, and its paths start at `folder`."""

    place: str
    folder: Path
    reading: ReadContext
    # All that the assessment names, whether or not they could be opened.
    asset_names: Collection[str]
    zone_names: Collection[str]


@dataclass(frozen=True)
class Estimate:
    """What a consequence adds to the results. `record` goes into the manifest, under the consequence's key."""

    record: Record
    notices: RunNotices
    # By scenario and zone layer: columns of its own, with a value for each zone.
    zone_columns: dict[tuple[str, str], Columns] = field(default_factory=dict)
    # By scenario, zone layer and asset: columns beside the asset's damage. The layer None is the summary's one value.
    asset_columns: dict[tuple[str, str | None, str], Columns] = field(default_factory=dict)


class Consequence(Protocol):
    @property
    def gatherer(self) -> Gatherer | None:
        """None if the totals are enough."""

    @property
    def is_slow(self) -> bool:
        """Whether `higai check` should leave the estimate out."""

    def estimate(self, totals: Totals, progress: Progress) -> Estimate: ...


class ConsequenceSpec(Schema):
    """The keys of a consequence's table in the assessment file."""

    @abstractmethod
    def prepare(self, inputs: OpenedInputs, setting: Setting) -> Consequence | None:
        """Check the keys and read any files, before a feature is assessed.

        None if an input that it needs could not be opened, since that has an error of its own.
        """
