"""One policy month (Ouh and Kim 2018, eq. 1-3), written once for both engines.

numpy runs it with an array of policies by scenarios in each number's place, and numba with single numbers.
So it uses only arithmetic and larger, smaller and decay, and branches only on what many policies share.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

Number = Any  # a float, or an array of them

NO_WITHDRAWAL, CONSTANT, BY_MONEYNESS, BY_GAP = range(4)
BASE_LAPSE, EXPONENTIAL, AAA = range(3)
# Makes two empty accounts at the money, and one empty account far from it.
TINY = 1e-100


def larger(first: Number, second: Number) -> Number:
    return np.maximum(first, _like(first, second))


def smaller(first: Number, second: Number) -> Number:
    return np.minimum(first, _like(first, second))


def _like(values: Number, bound: Number) -> Number:
    """numpy compares two arrays more than twice as fast as an array and a number."""
    return _filled(values.shape, bound) if type(bound) is float and isinstance(values, np.ndarray) else bound


@lru_cache(16)
def _filled(shape: tuple[int, ...], value: float) -> Number:
    return np.full(shape, value)


def decay(exponent: Number) -> Number:
    """exp, for an exponent from -MAX_EXPONENTIAL_SLOPE to 0."""
    return np.exp(exponent)


class Rules(NamedTuple):
    """What the policies that are projected together have in common."""

    withdrawal: int
    same_amount: bool
    lapse: int
    has_fee: bool


class Terms(NamedTuple):
    """A policy's constants.

    Table 5's withdrawal multiple is `level` plus two ramps in x, which is moneyness or the credited rate.
    A ramp is its slope times x held between its start and end.
    """

    floor_rate: Number
    floor_growth: Number
    guaranteed_growth: Number
    guaranteed_discount: Number
    minimum_account: Number
    premium_fee: Number
    account_fee: Number
    level: Number
    low_slope: Number
    low_start: Number
    low_end: Number
    high_slope: Number
    high_start: Number
    high_end: Number
    lapse_level: Number
    lapse_slope: Number
    lapse_min: Number
    lapse_max: Number


class Due(NamedTuple):
    """A policy's amounts and probabilities for one month."""

    premium: Number
    expenses: Number
    withdrawal_rate: Number
    risk_rate: Number  # q / (1 - q)
    surrender_charge: Number
    lapse: Number
    survival: Number
    rounding: Number  # keeps an account that is on the reserve exactly on it


class State(NamedTuple):
    """At the start of a month, per policy in force. `in_force` may include discounting."""

    in_force: Number
    credited: Number
    guaranteed: Number
    credited_surrender: Number
    guaranteed_surrender: Number
    credited_benefit: Number
    guaranteed_benefit: Number
    moneyness: Number


class Flows(NamedTuple):
    """A month's working, per policy in force. `funded` is an account after every deduction and before interest."""

    credited_withdrawal: Number
    guaranteed_withdrawal: Number
    fee: Number
    credited_funded: Number
    guaranteed_funded: Number
    lapse: Number
    claim: Number


def after_risk_premium(balance: Number, benefit: Number, terms: Terms, due: Due) -> Number:
    risk_premium = due.risk_rate * larger(benefit * terms.guaranteed_discount - balance, 0.0)
    return larger(balance - risk_premium + due.rounding, 0.0)


def step(
    rules: Rules, terms: Terms, due: Due, state: State, rate: Number, growth: Number, discount: Number
) -> tuple[State, Flows]:
    """`rate` is the scenario's annual rate times the crediting ratio, and `growth` a month's growth at it.

    `discount` is the month's discount factor, if `in_force` is to include discounting, and otherwise 1.
    """
    net_premium = due.premium - due.expenses
    credited, guaranteed = state.credited + net_premium, state.guaranteed + net_premium
    credited_benefit, guaranteed_benefit = state.credited_benefit, state.guaranteed_benefit

    credited_taken = guaranteed_taken = 0.0
    if rules.withdrawal != NO_WITHDRAWAL:
        share = due.withdrawal_rate
        if rules.withdrawal != CONSTANT:
            x = state.moneyness if rules.withdrawal == BY_MONEYNESS else larger(rate, terms.floor_rate)
            low = share * terms.low_slope * smaller(larger(x, terms.low_start), terms.low_end)
            high = share * terms.high_slope * smaller(larger(x, terms.high_start), terms.high_end)
            share = share * terms.level + low + high
        credited_taken = smaller(share * state.credited_surrender, larger(state.credited - terms.minimum_account, 0.0))
        if rules.same_amount:
            guaranteed_taken = credited_taken
        else:
            available = larger(state.guaranteed - terms.minimum_account, 0.0)
            guaranteed_taken = smaller(share * state.guaranteed_surrender, available)
        credited, guaranteed = credited - credited_taken, guaranteed - guaranteed_taken
        credited_benefit, guaranteed_benefit = credited_benefit - credited_taken, guaranteed_benefit - guaranteed_taken

    fee = 0.0
    if rules.has_fee:
        available = larger(credited, 0.0)
        fee = smaller(terms.premium_fee * due.premium + terms.account_fee * available, available)
        credited = credited - fee

    credited_funded = after_risk_premium(credited, credited_benefit, terms, due)
    guaranteed_funded = after_risk_premium(guaranteed, guaranteed_benefit, terms, due)
    credited = credited_funded * larger(growth, terms.floor_growth)
    guaranteed = guaranteed_funded * terms.guaranteed_growth
    credited_surrender = larger(credited - due.surrender_charge, 0.0)
    guaranteed_surrender = larger(guaranteed - due.surrender_charge, 0.0)

    moneyness, lapse = state.moneyness, due.lapse
    if rules.lapse != BASE_LAPSE or rules.withdrawal == BY_MONEYNESS:
        moneyness = (guaranteed_surrender + TINY) / (credited_surrender + TINY)
    if rules.lapse == EXPONENTIAL:
        lapse = lapse * decay(terms.lapse_slope / larger(moneyness, 1.0) - terms.lapse_slope)
    elif rules.lapse == AAA:
        least, most = smaller(lapse * terms.lapse_min, 1.0), smaller(lapse * terms.lapse_max, 1.0)
        lapse = smaller(larger(lapse * terms.lapse_level - lapse * terms.lapse_slope * moneyness, least), most)

    claim = lapse * larger(guaranteed_surrender - credited_surrender, 0.0)
    in_force = state.in_force * ((1.0 - lapse) * (due.survival * discount))
    return (
        State(
            in_force,
            credited,
            guaranteed,
            credited_surrender,
            guaranteed_surrender,
            credited_benefit,
            guaranteed_benefit,
            moneyness,
        ),
        Flows(credited_taken, guaranteed_taken, fee, credited_funded, guaranteed_funded, lapse, claim),
    )


def accrue(
    rules: Rules, totals: tuple[Number, ...], due: Due, state: State, flows: Flows, discount: Number
) -> tuple[Number, Number, Number, Number]:
    """Add a month to the present values of claims, premiums, withdrawals and fees. Claims fall at its end."""
    claims, premiums, withdrawals, fees = totals
    if rules.withdrawal != NO_WITHDRAWAL:
        withdrawals = withdrawals + state.in_force * flows.credited_withdrawal
    if rules.has_fee:
        fees = fees + state.in_force * flows.fee
    return claims + state.in_force * flows.claim * discount, premiums + state.in_force * due.premium, withdrawals, fees
