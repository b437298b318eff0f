"""The names of a result's layers and columns, which its writers and readers share. docs/results.md explains them."""

from enum import StrEnum

MESH = "mesh"
# The layers that have no geometry.
TABLES = ("summary", "breakdown", "notices", "provenance")
SUMMARY_COLUMNS = ("scenario", "asset", "unit", "quantity", "unassessed", "damage")
SOURCE_ID = "source_id"
# Features whose quantity is unknown. The totals have this column only for an asset that has any.
UNCOUNTED = "uncounted"

# The columns of a range, each with its probability.
QUANTILES = {"damage_p05": 0.05, "damage_p50": 0.5, "damage_p95": 0.95}

# The columns that the outage adds to its zone layer.
POPULATION = "population"
BREAKS_PER_KM = "breaks_per_km"
OUTAGE_SHARE = "outage_share"
PEOPLE_WITHOUT_WATER = "people_without_water"


class Status(StrEnum):
    """How far a feature could be assessed."""

    ASSESSED = "assessed"
    PARTIAL = "partial"
    NO_HAZARD = "no_hazard"
    UNKNOWN_ATTRIBUTE = "unknown_attribute"
    NO_GEOMETRY = "no_geometry"
