"""The names of types, bands and the parts of a loss in the road study's report."""

from higai.language import Language
from higai.studies.road.columns import EVENT
from higai.studies.road.sites import ALL_TYPES, UNKNOWN_TYPE
from higai_layers.messages import Message

_TYPE_LABELS = {
    "mountainside": Message("road.type.mountainside", "Mountainside"),
    "stream": Message("road.type.stream", "Stream"),
    "riverside": Message("road.type.riverside", "Riverside"),
    EVENT: Message("road.type.event", "Event"),
    UNKNOWN_TYPE: Message("road.type.unknown", "Unknown"),
    ALL_TYPES: Message("road.type.all", "All"),
}
# In a table's cell. As a heading, each is capitalised.
_BAND_LABELS = {
    "low": Message("road.band.low", "low"),
    "medium": Message("road.band.medium", "medium"),
    "high": Message("road.band.high", "high"),
}
# By the column of the sites that holds each part.
LOSS_PART_LABELS = {
    "loss_reopening": Message("road.loss.reopening", "Reopening"),
    "loss_lives": Message("road.loss.lives", "Lives"),
    "loss_vehicles": Message("road.loss.vehicles", "Vehicles"),
    "loss_traffic": Message("road.loss.traffic", "Traffic"),
    "loss_waiting": Message("road.loss.waiting", "Waiting"),
    "loss_detour": Message("road.loss.detour", "Detour"),
    "loss_cancellation": Message("road.loss.cancellation", "Cancellation"),
}


def type_label(site_type: str, t: Language) -> str:
    return t.render(_TYPE_LABELS[site_type])


def band_label(band: str, t: Language) -> str:
    return t.render(_BAND_LABELS[band])


def band_heading(band: str, t: Language) -> str:
    return band_label(band, t).capitalize()
