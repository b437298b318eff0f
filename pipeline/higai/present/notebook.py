"""Results as a notebook shows them."""

from html import escape

from higai.formatting import number
from higai.results.stored import StoredRun
from higai_layers.characters import writable
from higai_layers.messages import listing, phrase


def totals_html(run: StoredRun) -> str:
    """The title, the summary, the warnings, and the names of the layers."""
    manifest = run.manifest
    damage_units = {asset: record.damage_unit for asset, record in manifest.assets.items()}
    summary = run.summary.copy()
    summary[""] = summary["asset"].map(damage_units)
    table = summary.to_html(index=False, float_format=number, na_rep="–", border=0)

    notices = run.notices()
    warnings = notices[notices["level"] == "warning"].drop_duplicates(["subject", "message"])
    lines = [escape(f"{row.subject}: {row.message}") for row in warnings.itertuples()]
    items = "".join(f"<li>{line}</li>" for line in lines)
    layers = escape(str(phrase("Layers: {names}", names=listing(manifest.layers))))
    return writable(f"<b>{escape(manifest.title)}</b>{table}<ul>{items}</ul><small>{layers}</small>")
