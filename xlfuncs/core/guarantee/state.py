"""What the monthly step reads, and the state that it changes."""

from dataclasses import dataclass
from typing import Any, NamedTuple

Number = Any  # a float, or an array of them

NO_WITHDRAWAL, CONSTANT, BY_MONEYNESS, BY_GAP = range(4)
BASE_LAPSE, EXPONENTIAL, AAA = range(3)


class Rules(NamedTuple):
    """What the policies that are projected together have in common."""

    withdrawal: int
    same_amount: bool
    lapse: int
    has_fee: bool
    has_surrender_ratio: bool


class Terms(NamedTuple):
    """A policy's constants.

    Table 5's withdrawal multiple is `level` plus two ramps in x, which is moneyness or the credited rate.
    A ramp is its slope times x held between its start and end.
    """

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
    """A policy's amounts, rates and probabilities for one month."""

    premium: Number
    expenses: Number  # what the accounts pay
    actual_expenses: Number
    withdrawal_rate: Number
    risk_rate: Number  # q / (1 - q)
    floor_rate: Number
    floor_growth: Number
    surrender_charge: Number
    surrender_ratio: Number
    lapse: Number
    survival: Number
    rounding: Number  # keeps an account that is on the reserve exactly on it


class Rates(NamedTuple):
    """A scenario's month: the annual rate `offered` before the floor, a month's `growth` at it, and its `discount`."""

    offered: Number
    growth: Number
    discount: Number


@dataclass(slots=True)
class State:
    """Amounts are per policy in force. `in_force` is discounted to today."""

    in_force: Number
    credited: Number
    guaranteed: Number
    credited_surrender: Number
    guaranteed_surrender: Number
    credited_benefit: Number
    guaranteed_benefit: Number
    moneyness: Number
    # The month's. `exposed` is in force at its start, discounted from its end.
    fee: Number = 0.0
    lapse: Number = 0.0
    exposed: Number = 0.0
    # Present values so far.
    claims: Number = 0.0
    premiums: Number = 0.0
    withdrawals: Number = 0.0
    fees: Number = 0.0
    deaths: Number = 0.0
    surrenders: Number = 0.0
    expenses: Number = 0.0


@dataclass(slots=True)
class Working(State):
    """With what only a reviewer needs. `funded` is an account after every deduction and before interest."""

    credited_withdrawal: Number = 0.0
    guaranteed_withdrawal: Number = 0.0
    credited_funded: Number = 0.0
    guaranteed_funded: Number = 0.0


FLOWS = ("claims", "premiums", "withdrawals", "fees", "deaths", "surrenders", "expenses")


def flows_of(whole: bool) -> tuple[str, ...]:
    """The guarantee needs the first few. The rest are for the whole liability."""
    return FLOWS if whole else FLOWS[:4]
