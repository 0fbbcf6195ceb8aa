"""Seeded normal shocks for monthly paths, in independent batches.

Only PCG64's raw bits come from a library. They are fixed by their definition,
so a reviewer with other versions of numpy and scipy draws the same scenarios.
"""

from dataclasses import dataclass
from functools import cache
from statistics import NormalDist

import numpy as np

from xlfuncs.core.arrays import Floats
from xlfuncs.core.rates.sobol import DIMENSIONS, sobol_cells
from xlfuncs.errors import require

METHODS = ("sobol", "plain")
WEIGHTINGS = ("tail", "equal")
PLAIN_BATCHES = 32
_SOBOL_BATCHES = 8
_COMPONENTS = DIMENSIONS
# Fixed, so that a policy's scenarios do not depend on the other policies in the call.
_COMPONENT_MONTHS = 600


@dataclass(frozen=True)
class Sampling:
    """`"sobol"` puts scrambled Sobol numbers on the path's leading components; `"plain"` does not.

    With Sobol numbers, `weighting="tail"` draws more low-rate paths, where claims are, and weights each by less.
    Plain paths always weigh the same.
    """

    scenarios: int = 1024
    seed: int = 1
    method: str = "sobol"
    weighting: str = "tail"

    def __post_init__(self) -> None:
        require(self.method in METHODS, "sampling must be sobol or plain.")
        require(self.weighting in WEIGHTINGS, "weighting must be tail or equal.")
        require(self.scenarios >= 8, "scenarios must be 8 or more.")
        require(self.seed >= 0, "seed must be 0 or more.")

    @property
    def batch_sizes(self) -> list[int]:
        """Paths within a batch may depend on each other, so errors are measured between batches."""
        return split(self.scenarios, _SOBOL_BATCHES if self.method == "sobol" else PLAIN_BATCHES)

    @property
    def is_weighted(self) -> bool:
        return self.method == "sobol" and self.weighting == "tail"

    def shocks(self, months: int) -> Floats:
        """Those of every batch (months, scenarios)."""
        return np.hstack([self.draw(batch, months)[0] for batch in range(len(self.batch_sizes))])

    def draw(self, batch: int, months: int) -> tuple[Floats, Floats]:
        """Shocks (months, paths) and each path's weight, under which they are independent standard normals.

        More months extend the same paths.
        """
        paths = self.batch_sizes[batch]
        bits, weights = np.random.PCG64([self.seed, batch]), np.ones(paths)
        if self.method == "plain":
            return _normal(bits, months, paths), weights
        points = _scrambled_sobol(bits, paths)
        if self.is_weighted:
            # Importance sampling by u -> u^2 on the first component. Its weight, 2u, is bounded.
            weights = 2 * points[:, 0]
            points[:, 0] **= 2
        shocks = _normal(bits, max(months, _COMPONENT_MONTHS), paths)
        directions, head = _directions(), shocks[:_COMPONENT_MONTHS]
        head += directions @ (_inverse_normal(points).T - directions.T @ head)
        return shocks[:months], weights


def split(count: int, parts: int) -> list[int]:
    """The sizes of up to `parts` batches, as equal as can be."""
    parts = min(parts, count)
    return [count // parts + (part < count % parts) for part in range(parts)]


def _uniform(bits: "np.random.PCG64", rows: int, columns: int) -> Floats:
    """Uniform numbers strictly inside (0, 1)."""
    return ((bits.random_raw((rows, columns)) >> np.uint64(32)) + 0.5) / 2**32


def _normal(bits: "np.random.PCG64", rows: int, columns: int) -> Floats:
    picks = bits.random_raw(-(-rows * columns // 4)).astype("<u8", copy=False).view("<u2")
    return np.asarray(_quantiles().take(picks[: rows * columns], mode="wrap").reshape(rows, columns))


@cache
def _quantiles() -> Floats:
    """65,536 equally likely values with mean 0 and variance 1. Looking one up is ten times as quick as inverting."""
    lower = _inverse_normal((np.arange(2**15) + 0.5) / 2**16)
    values = np.concatenate((lower, -lower[::-1]))
    return np.asarray(values / values.std())


def _inverse_normal(probabilities: Floats) -> Floats:
    """scipy's is quicker, but takes longer to import than a small valuation to run."""
    values = map(NormalDist().inv_cdf, probabilities.ravel().tolist())
    return np.fromiter(values, float, probabilities.size).reshape(probabilities.shape)


def _scrambled_sobol(bits: "np.random.PCG64", count: int) -> Floats:
    """Sobol points (count, components) under Owen's nested scrambling."""
    depth = (count - 1).bit_length()
    cells, columns = sobol_cells(depth)[:count], np.arange(_COMPONENTS)
    # One flip for each node of a binary tree over the cells; level k starts at row 2^k - 1.
    flips = (_uniform(bits, 2**depth, _COMPONENTS) < 0.5).astype(np.int64)
    scrambled = cells.copy()
    for level in range(depth):
        scrambled ^= flips[2**level - 1 + (cells >> (depth - level)), columns] << (depth - level - 1)
    return np.asarray((scrambled + _uniform(bits, count, _COMPONENTS)) / 2**depth)


@cache
def _directions() -> Floats:
    """Orthonormal shocks (months, components) close to the principal components of accumulated interest.

    That is the integral of a random walk, whose components are the modes of a beam clamped at one end.
    """
    to_go, order = 1 - (np.arange(_COMPONENT_MONTHS)[:, None] + 0.5) / _COMPONENT_MONTHS, np.arange(_COMPONENTS)
    roots = np.append(1.875, (order[1:] + 0.5) * np.pi)
    angles = to_go * roots
    modes = np.exp(-angles) - np.cos(angles) + np.sin(angles) + (-1.0) ** order * np.exp(angles - roots)
    directions, triangle = np.linalg.qr(modes)
    return np.asarray(directions * np.sign(np.diag(triangle)))
