"""What a kind of study is to the runner. To add one, make a folder that exports `KIND`, and list it in kinds.py."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Generic, TypeVar

import pandas as pd
import pyarrow as pa
from pydantic import Field
from pyproj import CRS

from higai.language import Language
from higai.present.document import ReportPart
from higai.schema import Schema
from higai_layers.messages import Message
from higai_layers.notices import Notices
from higai_layers.read.source import ReadContext
from higai_layers.write.qgis_style import Style

# By name. Each becomes a CSV file.
Tables = dict[str, pd.DataFrame]


class StudySpec(Schema):
    """The keys that every study file has."""

    kind: str
    title: str = ""
    synthetic: bool = False


class Economics(Schema):
    """The `[economics]` table of a study that weighs works against the loss that they avoid."""

    years: int = Field(ge=1, le=1000)
    discount_rate: float = Field(ge=0, lt=1)


@dataclass(frozen=True)
class StudyContext:
    """What the runner lends to a study. The paths in the study file start at `folder`."""

    folder: Path
    file_name: str
    reading: ReadContext
    workers: int

    @property
    def notices(self) -> Notices:
        return self.reading.notices

    def place(self, key: str) -> str:
        """A key of the study file, as an error names it."""
        return f"{self.file_name}, {key}"


@dataclass(frozen=True)
class MapLayer:
    """The geometry of each row of the table with the same name, and how it is drawn."""

    geometry: pa.Array
    crs: CRS
    style: Style


@dataclass(frozen=True, kw_only=True)
class StudyResult:
    """`tables` begins with "summary". A kind's own subclass adds whatever else its report needs."""

    tables: Tables
    layers: dict[str, MapLayer] = field(default_factory=dict)
    # The text of the packaged data that was used, by name, for the provenance.
    coefficients: dict[str, str] = field(default_factory=dict)


SpecType = TypeVar("SpecType", bound=StudySpec)
ResultType = TypeVar("ResultType", bound=StudyResult)


@dataclass(frozen=True)
class StudyKind(Generic[SpecType, ResultType]):
    """`compute` reads the inputs and writes nothing. `report` reads no file, and is called only if files are wanted."""

    title: Message
    spec: type[SpecType]
    compute: Callable[[SpecType, StudyContext], ResultType]
    report: Callable[[SpecType, ResultType, Language], ReportPart]
