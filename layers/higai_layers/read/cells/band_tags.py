"""What a GeoTIFF says of one band. One that was converted from NetCDF or HDF says it in tags."""

from typing import Any

from higai_layers.messages import Message, listing
from higai_layers.notices import Notices
from higai_layers.read.units import stated_unit

# The value of each that changes nothing.
_SCALING_TAGS = {"scale_factor": 1.0, "scalefactor": 1.0, "add_offset": 0.0}


def _by_lower_name(tags: dict[str, str]) -> dict[str, str]:
    return {name.lower(): text for name, text in tags.items()}


def band_unit(dataset: Any, band_number: int) -> str | None:
    index = band_number - 1
    tags = _by_lower_name(dataset.tags(band_number))
    unit = dataset.units[index] or tags.get("units") or tags.get("unit")
    if unit:
        return stated_unit("", {"": unit})
    return stated_unit(dataset.descriptions[index] or "", {})


def band_name(dataset: Any, band_number: int) -> str:
    tags = _by_lower_name(dataset.tags(band_number))
    return dataset.descriptions[band_number - 1] or tags.get("long_name") or tags.get("netcdf_varname", "")


def note_idle_scaling(dataset: Any, band_number: int, label: str, notices: Notices) -> None:
    """Only a warning, since a tag may outlive the conversion that applied it."""
    index = band_number - 1
    if dataset.scales[index] != 1 or dataset.offsets[index] != 0:
        return
    tags = _by_lower_name(dataset.tags() | dataset.tags(band_number))
    idle = [f"{name} = {tags[name]}" for name in _SCALING_TAGS if name in tags and _has_effect(name, tags[name])]
    if idle:
        message = Message(
            "raster.idle_scaling",
            "The raster is tagged {tags}, but its band has no scale or offset, so its numbers were read as stored. "
            "If they are still packed, set the band's scale and offset, or convert them.",
            tags=listing(idle),
        )
        notices.add(label, "unlikely", message, warning=True)


def _has_effect(name: str, text: str) -> bool:
    try:
        return float(text) != _SCALING_TAGS[name]
    except ValueError:
        return False
