"""The one-factor Hull-White model in monthly steps, fitted exactly to a curve."""

import math
from dataclasses import dataclass

import numpy as np

from xlfuncs.core.arrays import Floats, decay_integral
from xlfuncs.core.curves import Curve
from xlfuncs.errors import require

MONTH = 1 / 12


@dataclass(frozen=True)
class HullWhite:
    """dr = (theta(t) - a r) dt + sigma dW, with `mean_reversion` a and the normal `volatility` sigma."""

    curve: Curve
    mean_reversion: float
    volatility: float

    def __post_init__(self) -> None:
        require(math.isfinite(self.mean_reversion), "mean_reversion must be a finite number.")
        require(0 <= self.volatility < math.inf, "volatility must be 0 or more.")

    def rates(self, shocks: Floats) -> Floats:
        """Continuous one-month rates (months, paths), each fixed at its month's start, from normal `shocks`.

        The rate is x(t) B / dt plus a drift. x takes exact Ornstein-Uhlenbeck steps from 0, and
        B = (1 - exp(-a dt)) / a. The drift is the curve's forward rate plus half the growth in the variance
        of the summed rates, so the expected discount factor is the curve's at every month.
        """
        months, speed = len(shocks), self.mean_reversion
        step_deviation = self.volatility * math.sqrt(decay_integral(2 * speed, MONTH))
        persistence = math.exp(-speed * MONTH)
        factor = np.zeros_like(shocks)
        for month in range(1, months):
            factor[month] = persistence * factor[month - 1] + step_deviation * shocks[month - 1]

        times = np.arange(months + 1) * MONTH
        convexity = 0.5 * (step_deviation * decay_integral(speed, times[:-1])) ** 2
        drift = convexity - np.diff(self.curve.log_discount(times))
        return (factor * decay_integral(speed, MONTH) + drift[:, None]) / MONTH
