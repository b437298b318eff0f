"""Headings for tables that are printed under the column names of their CSV files."""

import sys

from higai.cli.speech import language_of
from higai_layers.messages import Message, Text, phrase

# Also the few values that a study's summary holds as words.
_LABELS = {
    "all": phrase("All"),
    "annual_loss": phrase("Annual loss"),
    "annual_loss_ratio": phrase("Annual loss ratio"),
    "annual_loss_without_works": phrase("Without existing works"),
    "annual_loss_yen": phrase("Annual loss (yen)"),
    "annual_rate": phrase("Annual rate of liquefaction"),
    "assessed": phrase("Assessed"),
    "break_even_is": phrase("Break-even Is"),
    "cheapest_is": phrase("Cheapest Is"),
    "closures_per_year": phrase("Closures a year"),
    "cov": phrase("Coefficient of variation"),
    "currency": phrase("Currency"),
    "event": phrase("Event sites"),
    "high": phrase("Sites of high risk"),
    "is_mean": phrase("Mean Is"),
    "is_std": phrase("Standard deviation of Is"),
    "log": phrase("Log"),
    "losses": phrase("Losses"),
    "low": phrase("Sites of low risk"),
    "medium": phrase("Sites of medium risk"),
    "method": phrase("Method"),
    "mountainside": Message("heading.mountainside", "Mountainside"),
    "network": phrase("Whole network"),
    "of_which_inspection": phrase("of which inspection"),
    "p_collapse_or_worse": phrase("Probability of collapse"),
    "p_major_or_worse": phrase("Probability of major damage or worse"),
    "p_minor_or_worse": phrase("Probability of minor damage or worse"),
    "p_moderate_or_worse": phrase("Probability of moderate damage or worse"),
    "p_slight_or_worse": phrase("Probability of slight damage or worse"),
    "pga_gal": phrase("PGA (gal)"),
    "pgv_cm_s": phrase("PGV (cm/s)"),
    "repair": phrase("Repair"),
    "repair_yen_per_m2": phrase("Repair cost (yen/m²)"),
    "retrofit_yen_per_m2": phrase("Retrofit price"),
    "riverside": Message("heading.riverside", "Riverside"),
    "sites": Message("heading.sites", "Sites"),
    "standard_error_yen": phrase("Sampling error"),
    "stream": Message("heading.stream", "Stream"),
    "subject": phrase("Subject"),
    "type": phrase("Type"),
    "unit": phrase("Unit"),
    "unknown": phrase("unknown"),
    "water_table_m": phrase("Water table (m)"),
    "yen": phrase("yen"),
    "yen/m": phrase("yen/m"),
}


def labelled(name: str) -> Text:
    """In English the name stays, as it is the one to look for in the file."""
    return _LABELS.get(name, name) if language_of(sys.stdout).japanese else name
