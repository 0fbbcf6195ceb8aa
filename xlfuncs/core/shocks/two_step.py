"""The two-step fit: factors date by date, then a regression for each (Tae et al. 2019, eq. 7-11 and 26)."""

from dataclasses import dataclass

import numpy as np

from xlfuncs.core.arrays import Floats, freeze
from xlfuncs.core.curves.nelson_siegel import fit_factors, loadings
from xlfuncs.core.shocks.dns import FACTORS, DnsModel
from xlfuncs.errors import NoSolutionError, require

MIN_CHANGES = 10
# Days between dates, and the step that the paper's convention gives them.
_CALENDAR_STEPS = ((7.0, 1 / 52), (365.25 / 12, 1 / 12), (365.25 / 4, 1 / 4), (365.25, 1.0))


@dataclass(frozen=True, eq=False)
class DnsFit:
    """A fitted model, with the `days` that had three rates or more and their `factors` (days, 3).

    `gaps` counts the changes left out for spanning a break in the dates. `rmse` is of the spot rates.
    """

    model: DnsModel
    days: Floats
    factors: Floats
    time_step: float
    gaps: int
    rmse: float

    def __post_init__(self) -> None:
        freeze(self, "days", "factors")


def fit_two_step(days: Floats, maturities: Floats, spots: Floats, decay: float = 0.7308) -> DnsFit:
    """Fit continuous `spots` (days, maturities), NaN where missing. `days` are increasing day numbers."""
    require((np.diff(days) > 0).all(), "days must be increasing.")
    factors = fit_factors(maturities, spots, decay)
    usable = ~np.isnan(factors[:, 0])
    days, spots, factors = days[usable], spots[usable], factors[usable]

    spacing = np.diff(days)
    # Public holidays close a daily market for up to two weeks; anything longer is a break.
    regular = spacing <= max(15.0, 1.6 * np.median(spacing) if spacing.size else 0.0)
    require(
        regular.sum() >= MIN_CHANGES,
        f"{len(days)} dates have rates at three tenors or more, and the fit needs {MIN_CHANGES + 1} in a row. "
        "Use a longer period or more tenors.",
    )
    step = _time_step(float(spacing[regular].mean()))
    before, change = factors[:-1][regular], np.diff(factors, axis=0)[regular]
    for name, spread in zip(FACTORS, change.std(axis=0), strict=True):
        if spread < 1e-10:
            raise NoSolutionError(f"the {name} factor has no random changes. Check for repeated rows.")

    centred = before - before.mean(axis=0)
    slope = (centred * change).sum(axis=0) / (centred**2).sum(axis=0)
    intercept = change.mean(axis=0) - slope * before.mean(axis=0)
    residuals = change - intercept - slope * before
    covariance = residuals.T @ residuals / (len(change) - 2)  # the paper's N - 3
    if np.linalg.cond(covariance) > 1e12:
        raise NoSolutionError("the three factors move in lockstep. Check for tenors that copy one another.")

    sigma = np.linalg.cholesky(covariance / step)
    model = DnsModel(decay, -slope / step, -intercept / slope, sigma, factors[-1])
    rmse = np.sqrt(np.nanmean((spots - factors @ loadings(maturities, decay).T) ** 2))
    return DnsFit(model, days, factors, step, int((~regular).sum()), float(rmse))


def _time_step(mean_days: float) -> float:
    for days, step in _CALENDAR_STEPS:
        if abs(mean_days / days - 1) < 0.02:
            return step
    return mean_days / 365.25
