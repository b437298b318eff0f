"""All that the earlier stages hand to the writers."""

from collections.abc import Mapping
from dataclasses import dataclass

from higai.assessment.consequences.protocol import Columns, Estimate
from higai.assessment.engine.opened import OpenedInputs
from higai.assessment.engine.spool import Spool
from higai.assessment.engine.stage import RunNotices
from higai.assessment.engine.totals import Totals
from higai.assessment.prepare import Plan
from higai.results.provenance import ProvenanceRow
from higai_layers.accounts import Account


@dataclass(frozen=True)
class FinishedRun:
    plan: Plan
    totals: Totals
    # By asset; empty if only totals are kept.
    spools: Mapping[str, Spool]
    # By the consequence's key.
    estimates: Mapping[str, Estimate]
    notices: RunNotices
    # By scenario.
    accounts: Mapping[str, list[Account]]
    input_rows: list[ProvenanceRow]

    @property
    def inputs(self) -> OpenedInputs:
        return self.plan.inputs

    def asset_columns(self, scenario: str, layer: str | None, asset: str) -> Columns:
        """What the consequences put beside an asset's damage, in a zone layer or (for None) in the summary."""
        columns: Columns = {}
        for estimate in self.estimates.values():
            columns |= estimate.asset_columns.get((scenario, layer, asset), {})
        return columns

    def zone_columns(self, scenario: str, layer: str) -> Columns:
        """The consequences' own columns in a zone layer."""
        columns: Columns = {}
        for estimate in self.estimates.values():
            columns |= estimate.zone_columns.get((scenario, layer), {})
        return columns
