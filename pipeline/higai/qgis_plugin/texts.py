"""The plugin's words, by the keys under which it finds them in settings.json.

A parameter that only the plugin knows is given as its own field, "{error}", which the plugin fills in.
"""

from higai_layers.messages import Message, phrase

# For QGIS's list of plugins.
DESCRIPTION = phrase("Earthquake damage estimation for Japanese municipalities")
ABOUT = phrase("Runs the installed higai program from the Processing toolbox and loads its styled results.")

# What QGIS's list of layers calls those that the user has not named.
LAYER_NAMES = {
    "scenario": Message("plugin.layer.scenario", "scenario"),
    "zones": Message("plugin.layer.zones", "zones"),
    "mesh": Message("plugin.layer.mesh", "mesh"),
}

TEXTS = {
    # The provider.
    "program": phrase("The higai program (empty: the one that wrote this plugin)"),
    # Every algorithm.
    "report": phrase("Report"),
    "no_report": phrase("None"),
    "english": phrase("English"),
    "results_folder": phrase("Results folder"),
    # The algorithm that runs a file.
    "run_assessment": phrase("Run an assessment file"),
    "assessment_help": phrase("Runs every scenario of an assessment file, and loads the styled results."),
    "assessment_file": phrase("Assessment file"),
    # The algorithms that run one model.
    "model_help": phrase("Give each hazard as a layer or as one value; likewise each attribute."),
    "assets": phrase("Assets"),
    "your_value": phrase("Yours"),
    "model_value": phrase("The model's"),
    "mesh_level": phrase("Level of mesh codes"),
    "detect": phrase("Detect"),
    "zones": phrase("Zones"),
    "zone_code": phrase("Zone code"),
    "zone_name": phrase("Zone name"),
    "skip_unknown": phrase("Skip unknown values"),
    "corrected": phrase("Corrected form"),
    # These follow the name of a field or measure.
    "column": phrase("column"),
    "one_value": phrase("or one value"),
    "mapping": phrase("mapping"),
    "hazard_layer": phrase("raster or mesh layer"),
    "column_or_band": phrase("column or band"),
    "as_intensity": phrase("given as intensity"),
    # Errors.
    "cannot_start": Message(
        "plugin.cannot_start",
        "The higai program could not be started. It may have been moved, or not be installed on this computer. "
        "Set its path under Settings → Options → Processing → Providers → higai. ({error})",
        error="{error}",
    ),
    "failed": Message("plugin.failed", "higai ended with status {status}.", status="{status}"),
    "cannot_copy": Message(
        "plugin.cannot_copy",
        "{layer} could not be copied to {path}. The disk may be full, or a column may be of a kind that the file "
        "cannot hold. ({error})",
        layer="{layer}",
        path="{path}",
        error="{error}",
    ),
    "cannot_write": Message(
        "plugin.cannot_write",
        "Nothing can be written in {folder}. It may be read-only, be a file, or lie on a drive that is full or not "
        "connected. Choose another results folder.",
        folder="{folder}",
    ),
    "layer_or_value": Message(
        "plugin.layer_or_value", "{measure}: give either a layer or one value.", measure="{measure}"
    ),
}
