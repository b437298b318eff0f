"""Warnings for the keys of a study file that change nothing."""

from collections.abc import Iterable

from higai.inputs.sources import FileSpec
from higai.schema import Schema
from higai_layers.messages import Message
from higai_layers.notices import Notices

NO_COUNTERMEASURES = Message("study.idle.no_countermeasures", "The study has no `countermeasures`.")
_POSITION_KEYS = ("crs", "angles")


def note_idle_key(key: str, reason: Message, place: str, notices: Notices) -> None:
    """`reason` is a whole sentence."""
    message = Message("study.idle_key", "`{key}` has no effect. {reason} Remove the key.", key=key, reason=reason)
    notices.add(place, "unlikely", message, warning=True)


def note_idle_keys(spec: Schema, keys: Iterable[str], reason: Message, place: str, notices: Notices) -> None:
    """For those of these keys that the file gives."""
    for key in keys:
        if key in spec.model_fields_set:
            note_idle_key(key, reason, place, notices)


def note_idle_position_keys(spec: FileSpec, place: str, notices: Notices) -> None:
    reason = Message("study.idle.no_coordinates", "No coordinates are read from this table.")
    note_idle_keys(spec, _POSITION_KEYS, reason, place, notices)
