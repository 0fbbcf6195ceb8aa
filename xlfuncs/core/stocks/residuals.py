"""Each stock's regression on the factors, over a window that ends with each month (Ok and Kim 2018, eq. 1).

A window's normal equations are the sum of its months', so each day is touched once, whatever the gaps.
"""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlfuncs.core.arrays import Floats, nonzero

# Of the product of a cross-product matrix's diagonal. Below it, the factors are as good as collinear.
_LOG_SINGULAR = np.log(1e-12)


class WindowFits(NamedTuple):
    """(months, stocks), NaN where there is no fit. `coefficients` has a last axis: the intercept, then each factor."""

    coefficients: Floats
    volatility: Floats
    r2: Floats
    days: Floats


def fit_windows(excess: Floats, factors: Floats, months: Sequence[slice], length: int, fewest: int) -> WindowFits:
    """From `excess` returns (days, stocks) and `factors` (days, factors), over `length` months of `fewest` days."""
    design = np.column_stack([np.ones(len(factors)), factors])
    complete, (stocks, terms) = ~np.isnan(design).any(axis=1), (excess.shape[1], design.shape[1])
    window, fits = deque[Floats](maxlen=length), []
    for days in months:
        x, y = design[days][complete[days]], excess[days][complete[days]].T
        present = ~np.isnan(y)
        y = np.where(present, y, 0.0)
        products = present @ (x[:, :, None] * x[:, None, :]).reshape(len(x), terms**2)
        window.append(np.column_stack([products, y @ x, (y * y).sum(axis=1)]))
        sums = np.add.reduce(np.array(window))
        xx, xy = sums[:, : terms**2].reshape(stocks, terms, terms), sums[:, terms**2 : -1]
        fits.append(_solve(xx, xy, sums[:, -1], max(fewest, terms + 1)))
    return WindowFits(*map(np.array, zip(*fits, strict=True)))


def _solve(xx: Floats, xy: Floats, yy: Floats, fewest: int) -> tuple[Floats, Floats, Floats, Floats]:
    days, scale = xx[:, 0, 0], np.sqrt(np.maximum(np.diagonal(xx, axis1=1, axis2=2), 1e-150))
    scaled = xx / scale[:, :, None] / scale[:, None, :]
    with np.errstate(divide="ignore"):
        usable = (days >= fewest) & (np.linalg.slogdet(scaled)[1] > _LOG_SINGULAR)
    coefficients, counts = np.full(xy.shape, np.nan), np.where(usable, days, np.nan)
    coefficients[usable] = np.linalg.solve(scaled[usable], (xy / scale)[usable, :, None])[..., 0] / scale[usable]
    unexplained = np.maximum(yy - (coefficients * xy).sum(axis=1), 0.0)
    r2 = 1 - unexplained / nonzero(np.maximum(yy - xy[:, 0] ** 2 / counts, 0.0))
    return coefficients, np.sqrt(unexplained / (counts - 1)), r2, counts
