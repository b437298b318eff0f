"""English and Japanese side by side in the code, so that neither can fall behind."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from higai_layers.errors import InputError


@dataclass(frozen=True)
class Language:
    code: str

    def __post_init__(self) -> None:
        if self.code not in ("en", "ja"):
            raise InputError(f"There is no language {self.code!r}. Choose en or ja.")

    @property
    def japanese(self) -> bool:
        return self.code == "ja"

    def __call__(self, english: str, japanese: str) -> str:
        return japanese if self.japanese and japanese else english

    def of(self, texts: Mapping[str, Any], key: str) -> str:
        """`key`, or `key_ja` if there is one."""
        return self(texts[key], texts.get(f"{key}_ja", ""))


def both(english: str, japanese: str) -> str:
    """For QGIS, where one file serves readers of either language."""
    return english if japanese in ("", english) else f"{japanese} / {english}"
