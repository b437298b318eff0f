"""How an assessment's result looks in QGIS: styles for every layer, and a project that arranges them."""

from collections.abc import Mapping
from dataclasses import dataclass

from higai.language import both, both_texts
from higai.present.aliases import feature_aliases, total_aliases
from higai.present.consequences.views import zone_maps
from higai.present.geopackage import QgisProject
from higai.present.legends import damage_legend, hazard_legend, zone_legend
from higai.results.manifest import AssetRecord, Manifest
from higai.results.names import MESH, Status
from higai_layers.messages import Message, phrase
from higai_layers.write.qgis_project import Entry, Group
from higai_layers.write.qgis_style import Style

_POLYGONS = 2
_UNASSESSED = phrase("Not assessed")
_TABLE_TITLES = {
    "summary": Message("layer.summary", "summary"),
    "breakdown": Message("layer.breakdown", "breakdown"),
    "notices": Message("layer.notices", "notices"),
    "provenance": Message("layer.provenance", "provenance"),
}
# Past this, QGIS takes seconds to draw the features, so the project opens on the mesh.
_QUICK_FEATURES = 200_000


@dataclass(frozen=True)
class FeatureLayer:
    """What styling must know of an asset's layer. `dimensions` are those of its geometries: 0, 1 or 2."""

    feature_count: int
    dimensions: list[int]


def assessment_project(manifest: Manifest, feature_layers: Mapping[str, FeatureLayer]) -> QgisProject:
    """`feature_layers` is empty if the result holds only totals."""
    aliases = total_aliases(manifest)
    outlines = [Style(layer, layer, _POLYGONS, label_column="name", aliases=aliases) for layer in manifest.zones]
    hazards = _hazard_styles(manifest, aliases)

    damage_groups: list[Group] = []
    for asset in manifest.assets:
        entries = _asset_entries(manifest, asset, feature_layers.get(asset), aliases)
        record = manifest.assets[asset]
        title = f"{asset}: {both_texts(record.title, record.title_ja)}"
        damage_groups.append(Group(title, entries, visible=not damage_groups))
    for zone_map in zone_maps(manifest):
        title = aliases[zone_map.column]
        style = _zone_style(title, zone_map.layer, zone_map.column, zone_map.breaks, aliases)
        damage_groups.append(Group(title, [Entry.of(style, visible=True)], visible=False))

    land = [Entry.of(Style(layer, layer, _POLYGONS, land=True), visible=True) for layer in manifest.zones[:1]]
    tables = [Entry(both(title), layer) for layer, title in _TABLE_TITLES.items()]
    if manifest.reconciliation:
        tables.append(Entry(both(Message("layer.reconciliation", "reconciliation")), manifest.reconciliation))
    groups = [
        Group(both(phrase("Boundaries")), _first_visible(outlines)),
        *damage_groups,
        Group(both(phrase("Hazard")), _first_visible(hazards), visible=False),
        Group(both(phrase("Background")), land),
        Group(both(phrase("Tables")), tables, visible=False),
    ]
    # A layer's first style is its default: hazard for the mesh, and damage for zones.
    styles = list(hazards)
    for group in damage_groups:
        styles += [entry.style for entry in group.entries if entry.style]
    styles += outlines
    first_asset = next(iter(manifest.assets.values()))
    return QgisProject(_title(manifest), styles, groups, first_asset.extent)


def _title(manifest: Manifest) -> str:
    parts = [manifest.title, manifest.scenario]
    if manifest.synthetic:
        parts.append(both(phrase("synthetic data")))
    return " – ".join(part for part in parts if part)


def _first_visible(styles: list[Style]) -> list[Entry]:
    return [Entry.of(style, visible=number == 0) for number, style in enumerate(styles)]


def _asset_entries(
    manifest: Manifest, asset: str, features: FeatureLayer | None, aliases: Mapping[str, str]
) -> list[Entry]:
    """The asset by feature, cell and zone. The finest of them that draws quickly is shown."""
    record = manifest.assets[asset]
    column = f"{asset}_damage"
    entries = []
    if features:
        draws_quickly = features.feature_count <= _QUICK_FEATURES or not manifest.grid
        # An inventory's features are only its cells, or markers in its zones.
        is_shown = draws_quickly and not record.inventory
        for dimension in features.dimensions or [_POLYGONS]:
            entries.append(Entry.of(_feature_style(asset, record, dimension), visible=is_shown))

    total_styles = []
    if manifest.grid:
        total_styles.append(_cell_style(asset, record.breaks[MESH], aliases))
    for layer in manifest.zones:
        total_styles.append(_zone_style(f"{aliases[column]}, {layer}", layer, column, record.breaks[layer], aliases))
    if any(entry.visible for entry in entries):
        return entries + [Entry.of(style) for style in total_styles]
    return entries + _first_visible(total_styles)


def _hazard_styles(manifest: Manifest, aliases: Mapping[str, str]) -> list[Style]:
    """Measures that vary come first, with intensity first and PL last among those."""
    if not manifest.grid:
        return []

    def position(measure: str) -> tuple[bool, bool, bool]:
        return manifest.hazards[measure].constant, measure != "intensity", measure == "pl"

    no_value = both(phrase("No value"))
    return [
        Style(aliases[measure], MESH, _POLYGONS, measure, hazard_legend(measure), no_value, aliases=aliases)
        for measure in sorted(manifest.hazards, key=position)
    ]


def _feature_style(asset: str, record: AssetRecord, dimension: int) -> Style:
    aliases = feature_aliases(record)
    partly_assessed = (f"\"status\" = '{Status.PARTIAL}'", both(phrase("Partly assessed")))
    return Style(
        title=aliases["rate"],
        layer=asset,
        dimension=dimension,
        column="rate",
        legend=damage_legend(record.breaks[asset]),
        unknown_label=both(_UNASSESSED),
        flag=partly_assessed,
        aliases=aliases,
    )


def _cell_style(asset: str, breaks: list[float], aliases: Mapping[str, str]) -> Style:
    column = f"{asset}_damage"
    return Style(
        title=f"{aliases[column]}, {MESH}",
        layer=MESH,
        dimension=_POLYGONS,
        column=column,
        legend=damage_legend(breaks),
        unknown_label=both(_UNASSESSED),
        only=f"{asset}_quantity",
        aliases=aliases,
    )


def _zone_style(title: str, layer: str, column: str, breaks: list[float], aliases: Mapping[str, str]) -> Style:
    return Style(
        title=title,
        layer=layer,
        dimension=_POLYGONS,
        column=column,
        legend=zone_legend(breaks),
        unknown_label=both(_UNASSESSED),
        borders=True,
        label_column="name",
        aliases=aliases,
    )
