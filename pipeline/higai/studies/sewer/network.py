"""The pipes of a sewer study: their classes and lengths, and their annual losses by pipe and by zone."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from higai.language import both
from higai.models.schema import FieldSpec
from higai.present.legends import UNASSESSED, damage_legend, zone_legend
from higai.studies.features import StudyFeatures, ranks, read_features
from higai.studies.sewer.spec import Spec
from higai.studies.study import Context, MapLayer
from higai_layers.arrays import Floats, Ints, divide, sum_by
from higai_layers.crs import JGD2011, Projection
from higai_layers.errors import InputError
from higai_layers.legend import round_breaks
from higai_layers.messages import listing, phrase, plural
from higai_layers.overlay import Pieces, Shapes, overlay
from higai_layers.read.zones import Zones, read_zones
from higai_layers.write.qgis_style import Style

_DIAMETER = FieldSpec(above=0, affixes=["φ", "Φ", "mm", "A"], column_names=["口径", "管径", "管径名", "呼び径"])
_ALIASES = {
    "length_m": both(phrase("Length (m)")),
    "unassessed_m": both(phrase("Not assessed (m)")),
    "repair_yen": both(phrase("Annual repair (yen)")),
    "service_yen": both(phrase("Annual service loss (yen)")),
    "annual_loss_yen": both(phrase("Annual loss (yen)")),
    "annual_loss_yen_per_m": both(phrase("Annual loss (yen/m)")),
    "rank": both(phrase("Rank")),
}


@dataclass
class Network:
    """`kind` is each pipe's class, or -1 if it cannot be assessed."""

    features: StudyFeatures
    pieces: Pieces
    kind: Ints
    zones: Zones | None


def read_network(spec: Spec, context: Context) -> Network:
    assert spec.pipes
    features, notices, zones = (
        read_features(spec.pipes, "pipes", context, ["class", "diameter_mm"]),
        context.reading.notices,
        None,
    )
    if spec.zones:
        zones = read_zones(
            spec.zones.open(context.folder, f"{context.label}, zones", context.reading),
            spec.zones.code,
            spec.zones.name,
            notices,
        )
    shapes = Shapes.from_wkb(features.batch.geometry, Projection.of(features.crs or JGD2011))
    pieces = overlay(shapes.without(shapes.dimension != 1), [], [zones.index] if zones else [])
    kind, undrawn = _classes(spec, features), pieces.size == 0
    message = "Features that are not lines of some length were not assessed."
    notices.add(
        "pipes", "no_geometry", message, warning=True, count=int(undrawn.sum()), examples=features.table.rows[undrawn]
    )
    kind[undrawn] = -1
    if (kind < 0).all():
        raise InputError(
            f"{features.table.label}: no feature is a line with a known class. Check the layer and `columns`."
        )
    return Network(features, pieces, kind, zones)


def _classes(spec: Spec, features: StudyFeatures) -> Ints:
    own = features.spec
    if "class" in {*own.columns, *own.constants} or (
        features.table.optional("class") and "diameter_mm" not in own.columns
    ):
        found = features.read({"class": FieldSpec(keys={name: [] for name in spec.classes})})["class"]
        return np.nan_to_num(found, nan=-1).astype(np.int64)
    diameter_mm, kind = features.read({"diameter_mm": _DIAMETER})["diameter_mm"], np.full(len(features.table), -1)
    for number, (name, each) in enumerate(spec.classes.items()):
        least, limit = each.diameters_mm or (0, 0)
        within = (diameter_mm >= least) & (diameter_mm < limit)
        if (kind[within] >= 0).any():
            raise InputError(
                f"{features.context.label}, classes.{name}: its `diameters_mm` overlap another class's. Part them."
            )
        kind[within] = number
    lost = (kind < 0) & ~np.isnan(diameter_mm)
    if lost.any():
        sizes, first = listing(f"{size:g}" for size in np.unique(diameter_mm[lost])), features.table.rows[lost][0]
        features.refuse_or_skip(
            [
                f"diameters of {sizes} mm ("
                f"{plural('count.pipes', '{count:,} pipe', '{count:,} pipes', count=int(lost.sum()))}, first: "
                f"{features.table.row_word} {first}) are in no class's `diameters_mm`"
            ]
        )
    return kind


def network_tables(
    spec: Spec, network: Network, repair_yen_per_m: Floats, route_yen: Floats
) -> tuple[dict[str, pd.DataFrame], dict[str, MapLayer]]:
    """Annual losses. A route's is shared by length among its pipes, so it is still counted once."""
    features, pieces, known = network.features, network.pieces, network.kind >= 0
    length_m, service_yen = pieces.size, np.zeros(len(known))
    for route, annual_yen in zip(spec.routes.values(), route_yen, strict=True):
        if route.where:
            members = known & np.isin(features.table.rows, features.layer.matching(route.where).whole([]).table.rows)
            if not members.any():
                raise InputError(
                    f"{features.table.label}: no assessed pipe matches the route's `where` {route.where}. Correct it."
                )
            service_yen += annual_yen * members * length_m / length_m[members].sum()
    repair_yen = np.where(known, repair_yen_per_m[network.kind] * length_m, np.nan)
    amounts = {
        "repair_yen": repair_yen,
        "service_yen": np.where(known, service_yen, np.nan),
        "annual_loss_yen": repair_yen + service_yen,
    }
    per_m = divide(amounts["annual_loss_yen"], length_m)
    names = np.array([*spec.classes, None], dtype=object)[network.kind]
    added = {
        "pipe_class": names,
        "length_m": np.where(length_m > 0, length_m, np.nan),
        **amounts,
        "annual_loss_yen_per_m": per_m,
    }
    tables = {"pipes": features.with_columns({**added, "rank": ranks(per_m.round(6), amounts["annual_loss_yen"])})}
    legend = damage_legend(round_breaks(np.nanmax(per_m)))
    style = Style(
        _ALIASES["annual_loss_yen_per_m"], "pipes", 1, "annual_loss_yen_per_m", legend, UNASSESSED, aliases=_ALIASES
    )
    layers = {"pipes": MapLayer(features.batch.geometry, features.crs or JGD2011, [style])}
    if zones := network.zones:
        columns = {"length_m": length_m, "unassessed_m": length_m * ~known, **amounts}
        sums = {
            name: sum_by(pieces.zones[0], np.nan_to_num(values)[pieces.feature] * pieces.share, len(zones.codes))
            for name, values in columns.items()
        }
        frame = pd.DataFrame({"code": zones.codes, "name": zones.names, **sums})
        assessed_m = sums["length_m"] - sums["unassessed_m"]
        frame.loc[(assessed_m <= 0) & (sums["length_m"] > 0), list(amounts)] = np.nan
        frame["annual_loss_yen_per_m"] = divide(sums["annual_loss_yen"], assessed_m)
        ranked = (assessed_m > 0) & (frame.index < len(frame) - 1)
        tables["zones"] = frame.assign(rank=ranks(np.where(ranked, sums["annual_loss_yen"], np.nan)))
        legend = zone_legend(round_breaks(sums["annual_loss_yen"].max()))
        style = Style(
            _ALIASES["annual_loss_yen"],
            "zones",
            2,
            "annual_loss_yen",
            legend,
            UNASSESSED,
            borders=True,
            label_column="name",
            aliases=_ALIASES,
        )
        layers["zones"] = MapLayer(zones.geometry, JGD2011, [style])
    return tables, layers
