"""One policy month (Ouh and Kim 2018, eq. 1-3), written once for both engines.

The month is a run of stages, each of which changes the state. numpy runs a stage with an array of policies by
scenarios in each number's place. The compiled engine runs it with numbers that record what is done to them, and makes
a loop of that. So a stage never branches on a number, and uses only + - * / and the functions of `arithmetic`.
"""

from collections.abc import Callable
from functools import cache, partial
from itertools import product

from xlfuncs.core.guarantee.arithmetic import decay, is_nil, larger, plus_product, smaller
from xlfuncs.core.guarantee.state import (
    AAA,
    BASE_LAPSE,
    BY_GAP,
    BY_MONEYNESS,
    CONSTANT,
    EXPONENTIAL,
    NO_WITHDRAWAL,
    Due,
    Number,
    Rates,
    Rules,
    State,
    Terms,
    Working,
)

# Makes two empty accounts at the money, and one empty account far from it.
TINY = 1e-100

Stage = Callable[[Terms, Due, Rates, State], None]


@cache
def stages(rules: Rules, whole: bool) -> dict[Stage, bool]:
    """Every stage there is, in order, and whether these rules have it. `whole` adds the liability's flows."""
    withdrawal, by_table = (rules.withdrawal, rules.same_amount), rules.lapse == BASE_LAPSE
    return {
        _add_premium: True,
        _pay_in: rules.withdrawal == NO_WITHDRAWAL,
        **{stage: own == withdrawal for own, stage in WITHDRAWALS.items()},
        _take_fee: rules.has_fee,
        _grow: True,
        _take_surrender_charge: True,
        _reduce_surrender_values: rules.has_surrender_ratio,
        _add_expenses: whole,
        _measure_moneyness: by_table and rules.withdrawal == BY_MONEYNESS,
        _lapse_by_table: by_table,
        _lapse_exponentially: rules.lapse == EXPONENTIAL,
        _lapse_as_aaa: rules.lapse == AAA,
        _add_benefits: whole,
    }


def step(rules: Rules, terms: Terms, due: Due, rates: Rates, state: State, whole: bool) -> None:
    """Take the state through a month."""
    for stage, is_used in stages(rules, whole).items():
        if is_used and not (stage in ONLY_WITH and is_nil(getattr(due, ONLY_WITH[stage]))):
            stage(terms, due, rates, state)


def after_risk_premium(balance: Number, benefit: Number, terms: Terms, due: Due) -> Number:
    """The balance less `risk_rate` times what it lacks of the discounted benefit, and no less than 0.

    No `plus_product` here: `due.rounding` needs every engine and computer to round alike.
    """
    charged = balance * (1.0 + due.risk_rate) - benefit * (due.risk_rate * terms.guaranteed_discount)
    return larger(smaller(charged, balance) + due.rounding, 0.0)


def claim(state: State) -> Number:
    """What the guarantee adds to the month's surrenders, at its end."""
    return state.lapse * larger(state.guaranteed_surrender - state.credited_surrender, 0.0)


def _show_working(state: State, name: str, value: Number) -> None:
    if isinstance(state, Working):
        setattr(state, name, value)


def _add_premium(terms: Terms, due: Due, rates: Rates, state: State) -> None:
    state.premiums = plus_product(state.premiums, state.in_force, due.premium)


def _pay_in(terms: Terms, due: Due, rates: Rates, state: State) -> None:
    state.credited = state.credited + (due.premium - due.expenses)
    state.guaranteed = state.guaranteed + (due.premium - due.expenses)


def _share(withdrawal: int, terms: Terms, due: Due, rates: Rates, state: State) -> Number:
    if withdrawal == CONSTANT:
        return due.withdrawal_rate
    x = state.moneyness if withdrawal == BY_MONEYNESS else larger(rates.offered, due.floor_rate)
    low = smaller(larger(x, terms.low_start), terms.low_end)
    high = smaller(larger(x, terms.high_start), terms.high_end)
    share = plus_product(due.withdrawal_rate * terms.level, due.withdrawal_rate * terms.low_slope, low)
    return plus_product(share, due.withdrawal_rate * terms.high_slope, high)


def _pay_in_and_withdraw(
    withdrawal: int, same_amount: bool, terms: Terms, due: Due, rates: Rates, state: State
) -> None:
    share = _share(withdrawal, terms, due, rates, state)

    def taken(account: Number, surrender_value: Number) -> Number:
        return smaller(share * surrender_value, larger(account - terms.minimum_account, 0.0))

    credited = taken(state.credited, state.credited_surrender)
    guaranteed = credited if same_amount else taken(state.guaranteed, state.guaranteed_surrender)
    state.credited = state.credited + (due.premium - due.expenses) - credited
    state.guaranteed = state.guaranteed + (due.premium - due.expenses) - guaranteed
    state.credited_benefit = state.credited_benefit - credited
    state.guaranteed_benefit = state.guaranteed_benefit - guaranteed
    state.withdrawals = plus_product(state.withdrawals, state.in_force, credited)
    _show_working(state, "credited_withdrawal", credited)
    _show_working(state, "guaranteed_withdrawal", guaranteed)


def _take_fee(terms: Terms, due: Due, rates: Rates, state: State) -> None:
    available = larger(state.credited, 0.0)
    state.fee = smaller(terms.premium_fee * due.premium + terms.account_fee * available, available)
    state.credited = state.credited - state.fee
    state.fees = plus_product(state.fees, state.in_force, state.fee)


def _grow(terms: Terms, due: Due, rates: Rates, state: State) -> None:
    credited = after_risk_premium(state.credited, state.credited_benefit, terms, due)
    guaranteed = after_risk_premium(state.guaranteed, state.guaranteed_benefit, terms, due)
    state.credited = state.credited_surrender = credited * larger(rates.growth, due.floor_growth)
    state.guaranteed = state.guaranteed_surrender = guaranteed * terms.guaranteed_growth
    _show_working(state, "credited_funded", credited)
    _show_working(state, "guaranteed_funded", guaranteed)


def _take_surrender_charge(terms: Terms, due: Due, rates: Rates, state: State) -> None:
    state.credited_surrender = larger(state.credited - due.surrender_charge, 0.0)
    state.guaranteed_surrender = larger(state.guaranteed - due.surrender_charge, 0.0)


def _reduce_surrender_values(terms: Terms, due: Due, rates: Rates, state: State) -> None:
    state.credited_surrender = state.credited_surrender * due.surrender_ratio
    state.guaranteed_surrender = state.guaranteed_surrender * due.surrender_ratio


def _add_expenses(terms: Terms, due: Due, rates: Rates, state: State) -> None:
    state.expenses = plus_product(state.expenses, state.in_force, due.actual_expenses)
    state.exposed = state.in_force * rates.discount


def _measure_moneyness(terms: Terms, due: Due, rates: Rates, state: State) -> None:
    state.moneyness = (state.guaranteed_surrender + TINY) / (state.credited_surrender + TINY)


def _lapse_by_table(terms: Terms, due: Due, rates: Rates, state: State) -> None:
    _close(due.lapse, due, rates, state)


def _lapse_exponentially(terms: Terms, due: Due, rates: Rates, state: State) -> None:
    _measure_moneyness(terms, due, rates, state)
    multiple = decay(terms.lapse_slope / larger(state.moneyness, 1.0) - terms.lapse_slope)
    _close(due.lapse * multiple, due, rates, state)


def _lapse_as_aaa(terms: Terms, due: Due, rates: Rates, state: State) -> None:
    _measure_moneyness(terms, due, rates, state)
    least, most = smaller(due.lapse * terms.lapse_min, 1.0), smaller(due.lapse * terms.lapse_max, 1.0)
    lapse = plus_product(due.lapse * terms.lapse_level, -1.0 * due.lapse * terms.lapse_slope, state.moneyness)
    _close(smaller(larger(lapse, least), most), due, rates, state)


def _close(lapse: Number, due: Due, rates: Rates, state: State) -> None:
    """Take out those who lapse, and then those who die."""
    state.lapse, exposed = lapse, state.in_force * rates.discount
    state.claims = plus_product(state.claims, exposed, claim(state))
    state.in_force = exposed * plus_product(due.survival, -1.0 * due.survival, lapse)


def _add_benefits(terms: Terms, due: Due, rates: Rates, state: State) -> None:
    dying, benefit = (1.0 - state.lapse) * (1.0 - due.survival), larger(state.credited, state.credited_benefit)
    state.deaths = plus_product(state.deaths, state.exposed * dying, benefit)
    state.surrenders = plus_product(state.surrenders, state.exposed * state.lapse, state.credited_surrender)


# By `Rules.withdrawal` and `Rules.same_amount`.
WITHDRAWALS: dict[tuple[int, bool], Stage] = {
    own: partial(_pay_in_and_withdraw, *own) for own in product((CONSTANT, BY_MONEYNESS, BY_GAP), (False, True))
}
# Stages that change nothing in a month when this field of `Due` is nil.
ONLY_WITH: dict[Stage, str] = {_add_premium: "premium", _take_surrender_charge: "surrender_charge"}
