"""Annual loss by pipe and by zone, as tables and map layers."""

import numpy as np
import pandas as pd

from higai.inputs.sources import Where
from higai.language import both
from higai.present.legends import UNASSESSED, damage_legend, zone_legend
from higai.studies.protocol import MapLayer, Tables
from higai.studies.ranking import ranks
from higai.studies.sewer.network import Network
from higai.studies.sewer.routes import RouteLosses
from higai.studies.sewer.spec import SewerSpec
from higai_layers.arrays import Bools, Floats, divide, sum_by
from higai_layers.crs import JGD2011
from higai_layers.errors import InputError
from higai_layers.legend import round_breaks
from higai_layers.messages import Message, at, phrase
from higai_layers.read.zones import Zones
from higai_layers.wkb import LINE_DIMENSION, POLYGON_DIMENSION
from higai_layers.write.qgis_style import Style

_ALIASES = {
    "length_m": both(phrase("Length (m)")),
    "unassessed_m": both(phrase("Not assessed (m)")),
    "repair_yen": both(phrase("Annual repair (yen)")),
    "service_yen": both(phrase("Annual service loss (yen)")),
    "annual_loss_yen": both(phrase("Annual loss (yen)")),
    "annual_loss_yen_per_m": both(phrase("Annual loss (yen/m)")),
    "rank": both(phrase("Rank")),
}
# Pipes of one class and route tie in loss per metre, and rounding errors must not part them.
_RANK_DECIMALS = 6


def pipes_and_zones(
    spec: SewerSpec, network: Network, repair_yen_per_m: Floats, routes: RouteLosses
) -> tuple[Tables, dict[str, MapLayer]]:
    """`repair_yen_per_m` is each class's annual loss."""
    losses = _pipe_losses(spec, network, repair_yen_per_m, routes)
    tables = {"pipes": _pipe_table(spec, network, losses)}
    layers = {"pipes": _pipe_layer(network, tables["pipes"])}
    if network.zones:
        tables["zones"] = _zone_table(network, network.zones, losses)
        layers["zones"] = _zone_layer(network.zones, tables["zones"])
    return tables, layers


def _pipe_losses(spec: SewerSpec, network: Network, repair_yen_per_m: Floats, routes: RouteLosses) -> dict[str, Floats]:
    """By column name. A route's loss is shared by length among its pipes, so it is still counted once."""
    length_m = network.length_m
    service_yen = np.zeros(len(length_m))
    for route, annual_yen in zip(spec.routes.values(), routes.annual_loss_yen, strict=True):
        if route.where:
            members = _pipes_of_route(network, route.where)
            service_yen[members] += annual_yen * length_m[members] / length_m[members].sum()
    repair_yen = repair_yen_per_m[network.class_index] * length_m
    repair_yen[~network.is_assessed] = np.nan
    service_yen[~network.is_assessed] = np.nan
    return {"repair_yen": repair_yen, "service_yen": service_yen, "annual_loss_yen": repair_yen + service_yen}


def _pipes_of_route(network: Network, where: Where) -> Bools:
    table = network.features.table
    features = network.features
    matching = features.layer.matching(where, drops_rows=False, notices=features.notices).whole(columns=[])
    members = network.is_assessed & np.isin(table.rows, matching.table.rows)
    if not members.any():
        fault = Message(
            "sewer.empty_route", "no assessed pipe matches the route's `where` {where}. Correct it.", where=str(where)
        )
        raise InputError(at(table.label, fault))
    return members


def _pipe_table(spec: SewerSpec, network: Network, losses: dict[str, Floats]) -> pd.DataFrame:
    length_m = network.length_m
    loss_yen = losses["annual_loss_yen"]
    loss_yen_per_m = divide(loss_yen, length_m)
    class_names = np.array([*spec.classes, None], dtype=object)
    columns = {
        "pipe_class": class_names[network.class_index],
        "length_m": np.where(length_m > 0, length_m, np.nan),
        **losses,
        "annual_loss_yen_per_m": loss_yen_per_m,
        "rank": ranks(loss_yen_per_m.round(_RANK_DECIMALS), loss_yen),
    }
    return network.features.with_columns(columns)


def _zone_table(network: Network, zones: Zones, losses: dict[str, Floats]) -> pd.DataFrame:
    pieces = network.pieces

    def by_zone(by_pipe: Floats) -> Floats:
        by_piece = np.nan_to_num(by_pipe)[pieces.feature] * pieces.share
        return sum_by(pieces.zones[0], by_piece, len(zones.codes))

    length_m = by_zone(network.length_m)
    unassessed_m = by_zone(np.where(network.is_assessed, 0, network.length_m))
    assessed_m = by_zone(np.where(network.is_assessed, network.length_m, 0))
    holds_unmeasured = np.isin(np.arange(len(zones.codes)), network.zones_of_unmeasured)
    is_unknown = (assessed_m == 0) & ((length_m > 0) | holds_unmeasured)
    is_of_unknown_length = holds_unmeasured & (length_m == 0)
    zone_losses = {name: np.where(is_unknown, np.nan, by_zone(values)) for name, values in losses.items()}
    loss_yen = zone_losses["annual_loss_yen"]
    is_ranked = assessed_m > 0
    # The last row is what lies outside all zones.
    is_ranked[-1] = False
    columns = {
        "code": zones.codes,
        "name": zones.names,
        "length_m": np.where(is_of_unknown_length, np.nan, length_m),
        "unassessed_m": np.where(is_of_unknown_length, np.nan, unassessed_m),
        **zone_losses,
        "annual_loss_yen_per_m": divide(loss_yen, assessed_m),
        "rank": ranks(np.where(is_ranked, loss_yen, np.nan)),
    }
    return pd.DataFrame(columns)


def _pipe_layer(network: Network, table: pd.DataFrame) -> MapLayer:
    column = "annual_loss_yen_per_m"
    legend = damage_legend(round_breaks(table[column].max()))
    style = Style(_ALIASES[column], "pipes", LINE_DIMENSION, column, legend, UNASSESSED, aliases=_ALIASES)
    return MapLayer(network.features.batch.geometry, network.features.crs or JGD2011, style)


def _zone_layer(zones: Zones, table: pd.DataFrame) -> MapLayer:
    column = "annual_loss_yen"
    legend = zone_legend(round_breaks(table[column].max()))
    style = Style(
        _ALIASES[column],
        "zones",
        POLYGON_DIMENSION,
        column,
        legend,
        UNASSESSED,
        borders=True,
        label_column="name",
        aliases=_ALIASES,
    )
    return MapLayer(zones.geometry, JGD2011, style)
