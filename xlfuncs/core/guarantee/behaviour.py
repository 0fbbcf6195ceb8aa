"""How policyholders withdraw and lapse (Ouh and Kim 2018, Tables 4 and 5).

Moneyness is the guaranteed surrender value over the credited one.
"""

from dataclasses import dataclass

import numpy as np

from xlfuncs.core.arrays import Floats
from xlfuncs.errors import require

# The paper's models 1 to 6, in order.
WITHDRAWALS = ("none", "constant", "moneyness-up", "moneyness", "gap-up", "gap")
WITHDRAWAL_BASES = ("own", "credited")
LAPSES = ("base", "exponential", "aaa")


@dataclass(frozen=True, kw_only=True)
class Behaviour:
    """`withdrawal_rate` is the share of the surrender value taken each month.

    With `withdrawal_basis="own"` each account gives up that share of its own surrender value, which
    reproduces the paper's tables. `"credited"` takes the credited account's amount from both, as eq. 2-3 print.
    """

    withdrawal: str = "none"
    withdrawal_rate: float = 0.00124
    withdrawal_basis: str = "own"
    lapse: str = "base"

    def __post_init__(self) -> None:
        require(self.withdrawal in WITHDRAWALS, f"withdrawal must be one of {', '.join(WITHDRAWALS)}.")
        require(self.withdrawal_basis in WITHDRAWAL_BASES, "withdrawal_basis must be own or credited.")
        require(self.lapse in LAPSES, f"lapse must be one of {', '.join(LAPSES)}.")
        require(0 <= self.withdrawal_rate <= 0.5, "withdrawal_rate must be between 0 and 50% a month.")


def withdrawal_factor(
    model: str, guaranteed: Floats, credited: Floats, credited_rate: Floats, pricing_rate: float
) -> Floats | float:
    """Table 5's multiple of the base withdrawal rate, from the two surrender values and rates."""
    if model == "constant":
        return 1.0
    if model in ("moneyness-up", "moneyness"):
        ratio = _moneyness(guaranteed, credited)
        more, less = 1.25 * (0.9 - ratio), 1.25 * (ratio - 1.1)
    else:
        gap = credited_rate / pricing_rate - 1
        more, less = 0.5 * (gap - 0.2) / 0.6, 0.5 * (-gap - 0.2) / 0.6
    factor = 1 + _between(more, 0.0, 0.5)
    return factor if model.endswith("-up") else factor - _between(less, 0.0, 0.5)


def lapse_factor(model: str, guaranteed: Floats, credited: Floats) -> Floats | float:
    """Table 4's multiple of the base lapse rate."""
    if model == "base":
        return 1.0
    ratio = _moneyness(guaranteed, credited)
    if model == "exponential":
        return np.exp(2 * (1 / np.maximum(ratio, 1.0) - 1))
    return _between(1 - 1.25 * (ratio - 1.1), 0.5, 1.0)


def _moneyness(guaranteed: Floats, credited: Floats) -> Floats:
    # The tiny term makes two empty accounts at the money, and one empty account far from it.
    return (guaranteed + 1e-100) / (credited + 1e-100)


def _between(values: Floats, low: float, high: float) -> Floats:
    return np.minimum(np.maximum(values, low), high)
