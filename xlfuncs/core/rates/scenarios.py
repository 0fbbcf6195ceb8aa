"""Sets of interest-rate scenarios: simulated, or the user's own."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from cachetools import LRUCache

from xlfuncs.core.arrays import Floats, freeze
from xlfuncs.core.rates.hull_white import MONTH, HullWhite
from xlfuncs.core.rates.sampling import PLAIN_BATCHES, Sampling, split
from xlfuncs.errors import require

_PATHS_AT_ONCE = 2048
_CACHE_BYTES = 128 * 2**20
# Cached sets have a multiple of this length, so that cells with other policies can use them.
_CACHED_MONTHS = 480


class Paths(NamedTuple):
    """Some scenarios of a set: continuous one-month `rates` (months, paths), and a weight for each."""

    first: int
    rates: Floats
    weights: Floats

    @property
    def span(self) -> slice:
        return slice(self.first, self.first + len(self.weights))

    @property
    def discounts(self) -> Floats:
        """From today to the end of each month."""
        # A month at a time is several times as quick as cumsum down the columns.
        summed = np.array(self.rates, dtype=float, order="C")
        for before, month in pairwise(summed.reshape(len(summed), -1)):
            month += before
        summed *= -MONTH
        return np.asarray(np.exp(summed, out=summed))


class Scenarios(ABC):
    """Hashable, so that results can be cached on it. Averages are weighted, and divided by the sum of the weights."""

    @property
    @abstractmethod
    def batch_sizes(self) -> list[int]:
        """Runs of scenarios that are independent of each other."""

    @abstractmethod
    def paths(self, months: int) -> Iterator[Paths]:
        """Every scenario in order, a few thousand at a time. The arrays must not be changed."""

    @abstractmethod
    def forwards(self, months: int) -> Floats:
        """The one path that gives the set's own discount curve."""

    def __len__(self) -> int:
        return sum(self.batch_sizes)

    def batch_weights(self, paths: Paths) -> Floats:
        """(paths, batches): each path's weight, in the column of its batch."""
        batches = np.repeat(np.arange(len(self.batch_sizes)), self.batch_sizes)[paths.span]
        return np.asarray(np.eye(len(self.batch_sizes))[batches] * paths.weights[:, None])

    def central(self, months: int) -> "ScenarioTable":
        return ScenarioTable(self.forwards(months)[:, None], np.ones(1))


_cache: LRUCache[object, list[Paths]] = LRUCache(_CACHE_BYTES, lambda made: sum(part.rates.nbytes for part in made))


@dataclass(frozen=True)
class Simulation(Scenarios):
    model: HullWhite
    sampling: Sampling

    @property
    def batch_sizes(self) -> list[int]:
        return self.sampling.batch_sizes

    def paths(self, months: int) -> Iterator[Paths]:
        length = -(-months // _CACHED_MONTHS) * _CACHED_MONTHS
        if 8 * length * len(self) > _CACHE_BYTES:
            return self.generate(months)
        if (made := _cache.get((self, length))) is None:
            made = _cache[self, length] = list(self.generate(length))
        return (part._replace(rates=part.rates[:months]) for part in made)

    def forwards(self, months: int) -> Floats:
        return self.model.forwards(months)

    def generate(self, months: int) -> Iterator[Paths]:
        """As `paths`, without the cache."""
        from threadpoolctl import threadpool_limits

        sizes, first = self.batch_sizes, 0
        together = max(1, _PATHS_AT_ONCE // sizes[0])
        for batch in range(0, len(sizes), together):
            edges = np.cumsum([0, *sizes[batch : batch + together]])
            shocks, weights = np.empty((months, edges[-1])), np.empty(edges[-1])
            # After a matrix product its threads spin for a while, on the cores that the valuation is about to need.
            with threadpool_limits(1, "blas"):
                for number, (start, end) in enumerate(pairwise(edges), start=batch):
                    shocks[:, start:end], weights[start:end] = self.sampling.draw(number, months)
            for start in range(0, len(weights), _PATHS_AT_ONCE):
                chosen = slice(start, start + _PATHS_AT_ONCE)
                rates = self.model.rates(np.ascontiguousarray(shocks[:, chosen]), overwrite=True)
                rates.flags.writeable = False
                yield Paths(first + start, rates, weights[chosen])
            first += len(weights)


@dataclass(frozen=True, eq=False)
class ScenarioTable(Scenarios):
    """Continuous one-month `rates` (months, scenarios). Each scenario's last rate holds for later months."""

    rates: Floats
    weights: Floats

    def __post_init__(self) -> None:
        freeze(self, "rates", "weights")
        require(self.rates.ndim == 2 and self.rates.size, "rates must be months by scenarios.")
        require(self.weights.shape == self.rates.shape[1:], "weights needs one value for each scenario.")
        require((self.weights > 0).all(), "weights must be above 0.")

    def __hash__(self) -> int:
        return hash(self._digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ScenarioTable) and self._digest == other._digest

    @property
    def batch_sizes(self) -> list[int]:
        return split(len(self.weights), PLAIN_BATCHES)

    def paths(self, months: int) -> Iterator[Paths]:
        for first in range(0, len(self.weights), _PATHS_AT_ONCE):
            chosen = slice(first, first + _PATHS_AT_ONCE)
            yield Paths(first, self.rates[:, chosen].take(np.arange(months), axis=0, mode="clip"), self.weights[chosen])

    def forwards(self, months: int) -> Floats:
        discounts = sum(part.discounts @ part.weights for part in self.paths(months)) / self.weights.sum()
        return np.asarray(-np.diff(np.log(discounts), prepend=0.0) / MONTH)

    @cached_property
    def _digest(self) -> tuple[bytes, bytes]:
        return hashlib.sha256(self.rates.tobytes()).digest(), self.weights.tobytes()
