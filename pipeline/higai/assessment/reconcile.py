"""The accounts of all inputs, as each scenario saw them."""

from higai.assessment.engine.totals import Totals
from higai.assessment.prepare import Plan
from higai_layers.accounts import Account
from higai_layers.read.source import ReadContext


def accounts_by_scenario(plan: Plan, reading: ReadContext, totals: Totals) -> dict[str, list[Account]]:
    """Each has its own hazard and none of the others'. What became of an asset's rows depends on that hazard."""
    owners: dict[int, str] = {}
    for scenario, accounts in plan.hazard_accounts.items():
        owners |= {id(account): scenario for account in accounts}
    assets = {id(plan.inputs.layers[asset].account): asset for asset in totals}

    by_scenario: dict[str, list[Account]] = {scenario: [] for scenario in plan.inputs.scenarios}
    for scenario, accounts in by_scenario.items():
        for account in reading.accounts:
            if id(account) in assets:
                accounts.append(account.with_shares(totals[assets[id(account)]].fates[scenario]))
            elif owners.get(id(account), scenario) == scenario:
                accounts.append(account)
    return by_scenario
