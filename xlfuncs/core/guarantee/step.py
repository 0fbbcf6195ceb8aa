"""One policy month (Ouh and Kim 2018, eq. 1-3), written once for both engines.

The month is a run of stages, each of which changes the state. numpy runs a stage with an array of policies by
scenarios in each number's place. The compiled engine runs it with numbers that record what is done to them, and makes
a loop of that. So a stage branches only on the rules, and uses only + - * / and the functions of `arithmetic`.
"""

from collections.abc import Callable, Iterator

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

Stage = Callable[[Rules, Terms, Due, Rates, State], None]


def stages(rules: Rules, due: Due, whole: bool) -> Iterator[tuple[Stage, Number]]:
    """Each stage of the month, with an amount that makes it needless when nil. `whole` adds the liability's flows."""
    yield _add_premium, due.premium
    yield _WITHDRAWALS[rules.withdrawal], None
    if rules.has_fee:
        yield _take_fee, None
    yield _grow, None
    yield _take_surrender_charge, due.surrender_charge
    if rules.has_surrender_ratio:
        yield _reduce_surrender_values, None
    if whole:
        yield _add_expenses, None
    yield _LAPSES[rules.lapse], None
    if whole:
        yield _add_benefits, None


def step(rules: Rules, terms: Terms, due: Due, rates: Rates, state: State, whole: bool) -> None:
    """Take the state through a month."""
    for stage, amount in stages(rules, due, whole):
        if not is_nil(amount):
            stage(rules, terms, due, rates, state)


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


def _add_premium(rules: Rules, terms: Terms, due: Due, rates: Rates, state: State) -> None:
    state.premiums = plus_product(state.premiums, state.in_force, due.premium)


def _pay_in(rules: Rules, terms: Terms, due: Due, rates: Rates, state: State) -> None:
    state.credited = state.credited + (due.premium - due.expenses)
    state.guaranteed = state.guaranteed + (due.premium - due.expenses)


def _withdraw_constant_share(rules: Rules, terms: Terms, due: Due, rates: Rates, state: State) -> None:
    _pay_in_and_withdraw(due.withdrawal_rate, rules, terms, due, state)


def _withdraw_by_moneyness(rules: Rules, terms: Terms, due: Due, rates: Rates, state: State) -> None:
    _pay_in_and_withdraw(_dynamic_share(state.moneyness, terms, due), rules, terms, due, state)


def _withdraw_by_gap(rules: Rules, terms: Terms, due: Due, rates: Rates, state: State) -> None:
    _pay_in_and_withdraw(_dynamic_share(larger(rates.offered, due.floor_rate), terms, due), rules, terms, due, state)


def _dynamic_share(x: Number, terms: Terms, due: Due) -> Number:
    low = smaller(larger(x, terms.low_start), terms.low_end)
    high = smaller(larger(x, terms.high_start), terms.high_end)
    share = plus_product(due.withdrawal_rate * terms.level, due.withdrawal_rate * terms.low_slope, low)
    return plus_product(share, due.withdrawal_rate * terms.high_slope, high)


def _pay_in_and_withdraw(share: Number, rules: Rules, terms: Terms, due: Due, state: State) -> None:
    def taken(account: Number, surrender_value: Number) -> Number:
        return smaller(share * surrender_value, larger(account - terms.minimum_account, 0.0))

    credited = taken(state.credited, state.credited_surrender)
    guaranteed = credited if rules.same_amount else taken(state.guaranteed, state.guaranteed_surrender)
    state.credited = state.credited + (due.premium - due.expenses) - credited
    state.guaranteed = state.guaranteed + (due.premium - due.expenses) - guaranteed
    state.credited_benefit = state.credited_benefit - credited
    state.guaranteed_benefit = state.guaranteed_benefit - guaranteed
    state.withdrawals = plus_product(state.withdrawals, state.in_force, credited)
    _show_working(state, "credited_withdrawal", credited)
    _show_working(state, "guaranteed_withdrawal", guaranteed)


def _take_fee(rules: Rules, terms: Terms, due: Due, rates: Rates, state: State) -> None:
    available = larger(state.credited, 0.0)
    state.fee = smaller(terms.premium_fee * due.premium + terms.account_fee * available, available)
    state.credited = state.credited - state.fee
    state.fees = plus_product(state.fees, state.in_force, state.fee)


def _grow(rules: Rules, terms: Terms, due: Due, rates: Rates, state: State) -> None:
    credited = after_risk_premium(state.credited, state.credited_benefit, terms, due)
    guaranteed = after_risk_premium(state.guaranteed, state.guaranteed_benefit, terms, due)
    state.credited = state.credited_surrender = credited * larger(rates.growth, due.floor_growth)
    state.guaranteed = state.guaranteed_surrender = guaranteed * terms.guaranteed_growth
    _show_working(state, "credited_funded", credited)
    _show_working(state, "guaranteed_funded", guaranteed)


def _take_surrender_charge(rules: Rules, terms: Terms, due: Due, rates: Rates, state: State) -> None:
    state.credited_surrender = larger(state.credited - due.surrender_charge, 0.0)
    state.guaranteed_surrender = larger(state.guaranteed - due.surrender_charge, 0.0)


def _reduce_surrender_values(rules: Rules, terms: Terms, due: Due, rates: Rates, state: State) -> None:
    state.credited_surrender = state.credited_surrender * due.surrender_ratio
    state.guaranteed_surrender = state.guaranteed_surrender * due.surrender_ratio


def _add_expenses(rules: Rules, terms: Terms, due: Due, rates: Rates, state: State) -> None:
    state.expenses = plus_product(state.expenses, state.in_force, due.actual_expenses)
    state.exposed = state.in_force * rates.discount


def _measure_moneyness(state: State) -> None:
    state.moneyness = (state.guaranteed_surrender + TINY) / (state.credited_surrender + TINY)


def _lapse_by_table(rules: Rules, terms: Terms, due: Due, rates: Rates, state: State) -> None:
    if rules.withdrawal == BY_MONEYNESS:
        _measure_moneyness(state)
    _close(due.lapse, due, rates, state)


def _lapse_exponentially(rules: Rules, terms: Terms, due: Due, rates: Rates, state: State) -> None:
    _measure_moneyness(state)
    multiple = decay(terms.lapse_slope / larger(state.moneyness, 1.0) - terms.lapse_slope)
    _close(due.lapse * multiple, due, rates, state)


def _lapse_as_aaa(rules: Rules, terms: Terms, due: Due, rates: Rates, state: State) -> None:
    _measure_moneyness(state)
    least, most = smaller(due.lapse * terms.lapse_min, 1.0), smaller(due.lapse * terms.lapse_max, 1.0)
    lapse = plus_product(due.lapse * terms.lapse_level, -1.0 * due.lapse * terms.lapse_slope, state.moneyness)
    _close(smaller(larger(lapse, least), most), due, rates, state)


def _close(lapse: Number, due: Due, rates: Rates, state: State) -> None:
    """Take out those who lapse, and then those who die."""
    state.lapse, exposed = lapse, state.in_force * rates.discount
    state.claims = plus_product(state.claims, exposed, claim(state))
    state.in_force = exposed * plus_product(due.survival, -1.0 * due.survival, lapse)


def _add_benefits(rules: Rules, terms: Terms, due: Due, rates: Rates, state: State) -> None:
    dying, benefit = (1.0 - state.lapse) * (1.0 - due.survival), larger(state.credited, state.credited_benefit)
    state.deaths = plus_product(state.deaths, state.exposed * dying, benefit)
    state.surrenders = plus_product(state.surrenders, state.exposed * state.lapse, state.credited_surrender)


_WITHDRAWALS = {
    NO_WITHDRAWAL: _pay_in,
    CONSTANT: _withdraw_constant_share,
    BY_MONEYNESS: _withdraw_by_moneyness,
    BY_GAP: _withdraw_by_gap,
}
_LAPSES = {BASE_LAPSE: _lapse_by_table, EXPONENTIAL: _lapse_exponentially, AAA: _lapse_as_aaa}
