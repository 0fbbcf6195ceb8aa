"""One policy rolled forward month by month, on all scenarios at once (Ouh and Kim 2018, eq. 1-3)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from xlfuncs.core.arrays import Floats
from xlfuncs.core.guarantee.behaviour import lapse_factor, withdrawal_factor
from xlfuncs.core.guarantee.policy import Basis, Policy, by_month, monthly_probability
from xlfuncs.core.guarantee.pricing import Pricing

CREDITED, GUARANTEED = 0, 1
_FIRST_WITHDRAWAL_MONTH = 24


class Month(NamedTuple):
    """Cash flows (paths,) per policy issued, and values (2, paths) per policy in force, by account."""

    premiums: Floats  # at the start of the month
    withdrawals: Floats  # at the start
    claims: Floats  # at the end
    accounts: Floats  # at the end
    surrender_values: Floats  # at the end


def project(policy: Policy, basis: Basis, pricing: Pricing, rates: Floats) -> Iterator[Month]:
    """Each month in turn, under annually compounded scenario `rates` (months, paths)."""
    behaviour, months, paths = policy.behaviour, len(pricing.premiums), rates.shape[1]
    lapses = monthly_probability(by_month(basis.lapse, months))
    deaths = monthly_probability(basis.mortality(policy) * by_month(basis.mortality_ae, months))
    # Everyone dies in the last month, so the accounts need no cover beyond it.
    risk_rates = np.append(pricing.mortality[:-1] / (1 - pricing.mortality[:-1]), 0.0)
    credited_rates = np.maximum(policy.crediting_ratio * rates[:months], policy.floor_rate)
    credited_growth = np.exp(np.log1p(credited_rates) / 12)
    guaranteed_growth = (1 + policy.pricing_rate) ** (1 / 12)

    in_force = np.ones(paths)
    accounts, values, taken = np.zeros((3, 2, paths))
    benefits = np.full((2, paths), float(policy.face))
    for month in range(months):
        if behaviour.withdrawal != "none" and month >= _FIRST_WITHDRAWAL_MONTH:
            share = behaviour.withdrawal_rate * withdrawal_factor(
                behaviour.withdrawal, values[GUARANTEED], values[CREDITED], credited_rates[month], policy.pricing_rate
            )
            taken = np.minimum(share * values, np.maximum(accounts - 12 * pricing.monthly_premium, 0.0))
            if behaviour.withdrawal_basis == "credited":
                taken[GUARANTEED] = taken[CREDITED]
            benefits -= taken

        balances = accounts + (pricing.premiums[month] - pricing.expenses[month]) - taken
        risk_premiums = risk_rates[month] * np.maximum(benefits / guaranteed_growth - balances, 0.0)
        accounts = np.maximum(balances - risk_premiums, 0.0)
        accounts[CREDITED] *= credited_growth[month]
        accounts[GUARANTEED] *= guaranteed_growth
        values = np.maximum(accounts - pricing.surrender_charge[month], 0.0)

        lapse = lapses[month] * lapse_factor(behaviour.lapse, values[GUARANTEED], values[CREDITED])
        claims = in_force * lapse * np.maximum(values[GUARANTEED] - values[CREDITED], 0.0)
        yield Month(in_force * pricing.premiums[month], in_force * taken[CREDITED], claims, accounts, values)
        in_force = in_force * ((1 - lapse) * (1 - deaths[month]))
