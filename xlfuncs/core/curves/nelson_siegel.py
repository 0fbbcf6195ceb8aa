"""Nelson-Siegel loadings and least-squares factors (Tae et al. 2019, eq. 2 and 26)."""

import numpy as np
from numpy.typing import ArrayLike

from xlfuncs.core.arrays import Floats, by_pattern, decay_integral


def loadings(maturities: ArrayLike, decay: float) -> Floats:
    """Level, slope and curvature loadings (..., 3); `decay` is lambda, per year."""
    scaled = decay * np.asarray(maturities, dtype=float)
    slope = decay_integral(scaled, 1.0)
    return np.stack([np.ones_like(slope), slope, slope - np.exp(-scaled)], axis=-1)


def fit_factors(maturities: Floats, spots: Floats, decay: float) -> Floats:
    """Factors (dates, 3) from spot rates (dates, maturities); NaN on a date with fewer than three rates."""
    factors = np.full((len(spots), 3), np.nan)
    for rows, quoted in by_pattern(spots):
        if quoted.sum() >= 3:
            design = loadings(maturities[quoted], decay)
            factors[rows] = np.linalg.lstsq(design, spots[np.ix_(rows, quoted)].T, rcond=None)[0].T
    return factors
