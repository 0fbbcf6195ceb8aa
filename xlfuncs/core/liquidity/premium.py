"""The risk-free curve adjusted for illiquidity (Oh, Park and Choi 2016, Tables 6 and 7)."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from xlfuncs.core.arrays import Floats, freeze
from xlfuncs.core.curves import Curve, Extrapolation, Quotes, SmithWilsonCurve, fit_smith_wilson
from xlfuncs.errors import require


@dataclass(frozen=True, eq=False)
class LiquidityPremium:
    """One rating: its `corporate` quotes, the `shares` at their maturities, and the two curves."""

    corporate: Quotes
    shares: Floats
    riskfree: Curve
    adjusted: SmithWilsonCurve

    def __post_init__(self) -> None:
        freeze(self, "shares")

    def premium(self, times: ArrayLike) -> Floats:
        """Adjusted less risk-free spot rate, in the corporate quotes' compounding."""
        compounding = self.corporate.compounding
        return self.adjusted.spot(times, compounding) - self.riskfree.spot(times, compounding)


def liquidity_premium(riskfree: Curve, corporate: Quotes, shares: ArrayLike, rule: Extrapolation) -> LiquidityPremium:
    """Add share x (corporate - risk-free) to the risk-free spot rate at each corporate maturity; extrapolate."""
    require(corporate.instrument == "zero", "corporate rates must be spot rates.")
    require(np.shape(shares) in ((), corporate.rates.shape), "shares must be one number, or one per maturity.")
    parts = np.broadcast_to(np.asarray(shares, dtype=float), corporate.rates.shape)
    require(((parts >= 0) & (parts <= 1)).all(), "shares must be between 0 and 1.")
    base = riskfree.spot(corporate.maturities, corporate.compounding)
    adjusted = replace(corporate, rates=base + parts * (corporate.rates - base))
    return LiquidityPremium(corporate, parts, riskfree, fit_smith_wilson(adjusted.instruments(), rule))
