"""Smith-Wilson in its general cash-flow form (Oh, Park and Choi 2016, eq. 5-8; EIOPA).

With w = ln(1 + UFR), cash-flow times u and H the Wilson function without its discounting,

    P(t) = exp(-w t) (1 + H(t, u) . weights),   weights = Q' (Q H(u, u) Q')^-1 (prices - Q 1),

where Q is the cash flows discounted at w.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlfuncs.core.arrays import Floats, by_pattern, freeze
from xlfuncs.core.curves.curve import Curve
from xlfuncs.core.curves.instruments import Instruments, Quotes, coupon_schedule
from xlfuncs.errors import NoSolutionError, require

ALPHA_MAX = 5.0
_ALPHA_STEP = 1.1
_ALPHA_PRECISION = 1e-12
_BLOCK = 2**20  # kernel entries held at once


@dataclass(frozen=True)
class Extrapolation:
    """Where a curve heads, and how fast.

    `ufr` is annually compounded. With `alpha=None`, alpha is the smallest from `alpha_min` at which the
    forward rate at `convergence` is within `tolerance` of the UFR; both are compared as intensities
    (EIOPA) or as annual rates (K-ICS), by `criterion`. `convergence=None` is max(last maturity + 40, 60).
    """

    ufr: float
    alpha: float | None = None
    convergence: float | None = None
    tolerance: float = 1e-4
    alpha_min: float = 0.05
    criterion: str = "intensity"

    def __post_init__(self) -> None:
        require(-0.5 < self.ufr < 1, "ufr must be a decimal rate, such as 0.042.")
        require(self.alpha is None or 0 < self.alpha < math.inf, "alpha must be above 0.")
        require(0 < self.alpha_min < ALPHA_MAX, f"alpha_min must be between 0 and {ALPHA_MAX:g}.")
        require(0 < self.tolerance < 0.5, "tolerance must be a small positive rate, such as 0.0001.")
        require(self.criterion in ("intensity", "annual"), "criterion must be intensity or annual.")


def default_convergence(last_liquid_point: float) -> float:
    return max(last_liquid_point + 40.0, 60.0)


@dataclass(frozen=True, eq=False)
class SmithWilsonCurve(Curve):
    """A fitted curve: `weights` (m,) at the cash-flow times `nodes` (m,)."""

    ufr: float
    alpha: float
    nodes: Floats
    weights: Floats

    def __post_init__(self) -> None:
        freeze(self, "nodes", "weights")

    def log_discount(self, times: ArrayLike) -> Floats:
        times = np.asarray(times, dtype=float)
        return np.asarray(np.log1p(self._bend(times)) - math.log1p(self.ufr) * times)

    def intensity(self, times: ArrayLike) -> Floats:
        times = np.asarray(times, dtype=float)
        return math.log1p(self.ufr) - self._weighted(times, slope=True) / (1 + self._bend(times))

    def shifted(self, rule: Extrapolation, shock: ArrayLike = 0.0, spread: float = 0.0) -> "SmithWilsonCurve":
        """Refit after adding, at each node, `shock` to the continuous spot rate, then `spread` to the annual."""
        rates = np.expm1(self.spot(self.nodes, "continuous") + np.asarray(shock)) + spread
        return fit_smith_wilson(Quotes(self.nodes, rates).instruments(), rule)

    def _weighted(self, times: Floats, slope: bool = False) -> Floats:
        kernel = _wilson_slope if slope else _wilson
        blocks = np.array_split(times.ravel(), 1 + times.size * self.nodes.size // _BLOCK)
        sums = [kernel(block, self.nodes, self.alpha) @ self.weights for block in blocks]
        return np.concatenate(sums).reshape(times.shape)

    def _bend(self, times: Floats) -> Floats:
        """P(t) exp(w t) - 1."""
        require((times >= 0).all(), "times must be 0 or more.")
        bend = self._weighted(times)
        if (bend <= -1).any():
            raise NoSolutionError(
                f"the discount factor at {times[bend <= -1].min():g} years is zero or negative with alpha "
                f"{self.alpha:.6g}. Use a higher alpha, or check the longest rates against the UFR."
            )
        return bend


def fit_smith_wilson(instruments: Instruments, rule: Extrapolation) -> SmithWilsonCurve:
    """The curve that reprices every instrument and heads for the UFR."""
    discounted = instruments.flows * (1 + rule.ufr) ** -instruments.times
    alpha = _solve_alpha(instruments, discounted, rule) if rule.alpha is None else rule.alpha
    weights = _weights(instruments.times, discounted, instruments.prices, alpha)
    return SmithWilsonCurve(rule.ufr, alpha, instruments.times, weights)


def par_history_to_spot(
    maturities: Floats, yields: Floats, frequency: int, targets: Floats, ufr: float, alpha: float
) -> Floats:
    """Continuous spot rates (dates, targets) from par yields (dates, maturities), NaN where missing.

    A target beyond a date's longest quote is NaN too: it would come from the UFR, not from the market.
    """
    spots = np.full((len(yields), len(targets)), np.nan)
    for rows, quoted in by_pattern(yields):
        times, accruals, principal = coupon_schedule(maturities[quoted], frequency)
        flows = yields[np.ix_(rows, quoted)][:, :, None] * accruals + principal
        weights = _weights(times, flows * (1 + ufr) ** -times, np.ones(flows.shape[:2]), alpha)
        inside = targets <= times[-1] + 1e-9
        bend = weights @ _wilson(times, targets[inside], alpha)
        if (bend <= -1).any():
            raise NoSolutionError("the par yields of a date imply a negative discount factor. Check for a typo.")
        spots[np.ix_(rows, inside)] = math.log1p(ufr) - np.log1p(bend) / targets[inside]
    return spots


def _wilson(times: Floats, nodes: Floats, alpha: float) -> Floats:
    """H(t, u) = alpha min - exp(-alpha max) sinh(alpha min), written so that it cannot overflow."""
    low = alpha * np.minimum.outer(times, nodes)
    apart = alpha * np.abs(np.subtract.outer(times, nodes))
    return np.asarray(low + 0.5 * np.exp(-apart) * np.expm1(-2 * low))


def _wilson_slope(times: Floats, nodes: Floats, alpha: float) -> Floats:
    """dH/dt."""
    apart = np.subtract.outer(times, nodes)
    near, far = np.exp(-alpha * np.abs(apart)), np.exp(-alpha * np.add.outer(times, nodes))
    return np.asarray(alpha * np.where(apart < 0, 1 - 0.5 * (near + far), 0.5 * (near - far)))


def _weights(times: Floats, discounted: Floats, prices: Floats, alpha: float) -> Floats:
    """Weights (..., m) from discounted flows (..., n, m) and prices (..., n)."""
    transposed = np.swapaxes(discounted, -1, -2)
    system = discounted @ _wilson(times, times, alpha) @ transposed
    shortfall = (prices - discounted.sum(axis=-1))[..., None]
    try:
        solution = np.linalg.solve(system, shortfall)
    except np.linalg.LinAlgError:
        solution = np.full_like(shortfall, np.nan)
    if not (np.abs(system @ solution - shortfall)[..., 0] <= 1e-7 * prices).all():
        raise NoSolutionError(
            "no curve reprices these rates accurately. Look for maturities that almost coincide, "
            "or a rate far from its neighbours."
        )
    return np.asarray((transposed @ solution)[..., 0])


def _solve_alpha(instruments: Instruments, discounted: Floats, rule: Extrapolation) -> float:
    from scipy.optimize import brentq

    times = instruments.times
    point = default_convergence(times.max()) if rule.convergence is None else rule.convergence
    require(
        point > times.max(),
        f"convergence: {point:g} years is not beyond the last liquid maturity, {times.max():g}. "
        "It is a maturity, not a period after the LLP: raise it, or lower llp.",
    )
    below, above = -rule.tolerance, rule.tolerance
    if rule.criterion == "annual":
        below, above = math.log1p(below / (1 + rule.ufr)), math.log1p(above / (1 + rule.ufr))

    def misses(alpha: float) -> tuple[float, float]:
        # The gap to the UFR is slope / level. Multiplied out it has no poles, and both
        # misses are <= 0 only where the discount factor is positive.
        weights = _weights(times, discounted, instruments.prices, alpha)
        level = 1 + float(_wilson(np.array([point]), times, alpha)[0] @ weights)
        slope = -float(_wilson_slope(np.array([point]), times, alpha)[0] @ weights)
        return slope - above * level, below * level - slope

    low, at_low = rule.alpha_min, misses(rule.alpha_min)
    if max(at_low) <= 0:
        return low
    while low < ALPHA_MAX:
        high = min(low * _ALPHA_STEP, ALPHA_MAX)
        at_high = misses(high)
        # Each edge is followed alone, so a step cannot jump across the band.
        entries = [
            brentq(lambda alpha, edge: misses(alpha)[edge], low, high, args=(edge,), xtol=_ALPHA_PRECISION)
            for edge in (0, 1)
            if at_low[edge] > 0 >= at_high[edge]
        ]
        if entries:
            alpha = float(max(entries)) + 2 * _ALPHA_PRECISION
            if sum(misses(alpha)) < 0:
                return alpha
        low, at_low = high, at_high
    raise NoSolutionError(
        f"no alpha up to {ALPHA_MAX:g} brings the forward rate at {point:g} years within "
        f"{rule.tolerance * 1e4:g} bp of the UFR. Use a later convergence, or check the longest rates."
    )
