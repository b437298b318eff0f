"""Each kind of notice in a few words. A report that is not in English shows them beside the English record."""

from higai_layers.messages import Message

GISTS = {
    "assumed": Message("gist.assumed", "A value was assumed"),
    "axes": Message("gist.axes", "The order of the coordinate columns was worked out"),
    "beyond_curve": Message("gist.beyond_curve", "A return period lies beyond the hazard curve"),
    "buildings": Message("gist.buildings", "Buildings with no location were not counted"),
    "capped": Message("gist.capped", "A formula's upper limit was applied"),
    "classes": Message("gist.classes", "Intensity classes were replaced by typical values"),
    "converted": Message("gist.converted", "Converted from another measure of ground motion"),
    "crs": Message("gist.crs", "Read in the CRS that was stated"),
    "datum": Message("gist.datum", "The datum was transformed"),
    "few_records": Message("gist.few_records", "Few disasters are on record, so the refit is unreliable"),
    "filled": Message("gist.filled", "Cells with no value took the stated one"),
    "made": Message("gist.made", "How higai made this mesh"),
    "no_geometry": Message("gist.no_geometry", "Not assessed, for want of a usable geometry"),
    "no_hazard": Message("gist.no_hazard", "Not assessed where the hazard has no value"),
    "no_quantity": Message("gist.no_quantity", "Left out of the totals, as the quantity is unknown"),
    "no_weight": Message("gist.no_weight", "Some zones have no weights to spread by"),
    "outside": Message("gist.outside", "Some parts lie outside all zones"),
    "ranges": Message("gist.ranges", "What the ranges assume"),
    "renamed": Message("gist.renamed", "Columns were renamed"),
    "repaired": Message("gist.repaired", "Geometries were repaired"),
    "rows_left_out": Message("gist.rows_left_out", "Rows of totals, notes or units were left out"),
    "skipped": Message("gist.skipped", "Left out, as it cannot be computed"),
    "synthetic": Message("gist.synthetic", "The data are synthetic"),
    "text": Message("gist.text", "Some characters cannot be read"),
    "unknown_attribute": Message("gist.unknown_attribute", "Not assessed, as an attribute is unknown"),
    "unlikely": Message("gist.unlikely", "A value or its unit needs checking"),
    "unverified": Message("gist.unverified", "A formula or coefficient was not checked in the original"),
    "zones": Message("gist.zones", "The zones overlap or have gaps"),
}
