"""A curve from rates that are linear between quotes and flat outside them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlfuncs.core.arrays import Floats
from xlfuncs.core.curves.compounding import to_continuous
from xlfuncs.core.curves.curve import Curve
from xlfuncs.core.curves.instruments import Quotes
from xlfuncs.errors import NoSolutionError, require


@dataclass(frozen=True)
class LinearCurve(Curve):
    """ln P at `times`, which start at 0. The forward rate is flat between them, and after the last.

    Equal curves compare and hash alike, so results can be cached on them.
    """

    times: tuple[float, ...]
    logs: tuple[float, ...]

    def __post_init__(self) -> None:
        require(len(self.times) == len(self.logs) > 1, "times and logs must match.")

    @classmethod
    def from_quotes(cls, quotes: Quotes) -> "LinearCurve":
        """Zero rates are interpolated to each month; par yields to each coupon date, then bootstrapped."""
        steps = quotes.frequency if quotes.instrument == "par" else 12
        # One step past the last quote fixes the forward rate that holds from there on.
        times = np.arange(1, np.ceil(quotes.maturities[-1] * steps) + 2) / steps
        rates = np.interp(times, quotes.maturities, quotes.rates)
        if quotes.instrument == "par":
            logs = _bootstrap(times, rates / steps)
        else:
            logs = -to_continuous(rates, quotes.compounding) * times
        return cls((0.0, *times.tolist()), (0.0, *logs.tolist()))

    def log_discount(self, times: ArrayLike) -> Floats:
        times = np.asarray(times, dtype=float)
        beyond = np.maximum(times - self.times[-1], 0.0)
        return np.asarray(np.interp(times, self.times, self.logs) - beyond * self.intensity(self.times[-1]))

    def intensity(self, times: ArrayLike) -> Floats:
        forwards = -np.diff(self.logs) / np.diff(self.times)
        segment = np.searchsorted(self.times, np.asarray(times, dtype=float), side="right") - 1
        return np.asarray(forwards[np.clip(segment, 0, len(forwards) - 1)])


def _bootstrap(times: Floats, coupons: Floats) -> Floats:
    discounts, annuity = np.empty(len(times)), 0.0
    for index, coupon in enumerate(coupons):
        discounts[index] = (1 - coupon * annuity) / (1 + coupon)
        if discounts[index] <= 0:
            raise NoSolutionError(
                f"the par yields imply a discount factor of zero or less at {times[index]:g} years. "
                "Check the yields around that maturity."
            )
        annuity += discounts[index]
    return np.log(discounts)
