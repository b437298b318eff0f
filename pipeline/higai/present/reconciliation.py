"""Where each input's rows went, as a reader is told."""

from typing import NamedTuple

import pandas as pd

from higai.language import Language
from higai.present.document import Column, ReportPart, ReportTable, Section
from higai_layers.accounts import Fate
from higai_layers.messages import Message, Text

_FATES = {
    Fate.USED: Message("fate.used", "used"),
    Fate.PARTLY_ASSESSED: Message("fate.partly_assessed", "partly assessed"),
    Fate.UNASSESSED: Message("fate.unassessed", "unassessed"),
    Fate.NO_POSITION: Message("fate.no_position", "no position"),
    Fate.NO_VALUE: Message("fate.no_value", "no value"),
    Fate.OUTSIDE: Message("fate.outside", "outside"),
    Fate.REPEATED: Message("fate.repeated", "repeated"),
    Fate.FILTERED_OUT: Message("fate.filtered_out", "filtered out"),
    Fate.TOTAL_ROW: Message("fate.total_row", "total row"),
    Fate.HEADER: Message("fate.header", "header"),
    Fate.NOTE: Message("fate.note", "note"),
    Fate.BLANK: Message("fate.blank", "blank"),
    Fate.DELETED: Message("fate.deleted", "deleted"),
    Fate.OTHER_SHEET: Message("fate.other_sheet", "other sheet"),
    Fate.UNACCOUNTED: Message("fate.unaccounted", "unaccounted"),
}


class Reconciled(NamedTuple):
    """One use of one source. `scenarios` is empty unless its fates differ between scenarios."""

    source: str
    use: str
    scenarios: list[str]
    fates: pd.DataFrame

    @property
    def use_label(self) -> str:
        return f"{self.use} ({', '.join(self.scenarios)})" if self.scenarios else self.use


def fate_label(fate: str) -> Text:
    """A later release may have stored a fate that this one does not know."""
    return _FATES[Fate(fate)] if fate in _FATES else fate


def by_source(reconciliation: pd.DataFrame) -> list[Reconciled]:
    """From the frame of that table. With a `scenario` column, scenarios whose fates agree stand once."""
    frame = reconciliation.assign(scenario=reconciliation.get("scenario", "")).fillna({"use": "", "examples": ""})
    found = []
    for (source, use), of_source in frame.groupby(["source", "use"], sort=False):
        variants: dict[str, Reconciled] = {}
        for scenario, fates in of_source.groupby("scenario", sort=False):
            identity = fates[["fate", "rows", "quantity"]].to_csv(index=False)
            variants.setdefault(identity, Reconciled(source, use, [], fates)).scenarios.append(scenario)
        for variant in variants.values():
            found.append(variant if len(variants) > 1 else variant._replace(scenarios=[]))
    return found


def reconciliation_part(reconciliation: pd.DataFrame, t: Language) -> ReportPart:
    """The section and the sheet; nothing if no table or layer was read."""
    rows = []
    for each in by_source(reconciliation):
        rows.append([each.source, each.use_label, t("All rows"), int(each.fates["rows"].sum()), "", ""])
        for fate in each.fates.itertuples():
            quantity = "" if pd.isna(fate.quantity) else fate.quantity
            rows.append(["", "", t.render(fate_label(fate.fate)), fate.rows, quantity, fate.examples])
    if not rows:
        return ReportPart()
    columns = [
        Column(t("File")),
        Column(t("Used as"), minor=True),
        Column(t("Fate")),
        Column(t("Rows")),
        Column(t("Quantity")),
        Column(t("First rows"), minor=True),
    ]
    heading = t("Reconciliation")
    explanation = t("Where every row of every table and layer went. The fates of a file add up to all its rows.")
    table = ReportTable(heading, columns, rows, mixed_units=True)
    return ReportPart([Section(heading, [explanation, table])], [(heading, table)])
