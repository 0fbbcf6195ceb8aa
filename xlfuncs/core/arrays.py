"""Array helpers for the frozen objects of the core."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlfuncs.errors import require

Floats = NDArray[np.float64]


def freeze(owner: object, *names: str) -> None:
    """Replace fields of a frozen dataclass with read-only, finite copies."""
    for name in names:
        values = np.array(getattr(owner, name), dtype=float)
        require(np.isfinite(values).all(), f"{name} must be finite numbers.")
        values.flags.writeable = False
        object.__setattr__(owner, name, values)


def decay_integral(speed: ArrayLike, time: ArrayLike) -> Floats:
    """(1 - exp(-speed * time)) / speed, and its limit `time` at a speed of 0."""
    speed, time = np.asarray(speed, dtype=float), np.asarray(time, dtype=float)
    still = np.abs(speed) < 1e-100
    return np.where(still, time, -np.expm1(-speed * time) / np.where(still, 1.0, speed))


def by_pattern(values: Floats) -> Iterator[tuple[NDArray[np.intp], NDArray[np.bool_]]]:
    """Blocks of rows that miss (NaN) the same columns, as (rows, columns present), to solve in one go."""
    patterns, which = np.unique(~np.isnan(values), axis=0, return_inverse=True)
    for number, present in enumerate(patterns):
        rows = np.flatnonzero(which.ravel() == number)
        for start in range(0, len(rows), 1024):
            yield rows[start : start + 1024], present
