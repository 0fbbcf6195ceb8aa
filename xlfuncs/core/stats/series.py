"""Statistics of time series (dates, series), oldest first, with NaN where there is no value."""

import warnings
from inspect import signature
from typing import NamedTuple

import numpy as np

from xlfuncs.core.arrays import Floats, nonzero
from xlfuncs.errors import NoSolutionError, require

TRENDS = {"trend": "ct", "constant": "c", "none": "n"}
_FEWEST = 10


class UnitRootTest(NamedTuple):
    statistic: float
    p_value: float
    lags: float
    observations: float
    critical_1: float
    critical_5: float
    critical_10: float


def moving_mean(values: Floats, decay: float, window: int) -> tuple[Floats, Floats]:
    """Over each date and those before it in the window, each weighing `decay` times the next. Also their count."""
    from scipy.signal import lfilter

    present, window = ~np.isnan(values), min(window, len(values))

    def summed(terms: Floats, weights: Floats) -> Floats:
        return np.asarray(lfilter(weights, 1.0, terms, axis=0))

    weights = decay ** np.arange(window, dtype=float)
    means = summed(np.nan_to_num(values), weights) / nonzero(summed(present * 1.0, weights))
    return means, summed(present * 1.0, np.ones(window))


def moving_volatility(returns: Floats, window: int, decay: float | None) -> tuple[Floats, Floats]:
    """Per period, and the number of returns behind it.

    With a `decay`, the root of the weighted mean square (Kim and Kim 2005, eq. 18). Else the standard deviation.
    """
    squares, counts = moving_mean(returns**2, decay or 1.0, window)
    if decay is None:
        squares = (squares - moving_mean(returns, 1.0, window)[0] ** 2) * counts / nonzero(np.maximum(counts - 1, 0))
    return np.sqrt(np.maximum(squares, 0.0)), counts


def unit_root_test(values: Floats, trend: str, lags: int | None) -> UnitRootTest:
    """The augmented Dickey-Fuller test of one series without NaN. With no `lags`, they are chosen by AIC."""
    from statsmodels.tsa.stattools import adfuller

    most = len(values) // 3 - 2
    require(len(values) >= _FEWEST, f"{len(values)} values are too few. The test needs {_FEWEST}.")
    require(lags is None or lags <= most, f"{len(values)} values allow {most} lags at most. Lower lags.")
    # Squares of very large or very small values would be lost.
    values = values / (np.abs(values).max() or 1.0)
    changes = np.diff(values)
    if np.ptp(changes) <= 1e-12:
        raise NoSolutionError("is constant or a straight line, so there is nothing to test.")
    # Schwert's rule, held to what a short series can bear.
    longest = min(int(np.ceil(12 * (len(values) / 100) ** 0.25)), most) if lags is None else lags
    # From 0.15, statsmodels asks which form of result is wanted.
    form = {"result_object": False} if "result_object" in signature(adfuller).parameters else {}
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        statistic, p_value, used, count, critical, *_ = adfuller(
            values / changes.std(), longest, TRENDS[trend], "AIC" if lags is None else None, **form
        )
    if not abs(statistic) < 1e6:
        raise NoSolutionError("follows a rule exactly, so there is nothing to test.")
    return UnitRootTest(*map(float, (statistic, p_value, used, count, *critical.values())))
