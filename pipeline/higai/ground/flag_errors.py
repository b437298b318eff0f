"""The readers' remedies name the keys of a settings file. These commands have flags instead, and not for every key."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from typing import Any

from higai_layers.errors import InputError
from higai_layers.machine import MachineError
from higai_layers.messages import Message, sentences

# By the id of a reader's message: what to say in its place, from its parameters.
Remedies = Mapping[str, Callable[[Mapping[str, Any]], Message]]

_KEYS = "angles|band|code|column|coordinates|crs|encoding|layer|mesh|nodata|unit"
_NAMES_A_KEY = re.compile(rf'`({_KEYS})`|\b({_KEYS}) = "')
_NO_SUCH_KEY = Message(
    "flags.no_such_key",
    "This command has no such setting, so mend the file itself: save one sheet or layer, as UTF-8, "
    "with decimal degrees or its own CRS, and with blanks for missing values.",
)


def _ambiguous_level(given: Mapping[str, Any]) -> Message:
    return Message(
        "flags.ambiguous_level",
        "ten-digit codes such as {code} can mean 250 m or 100 m. Give --mesh 250m (likely, as they end in 1 to 4) or "
        "--mesh 100m; or, to make a mesh of another size, put the line '# mesh = 250m' above the file's header.",
        code=given["code"],
    )


def _no_code_column(given: Mapping[str, Any]) -> Message:
    return Message(
        "flags.no_code_column",
        "cannot tell which column holds the mesh codes. Rename it mesh_code. The columns are: {columns}.",
        columns=given["columns"],
    )


def _no_coordinates(given: Mapping[str, Any]) -> Message:
    return Message(
        "flags.no_coordinates",
        "no coordinate columns among {columns}. Name them 緯度 and 経度, or lat and lon.",
        columns=given["columns"],
    )


def _no_values(_: Mapping[str, Any]) -> Message:
    return Message("flags.no_values", "the column holds no values. Check that this is the right file and column.")


def _impossible_value(_: Mapping[str, Any]) -> Message:
    return Message("flags.impossible_value", "Correct it or its unit. Leave it blank if it marks a missing value.")


def _ambiguous_class(given: Mapping[str, Any]) -> Message:
    return Message(
        "flags.ambiguous_class",
        "{value} could be either half of its class (弱 or 強), or an instrumental value. "
        "Write classes as 5弱, 5強, 6弱 and 6強, and instrumental values with a decimal, as 6.0.",
        value=given["cell"],
    )


def _site_column(given: Mapping[str, Any]) -> Message:
    return Message(
        "flags.site_column",
        "cannot tell which column holds {name}. Give --column with one of: {columns}.",
        name=given["name"],
        columns=given["columns"],
    )


def _site_band(given: Mapping[str, Any]) -> Message:
    return Message(
        "flags.site_band",
        "cannot tell which band to read. Give --column with one of: {choices}.",
        choices=given["choices"],
    )


def _pga_column(given: Mapping[str, Any]) -> Message:
    return Message(
        "flags.pga_column",
        "cannot tell which column holds the PGA. Rename it pga. The columns are: {columns}.",
        columns=given["columns"],
    )


def _pga_band(given: Mapping[str, Any]) -> Message:
    return Message(
        "flags.pga_band",
        "none of the raster's bands ({choices}) is named pga. Save that band as a raster of its own.",
        choices=given["choices"],
    )


def _no_magnitude(given: Mapping[str, Any]) -> Message:
    return Message(
        "flags.no_magnitude", "{name} needs the earthquake's magnitude. Give --magnitude.", name=given["name"]
    )


_SHARED: Remedies = {
    "mesh_codes.ambiguous_level": _ambiguous_level,
    "mesh_codes.no_column": _no_code_column,
    "mesh_table.no_values": _no_values,
    "coordinates.no_columns": _no_coordinates,
    "hazard.impossible_remedy": _impossible_value,
    "hazard.ambiguous_class": _ambiguous_class,
}
SHAKE_REMEDIES: Remedies = {
    **_SHARED,
    "surface.unknown_column": _site_column,
    "raster.several_bands": _site_band,
    "raster.no_such_band": _site_band,
}
LIQUEFY_REMEDIES: Remedies = {
    **_SHARED,
    "surface.unknown_column": _pga_column,
    "raster.several_bands": _pga_band,
    "soil_method.no_magnitude": _no_magnitude,
}


@contextmanager
def remedies_by_flags(remedies: Remedies) -> Iterator[None]:
    """Reword any input error that is raised inside. One that still names a key is told to mend the file."""
    try:
        yield
    except MachineError:
        raise
    except InputError as error:
        messages = []
        for message in error.messages:
            reworded = _reworded(message, remedies)
            names_a_key = _NAMES_A_KEY.search(str(reworded))
            messages.append(sentences(reworded, _NO_SUCH_KEY) if names_a_key else reworded)
        raise InputError(*messages) from None


def _reworded(value: Any, remedies: Remedies) -> Any:
    """A message holds others among its parameters, alone or in lists."""
    if isinstance(value, list):
        return [_reworded(item, remedies) for item in value]
    if not isinstance(value, Message):
        return value
    if value.id in remedies:
        return remedies[value.id](value.parameters)
    parameters = {name: _reworded(parameter, remedies) for name, parameter in value.parameters.items()}
    reworded = copy(value)
    reworded.parameters = parameters
    return reworded
