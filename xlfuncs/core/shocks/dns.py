"""The dynamic Nelson-Siegel model and its three shocks (Tae et al. 2019, eq. 4 and 13-25)."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from xlfuncs.core.arrays import Floats, decay_integral, freeze
from xlfuncs.core.curves.nelson_siegel import loadings
from xlfuncs.errors import require

FACTORS = ("level", "slope", "curvature")


@dataclass(frozen=True, eq=False)
class DnsModel:
    """dX = diag(kappa) (theta - X) dt + sigma dW, with X = `state` today.

    X is level, slope and curvature of continuous spot rates. `sigma` is (3, 3); `decay` is lambda, per year.
    """

    decay: float
    kappa: Floats
    theta: Floats
    sigma: Floats
    state: Floats

    def __post_init__(self) -> None:
        freeze(self, "kappa", "theta", "sigma", "state")
        require(self.decay > 0, "lambda must be above 0.")
        require(
            self.kappa.shape == self.theta.shape == self.state.shape == (3,) and self.sigma.shape == (3, 3),
            "kappa, theta and state must have 3 values, and sigma 3 by 3.",
        )

    def spot(self, maturities: ArrayLike) -> Floats:
        """Today's continuous spot rates."""
        return loadings(maturities, self.decay) @ self.state

    def expected_change(self, horizon: float) -> Floats:
        """(I - exp(-K t)) (theta - X0); eq. 14 misprints X0 as K."""
        return -np.expm1(-self.kappa * horizon) * (self.theta - self.state)

    def covariance(self, horizon: float) -> Floats:
        """The covariance (3, 3) of the factors at the horizon (eq. 14)."""
        return (self.sigma @ self.sigma.T) * decay_integral(np.add.outer(self.kappa, self.kappa), horizon)


@dataclass(frozen=True, eq=False)
class FactorShocks:
    """Moves (3,) of the factors. `level` is upward, `twist` raises the short end; both exclude the mean."""

    decay: float
    mean_reversion: Floats
    level: Floats
    twist: Floats

    def __post_init__(self) -> None:
        freeze(self, "mean_reversion", "level", "twist")

    def amounts(self, maturities: ArrayLike) -> dict[str, Floats]:
        """Each scenario's addition to the continuous spot rates."""
        exposure = loadings(maturities, self.decay)
        level, twist = exposure @ self.level, exposure @ self.twist
        return {
            "mean_reversion": exposure @ self.mean_reversion,
            "level_up": level,
            "level_down": -level,
            "twist_up_down": twist,
            "twist_down_up": -twist,
        }


def factor_shocks(
    model: DnsModel,
    last_observed_term: float,
    confidence: float = 0.995,
    horizon: float = 1.0,
    eigenvectors: str = "orthogonal",
) -> FactorShocks:
    """The two leading directions of the change, rotated so that the twist sums to zero over years 1..LOT.

    `eigenvectors="orthogonal"` takes them from N'N, for which NP1 and NP2 are orthogonal as eq. 19''-20''
    need. `"printed"` takes NN', as eq. 18 prints it.
    """
    require(last_observed_term >= 2, "llp: a twist needs a curve of 2 years or more.")
    require(0.5 < confidence < 1, "confidence must be between 50% and 100%.")
    require(horizon > 0, "horizon must be above 0.")
    require(eigenvectors in ("orthogonal", "printed"), "eigenvectors must be orthogonal or printed.")
    root = _square_root(model.covariance(horizon))  # M
    exposure = loadings(np.arange(1, int(last_observed_term) + 1), model.decay)
    scale = exposure.sum(axis=0)  # S
    scaled = scale[:, None] * root  # N
    gram = scaled.T @ scaled if eigenvectors == "orthogonal" else scaled @ scaled.T
    first, second = (root @ np.linalg.eigh(gram)[1][:, [2, 1]]).T

    # arctan2 makes the level's sum positive, whichever signs the eigen-solver chose.
    angle = np.arctan2(scale @ second, scale @ first)
    level = np.cos(angle) * first + np.sin(angle) * second
    twist = np.cos(angle) * second - np.sin(angle) * first
    if exposure[0] @ twist < 0:
        twist = -twist
    quantile = NormalDist().inv_cdf(confidence)
    return FactorShocks(model.decay, model.expected_change(horizon), quantile * level, quantile * twist)


def _square_root(covariance: Floats) -> Floats:
    try:
        return np.asarray(np.linalg.cholesky(covariance), dtype=float)
    except np.linalg.LinAlgError:
        # A factor that does not vary. With N'N, every square root gives the same shocks.
        variances, directions = np.linalg.eigh(covariance)
        return np.asarray(directions * np.sqrt(np.maximum(variances, 0.0)))
