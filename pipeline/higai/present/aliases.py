"""The names under which QGIS shows a result's columns, in both languages."""

from higai.hazard.measures import MEASURES
from higai.language import JAPANESE, both, both_texts
from higai.present.consequences.views import VIEWS, asset_column_headings
from higai.results.manifest import AssetRecord, Manifest
from higai.results.names import SOURCE_ID, UNCOUNTED
from higai_layers.messages import Message, phrase


def total_aliases(manifest: Manifest) -> dict[str, str]:
    """For the mesh and the zone layers."""
    aliases = {"mesh_code": both(phrase("Mesh code")), "code": both(phrase("Code")), "name": both(phrase("Name"))}
    for measure in manifest.hazards:
        aliases[measure] = _measure_alias(measure)
    for asset, record in manifest.assets.items():
        for column, alias in _amount_aliases(record).items():
            aliases[f"{asset}_{column}"] = f"{asset}: {alias}"
        damage_alias = aliases[f"{asset}_damage"]
        for column, heading in asset_column_headings().items():
            aliases[f"{asset}_{column}"] = f"{damage_alias} {heading}"
    for view in VIEWS:
        for column, label in view.zone_columns.items():
            aliases[column] = both(label)
    return aliases


def feature_aliases(record: AssetRecord) -> dict[str, str]:
    """For an asset's own layer."""
    aliases = {factor: both_texts(*record.labels[factor]) for factor in record.factors}
    for measure in record.measures:
        aliases[measure] = _measure_alias(measure)
    aliases |= _amount_aliases(record)
    rate = phrase("Damage rate")
    rate_unit_ja = f"{record.damage_unit_ja or record.damage_unit}/{record.unit_ja or record.unit}"
    aliases["rate"] = both_texts(str(rate), f"{JAPANESE.render(rate)} ({rate_unit_ja})")
    aliases["status"] = both(phrase("Status"))
    aliases[SOURCE_ID] = both(phrase("Id in the source"))
    return aliases


def _measure_alias(measure: str) -> str:
    """The other measures go by their letters in both languages."""
    caption = MEASURES[measure].caption
    return both(caption) if measure == "intensity" else str(caption)


def _amount_aliases(record: AssetRecord) -> dict[str, str]:
    unit_ja = record.unit_ja or record.unit
    english = _amount_labels(record.unit, record.damage_unit.capitalize())
    japanese = _amount_labels(unit_ja, record.damage_unit_ja or record.damage_unit)
    aliases = {column: both_texts(str(english[column]), JAPANESE.render(japanese[column])) for column in english}
    if record.uncounted:
        aliases[UNCOUNTED] = both(phrase("Features of unknown quantity"))
    for state in record.states:
        aliases[state] = f"{both_texts(*record.labels[state])} ({unit_ja})"
    return aliases


def _amount_labels(unit: str, damage_unit: str) -> dict[str, Message]:
    return {
        "quantity": phrase("Quantity ({unit})", unit=unit),
        "unassessed": phrase("Not assessed ({unit})", unit=unit),
        "damage": Message("alias.damage", "{unit}", unit=damage_unit),
    }
