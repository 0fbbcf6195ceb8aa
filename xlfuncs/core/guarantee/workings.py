"""What a reviewer needs to follow a valuation: cash flows, accounts and one scenario month by month.

Each is a table of arrays by column name, from the same monthly step as the valuation.
"""

from collections.abc import Iterator, Sequence
from dataclasses import fields
from operator import attrgetter

import numpy as np

from xlfuncs.core.arrays import Floats
from xlfuncs.core.guarantee.arithmetic import is_nil
from xlfuncs.core.guarantee.basis import Basis
from xlfuncs.core.guarantee.engines import groups, numpy_block_size, pieces
from xlfuncs.core.guarantee.policy import Policy
from xlfuncs.core.guarantee.policy_arrays import Block
from xlfuncs.core.guarantee.pricing import price
from xlfuncs.core.guarantee.projection import Crediting, Market, project
from xlfuncs.core.guarantee.state import Due, Working
from xlfuncs.core.guarantee.step import claim
from xlfuncs.core.rates.scenarios import Scenarios
from xlfuncs.errors import require
from xlfuncs.progress import tracked

Table = dict[str, Floats]

_FLOWS = ("premiums", "withdrawals", "fees", "claims")
_ACCOUNTS = {
    "guaranteed_account": "guaranteed",
    "credited_account": "credited",
    "guaranteed_surrender": "guaranteed_surrender",
    "credited_surrender": "credited_surrender",
}


def cash_flows(policies: Sequence[Policy], basis: Basis, scenarios: Scenarios) -> Table:
    """Expected totals for each year from today, and their present values. `in_force` is at the year's start.

    Claims are high where rates are low, so the expected claims, discounted on a curve, are not their present value.
    """
    terms = [basis.months_left(policy) for policy in policies]
    years = -(-max(terms) // 12)
    expected, values, total_weight = np.zeros((1 + len(_FLOWS), 12 * years)), np.zeros((len(_FLOWS), 12 * years)), 0.0
    with tracked("Projecting cash flows", len(policies) * len(scenarios)) as advance:
        for paths in scenarios.paths(max(terms)):
            total_weight += paths.weights.sum()
            weighted = np.vstack([np.ones(len(paths.weights)), paths.discounts]) * paths.weights
            for crediting, grouped in groups(policies, basis).items():
                market = Market.of(paths.rates, crediting)
                for positions in pieces(grouped, numpy_block_size(len(paths.weights))):
                    chosen = [policies[position] for position in positions]
                    for month, by_path in enumerate(_totals_by_path(chosen, basis, market)):
                        expected[:, month] += by_path @ paths.weights
                        # Claims, the last, fall at the month's end.
                        values[:-1, month] += by_path[1:-1] @ weighted[month]
                        values[-1, month] += by_path[-1] @ weighted[month + 1]
                    advance(len(positions) * len(paths.weights))
    names = ("in_force", *_FLOWS, *(f"pv_{name}" for name in _FLOWS))
    by_year = np.vstack([expected[1:], values]).reshape(-1, years, 12).sum(axis=2)
    columns = np.vstack([expected[0, ::12], by_year]) / total_weight
    return {"year": np.arange(1.0, years + 1)} | dict(zip(names, columns, strict=True))


def _totals_by_path(policies: Sequence[Policy], basis: Basis, market: Market) -> Iterator[Floats]:
    """For each month, the policies in force and their `_FLOWS`: (1 + flows, paths)."""
    block, counts = Block.of(policies, basis), np.array([[policy.count] for policy in policies], dtype=float)
    for due, before, after in project(block, market):
        lives, totals = counts * before.in_force, np.zeros((1 + len(_FLOWS), market.discounts.shape[1]))
        for row, flow in enumerate((1.0, due.premium, after.credited_withdrawal, after.fee, claim(after))):
            if not is_nil(flow):
                totals[row] = (lives * flow).sum(axis=0)
        yield totals


def mean_accounts(policy: Policy, basis: Basis, scenarios: Scenarios) -> Table:
    """Both accounts and surrender values at the end of each policy year to come, beside the prospective reserve."""
    block, reserve, elapsed = Block.of([policy], basis), price(policy, basis).reserve, policy.months_in_force
    years = np.arange(elapsed // 12 + 1, len(reserve) // 12 + 1)
    sums, total_weight = np.zeros((len(_ACCOUNTS), len(years))), 0.0
    for paths in scenarios.paths(basis.months_left(policy)):
        total_weight += paths.weights.sum()
        months = project(block, Market.of(paths.rates, Crediting.of(policy)))
        year_ends = (after for month, (*_, after) in enumerate(months, start=elapsed + 1) if month % 12 == 0)
        for year, after in enumerate(year_ends):
            sums[:, year] += [(getattr(after, field) * paths.weights).sum() for field in _ACCOUNTS.values()]
    means = dict(zip(_ACCOUNTS, sums / total_weight, strict=True))
    return {"year": years.astype(float), "reserve": reserve[12 * years]} | means


def trace(policy: Policy, basis: Basis, scenarios: Scenarios, number: int) -> Table:
    """Scenario `number`, from 1, or the forward path for 0, for one policy in force today.

    Each account is the row above plus premium and interest, less expenses, withdrawal, fee and risk premium.
    The first row holds today's accounts.
    """
    require(0 <= number <= len(scenarios), f"scenario: there is no {number:,}. Enter 0 to {len(scenarios):,}.")
    months = basis.months_left(policy)
    source, index = (scenarios, number - 1) if number else (scenarios.central(months), 0)
    paths = next(paths for paths in source.paths(months) if index < paths.span.stop)
    rates = paths.rates[:, index - paths.first, None]
    market = Market.of(rates, Crediting.of(policy))
    dues, befores, afters = zip(*project(Block.of([policy], basis), market), strict=True)
    values_of = attrgetter(*(field.name for field in fields(Working)))
    due = Due(*np.array(dues).T)
    before, after = (Working(*np.array(list(map(values_of, states))).T) for states in (befores, afters))

    discounts, net_premium = np.cumprod(market.discounts), due.premium - due.expenses
    claims = before.in_force * claim(after)
    columns = {
        "month": policy.months_in_force + np.arange(1.0, months + 1),
        "scenario_rate": np.expm1(rates[:, 0]),
        "credited_rate": np.maximum(market.offered[:, 0], due.floor_rate),
        "premium": due.premium,
        "expenses": due.expenses,
        "fee": after.fee,
    }
    opening = {"month": float(policy.months_in_force), "discount": 1.0}
    for name, fee in (("credited", after.fee), ("guaranteed", 0.0)):
        start, end = getattr(before, name), getattr(after, name)
        taken, funded = getattr(after, f"{name}_withdrawal"), getattr(after, f"{name}_funded")
        columns[f"{name}_withdrawal"] = taken
        # What the account could pay, so that the row adds up even when it runs dry.
        paid = start + net_premium - taken - fee - funded
        # Where there is nothing at risk, the difference is only rounding, which is each computer's own.
        is_rounding = np.abs(paid) <= np.abs(due.rounding) + 4 * np.spacing(np.maximum(start, funded))
        columns[f"{name}_risk_premium"] = np.where(is_rounding, 0.0, paid)
        columns[f"{name}_interest"], columns[f"{name}_account"] = end - funded, end
        opening |= {f"{name}_account": start[0], f"{name}_surrender": getattr(before, f"{name}_surrender")[0]}
    columns |= {
        # With what a surrender ratio holds back from the credited account.
        "surrender_charge": due.surrender_charge
        + np.maximum(after.credited - due.surrender_charge, 0.0) * (1 - due.surrender_ratio),
        "credited_surrender": after.credited_surrender,
        "guaranteed_surrender": after.guaranteed_surrender,
        "in_force": before.in_force,
        "lapse": after.lapse,
        "death": 1 - due.survival,
        "claim": claims,
        "discount": discounts,
        "pv_claim": claims * discounts,
        "pv_premium": before.in_force * due.premium * np.append(1.0, discounts[:-1]),
    }
    return {name: np.append(opening.get(name, 0.0), values) for name, values in columns.items()}
