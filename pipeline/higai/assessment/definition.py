"""An assessment, from a file or from code."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Number
from os import PathLike
from pathlib import Path
from typing import Any

from pyproj import CRS

from higai.assessment.spec import AssessmentSpec
from higai.inputs.toml_file import parse_toml
from higai.schema import validate
from higai_layers.read.text import read_text

_IN_CODE = "assessment"


@dataclass(frozen=True)
class Definition:
    """Paths start at `folder`. `label` names the assessment in errors, and `text` is kept in the provenance."""

    spec: AssessmentSpec
    folder: Path
    label: str
    text: str

    @staticmethod
    def from_file(path: Path) -> "Definition":
        text = read_text(path)
        spec = validate(AssessmentSpec, parse_toml(text, path.name), path.name)
        return Definition(spec, path.parent, path.name, text)

    @staticmethod
    def from_tables(tables: Mapping[str, Any]) -> "Definition":
        spec = validate(AssessmentSpec, tables, _IN_CODE)
        text = json.dumps(tables, ensure_ascii=False, indent=1, default=_describe)
        return Definition(spec, Path.cwd(), _IN_CODE, text)

    def place(self, keys: str) -> str:
        """Dotted keys of the assessment, as an error names them."""
        return f"{self.label}, {keys}"


def _describe(value: object) -> str:
    if isinstance(value, PathLike | CRS | Number):
        return str(value)
    return f"<{type(value).__name__} in memory>"
