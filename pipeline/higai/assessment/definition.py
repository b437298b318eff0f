"""An assessment, from a file or from code."""

import json
from collections.abc import Mapping
from numbers import Number
from os import PathLike
from pathlib import Path
from typing import Any

from pyproj import CRS

from higai.assessment.spec import AssessmentSpec
from higai.inputs.toml_file import parse_toml
from higai.schema import validate
from higai_layers.read.text import read_text

Tables = Mapping[str, Mapping[str, Any]]


class Assessment:
    """An assessment built in code, from the same tables and keys as an assessment file.

    Any source may have `data` in place of `path`: a GeoDataFrame, a DataFrame, a fiona collection or,
    for hazard, a `Raster`. Relative paths start at the current directory.
    """

    def __init__(self, *, scenarios: Tables, assets: Tables, zones: Tables | None = None, **settings: Any) -> None:
        content = {**settings, "scenarios": scenarios, "zones": zones or {}, "assets": assets}
        self._spec = validate(AssessmentSpec, content, "assessment")
        self._folder = Path.cwd()
        self._text = json.dumps(content, ensure_ascii=False, indent=1, default=_describe)

    def __repr__(self) -> str:
        return f"<Assessment of {list(self._spec.assets)} under {list(self._spec.scenarios)}>"


def _describe(value: object) -> str:
    return str(value) if isinstance(value, PathLike | CRS | Number) else f"<{type(value).__name__} in memory>"


class Definition:
    """What a run needs to know of its assessment, whichever way that was given."""

    def __init__(self, assessment: Assessment | str | PathLike[str]) -> None:
        self.file: Path | None = None
        if isinstance(assessment, Assessment):
            self.spec, self.folder, self.text = assessment._spec, assessment._folder, assessment._text
        else:
            self.file = Path(assessment)
            self.folder, self.text = self.file.parent, read_text(self.file)
            self.spec = validate(AssessmentSpec, parse_toml(self.text, self.label), self.label)

    @property
    def label(self) -> str:
        return self.file.name if self.file else "assessment"
