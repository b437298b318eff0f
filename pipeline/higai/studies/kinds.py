"""The kinds of study."""

from importlib import import_module
from typing import Any

from higai.studies.protocol import StudyKind
from higai_layers.errors import InputError, suggest
from higai_layers.messages import Message, at, sentences

# By a study file's `kind`, the package that exports its `KIND`. Only the one that is asked for is imported.
_PACKAGES = {
    "sewer": "higai.studies.sewer",
    "liquefaction": "higai.studies.liquefaction",
    "school": "higai.studies.school",
    "road": "higai.studies.road",
}


def find_kind(name: str, place: str) -> StudyKind[Any, Any]:
    if name not in _PACKAGES:
        fault = Message("study.unknown_kind", "{name!r} is not a kind of study.", name=name)
        raise InputError(at(place, sentences(fault, suggest(name, _PACKAGES))))
    return import_module(_PACKAGES[name]).KIND
