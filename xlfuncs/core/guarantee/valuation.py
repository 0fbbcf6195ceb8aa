"""Present values over the scenarios, with their sampling error (Ouh and Kim 2018, eq. 4-5)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from xlfuncs.core.arrays import Floats, freeze
from xlfuncs.core.guarantee.hull_white import MONTH, HullWhite
from xlfuncs.core.guarantee.policy import Basis, Policy
from xlfuncs.core.guarantee.pricing import price
from xlfuncs.core.guarantee.projection import CREDITED, GUARANTEED, project
from xlfuncs.core.guarantee.sampling import Sampling

_PATHS_AT_ONCE = 4096


@dataclass(frozen=True)
class Valuation:
    """Present values are for all `count` policies; `monthly_premium` is for one.

    `standard_error` is that of `pb_gmsb1`. `curve_error` is the relative miss of the scenarios' average
    annuity, over this policy's lifetime, against the curve's: large when the scenarios are too few.
    """

    pv_claims: float
    pv_premiums: float
    pv_withdrawals: float
    pb_gmsb1: float
    pb_gmsb2: float
    standard_error: float
    monthly_premium: float
    curve_error: float


@dataclass(frozen=True, eq=False)
class Accounts:
    """Averages over the scenarios, per policy in force, at the end of each policy year."""

    year: Floats
    reserve: Floats
    guaranteed_account: Floats
    credited_account: Floats
    guaranteed_surrender: Floats
    credited_surrender: Floats

    def __post_init__(self) -> None:
        freeze(self, *vars(self))


def value_guarantees(
    policies: Sequence[Policy], basis: Basis, model: HullWhite, sampling: Sampling
) -> tuple[Valuation, ...]:
    """Value every policy on the same scenarios."""
    terms = [len(basis.mortality(policy)) for policy in policies]
    months, sizes = max(terms), np.array(sampling.batch_sizes)
    sums = np.zeros((len(policies), 3, len(sizes)))
    mean_discount, monthly_premiums = np.zeros(months), np.zeros(len(policies))
    for batches, rates in _scenarios(model, sampling, months):
        discounts = np.exp(-MONTH * np.vstack([np.zeros(rates.shape[1]), np.cumsum(rates, axis=0)]))
        mean_discount += discounts[1:].sum(axis=1) / sampling.scenarios
        annual_rates, starts = np.expm1(rates), np.cumsum(sizes[batches]) - sizes[batches]
        for row, policy in enumerate(policies):
            pricing = price(policy, basis)
            monthly_premiums[row] = pricing.monthly_premium
            values = np.zeros((3, rates.shape[1]))
            for index, month in enumerate(project(policy, basis, pricing, annual_rates)):
                values[0] += month.claims * discounts[index + 1]
                values[1] += month.premiums * discounts[index]
                values[2] += month.withdrawals * discounts[index]
            sums[row, :, batches] = np.add.reduceat(values, starts, axis=1)

    curve_errors = mean_discount.cumsum() / model.curve.discount(MONTH * np.arange(1, months + 1)).cumsum() - 1
    return tuple(
        _summarise(sums[row], policy.count / sampling.scenarios, monthly_premiums[row], curve_errors[terms[row] - 1])
        for row, policy in enumerate(policies)
    )


def mean_accounts(policy: Policy, basis: Basis, model: HullWhite, sampling: Sampling) -> Accounts:
    """Both accounts and surrender values by year, beside the prospective reserve."""
    pricing = price(policy, basis)
    years = np.arange(1, len(pricing.premiums) // 12 + 1)
    accounts, values = np.zeros((2, 2, len(years)))
    for _, rates in _scenarios(model, sampling, len(pricing.premiums)):
        for index, month in enumerate(project(policy, basis, pricing, np.expm1(rates))):
            if index % 12 == 11:
                accounts[:, index // 12] += month.accounts.sum(axis=1) / sampling.scenarios
                values[:, index // 12] += month.surrender_values.sum(axis=1) / sampling.scenarios
    return Accounts(
        year=years.astype(float),
        reserve=pricing.reserve[12 * years],
        guaranteed_account=accounts[GUARANTEED],
        credited_account=accounts[CREDITED],
        guaranteed_surrender=values[GUARANTEED],
        credited_surrender=values[CREDITED],
    )


def _scenarios(model: HullWhite, sampling: Sampling, months: int) -> Iterator[tuple[slice, Floats]]:
    """Rates for as many whole batches at a time as keep the arrays small."""
    sizes = sampling.batch_sizes
    together = max(1, _PATHS_AT_ONCE // sizes[0])
    for first in range(0, len(sizes), together):
        last = min(first + together, len(sizes))
        shocks = np.hstack([sampling.shocks(batch, months) for batch in range(first, last)])
        yield slice(first, last), model.rates(shocks)


def _summarise(sums: Floats, weight: float, monthly_premium: float, curve_error: float) -> Valuation:
    """From claims, premiums and withdrawals summed within each batch (3, batches)."""
    claims, premiums, withdrawals = (float(total) for total in sums.sum(axis=1))
    cost = claims / premiums
    # The standard error of a ratio, by the delta method.
    error = np.std(sums[0] - cost * sums[1], ddof=1) * np.sqrt(sums.shape[1]) / premiums
    return Valuation(
        pv_claims=weight * claims,
        pv_premiums=weight * premiums,
        pv_withdrawals=weight * withdrawals,
        pb_gmsb1=cost,
        pb_gmsb2=claims / (premiums - withdrawals),
        standard_error=float(error),
        monthly_premium=float(monthly_premium),
        curve_error=float(curve_error),
    )
