"""The hazard curve in a study's report."""

from higai.inputs.hazard_curve import HazardCurve
from higai.language import Language
from higai.present.charts import DASHED, Line, line_chart
from higai.present.document import Block, Gallery, Picture
from higai_layers.messages import phrase

_LEVEL_LABELS = {
    "bedrock_pga": phrase("Bedrock PGA (gal)"),
    "pga": phrase("Surface PGA (gal)"),
    "pgv": phrase("Surface PGV (cm/s)"),
}


def level_label(hazard: HazardCurve, t: Language) -> str:
    """For an axis of the curve's levels."""
    return t.render(_LEVEL_LABELS[hazard.measure])


def hazard_blocks(hazard: HazardCurve, beside: list[Picture], t: Language) -> list[Block]:
    """Where the curve comes from, and its chart with other pictures beside it."""
    return [t.render(hazard.description), Gallery([_chart(hazard, t), *beside])]


def _chart(hazard: HazardCurve, t: Language) -> Picture:
    if hazard.sigma_ln:
        label = t("With an error of σ = {sigma:g}", sigma=hazard.sigma_ln)
        lines = [
            Line(t("As given"), hazard.level, hazard.rate),
            Line(label, hazard.level, hazard.events.exceedance(hazard.level), style=DASHED),
        ]
    else:
        lines = [Line("", hazard.level, hazard.rate)]
    return line_chart(
        t("Hazard curve"), lines, x_label=level_label(hazard, t), y_label=t("Annual rate of exceedance"), log_y=True
    )
