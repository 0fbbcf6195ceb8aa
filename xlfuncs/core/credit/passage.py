"""The probability that mean-reverting log leverage has reached 0 (Kim and Kim 2005, eq. 9-10).

With F(t) the chance of being above 0 at t, and K(t) the same when starting from 0, the first-passage probability
Q solves F = K * dQ (Fortet's equation). That is a convolution, so Q's Laplace transform is F's over s times K's.
We integrate both transforms on panels that shrink towards time 0, where all is steep near the barrier, and
invert by Euler summation (Abate and Whitt 1995). Measured in units of t, the weights are the same for every firm.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xlfuncs.core.arrays import Floats, unit_quadrature
from xlfuncs.errors import NoSolutionError, require

# A result is taken once several coarser ones are all this near it. One alone can agree by chance.
TOLERANCE = 1e-5
# They share their nodes, so all miss a step between two. It shows in a panel's last Legendre coefficients.
_ROUGH = 2e-4
# Panels, nodes in each, terms of the series, and coarser rules.
_LEVELS = ((6, 12, 16, 3), (8, 20, 32, 4), (10, 48, 96, 4), (12, 160, 320, 4))
# The inversion's own error is exp(-_DAMPING).
_DAMPING = 20
_AVERAGED = 10
_NEGLIGIBLE = 1e-10
_AT_ONCE = 30_000


class _Rule(NamedTuple):
    """`times` (nodes,) in units of t. For the full rule and each coarser one: `weights` (nodes, rules x terms x 2)
    give the real and imaginary parts of a transform, and `series` (rules, terms) sums Q's. `last` (nodes in a
    panel, 2) gives the panel's last Legendre coefficients."""

    times: Floats
    weights: Floats
    points: np.ndarray[tuple[int], np.dtype[np.complex128]]
    series: Floats
    last: Floats


def default_probability(
    leverage: ArrayLike,
    speed: ArrayLike,
    nu: ArrayLike,
    volatility: ArrayLike,
    rate: ArrayLike,
    times: ArrayLike,
    payout: ArrayLike = 0.0,
) -> Floats:
    """Risk-neutral, by each of `times`. `leverage` is debt over assets and `rate` is continuous. All broadcast."""
    given = (np.asarray(value, dtype=float) for value in (leverage, speed, nu, volatility, rate, times, payout))
    leverage, speed, nu, volatility, rate, times, payout = np.broadcast_arrays(*given)
    require(((leverage > 0) & (leverage < 1)).all(), "leverage must be above 0 and below 1.")
    require((volatility > 0).all(), "volatility must be above 0.")
    require((speed >= 0).all() and (times >= 0).all(), "speed and times must be 0 or more.")
    later = times > 0
    years = times[later]
    scale = volatility[later] * np.sqrt(years)
    # In units in which the time and the volatility are 1. `drift` is that at the barrier.
    drift = (payout - rate + volatility**2 / 2 - speed * nu)[later] * years / scale
    result = np.zeros(times.shape)
    result[later] = _passage(np.column_stack([np.log(leverage[later]) / scale, drift, speed[later] * years]))
    return result


def _passage(firms: Floats) -> Floats:
    from scipy.special import ndtr

    # Q is at least F. Where that settles it, default comes so early and so sharply that inverting might fail.
    result = np.ones(len(firms))
    going = np.flatnonzero(ndtr(-_scores(firms, np.ones(1))[0][:, 0]) > _NEGLIGIBLE)
    for level in _LEVELS:
        rule = _rule(*level)
        blocks = np.array_split(going, 1 + len(going) * len(rule.times) // _AT_ONCE)
        found = np.concatenate([_invert(firms[block], rule) for block in blocks])
        result[going] = found[:, 0]
        going = going[~(np.abs(found - found[:, :1]) < TOLERANCE).all(axis=1)]
        if not len(going):
            return np.clip(result, 0.0, 1.0)
    raise NoSolutionError("the default probability cannot be found accurately. Raise volatility, or lower speed.")


def _scores(firms: Floats, times: Floats) -> tuple[Floats, Floats]:
    """The normal scores of F and of K (firms, times)."""
    start, drift, speed = firms.T[:, :, None]
    speed = np.maximum(speed, 1e-100)
    gone = -np.expm1(-speed * times)
    elapsed = gone / speed
    precision = 1 / np.sqrt(elapsed * (1 - gone / 2))
    from_barrier = drift * elapsed * precision
    return from_barrier + start * (1 - gone) * precision, from_barrier


def _invert(firms: Floats, rule: _Rule) -> Floats:
    """Q(1) by the full rule and by the coarser ones (firms, rules). NaN where F is too steep for the nodes."""
    from scipy.special import ndtr

    chances = [ndtr(score) for score in _scores(firms, rule.times)]
    above, returned = ((each @ rule.weights).view(complex).reshape(len(firms), *rule.series.shape) for each in chances)
    with np.errstate(all="ignore"):
        found = ((above / (rule.points * returned)).real * rule.series).sum(axis=-1)
    last = chances[0].reshape(len(firms), len(rule.times) // len(rule.last), len(rule.last)) @ rule.last
    # Q is F over K, so the smaller K is, the more an error in F counts.
    resolved = np.abs(last).max(axis=(1, 2)) < _ROUGH * (rule.points[0] * returned[:, 0, 0]).real
    return np.where(resolved[:, None], found, np.nan)


@cache
def _rule(panels: int, nodes: int, terms: int, coarser: int) -> _Rule:
    """F and K are polynomials in the root of time on each panel. Times beyond 2 cannot affect Q(1)."""
    legendre = np.polynomial.legendre.legvander
    (places, masses), (fine, fine_masses) = unit_quadrature(nodes), unit_quadrature(nodes + 4 * terms)
    # From values at the nodes to Legendre coefficients.
    to_series = (legendre(2 * places - 1, nodes - 1) * masses[:, None] * (2 * np.arange(nodes) + 1)).T
    edges, points = (
        np.append(0, np.sqrt(2) / 3.0 ** np.arange(panels)[::-1]),
        _DAMPING / 2 + 1j * np.pi * np.arange(terms + _AVERAGED),
    )
    sizes = np.linspace([nodes, terms], [nodes * 4 // 5, terms * 3 // 4], 1 + coarser).round().astype(int)
    times, weights = [], []
    for low, width in zip(edges, np.diff(edges), strict=False):
        roots = low + width * fine
        # Spelt out, as the C library of Wine 8, which the tests use, has no complex exp.
        angles = np.outer(points.imag, roots**2)
        kernel = np.exp(-_DAMPING / 2 * roots**2) * (np.cos(angles) - 1j * np.sin(angles))
        moments = (kernel * 2 * roots * width * fine_masses) @ legendre(2 * fine - 1, nodes - 1)
        times.append((low + width * places) ** 2)
        weights.append(np.vstack([moments[:, :kept] @ to_series[:kept] for kept in sizes[:, 0]]).T)
    series = np.zeros((len(sizes), len(points)))
    for row, plain in zip(series, sizes[:, 1], strict=True):
        tail = [math.comb(_AVERAGED, count) / 2**_AVERAGED for count in range(_AVERAGED, 0, -1)]
        row[: plain + _AVERAGED] = [0.5, *[1.0] * (plain - 1), *np.cumsum(tail)[::-1]]
    series *= math.exp(_DAMPING / 2) * (-1.0) ** np.arange(len(points))
    real_weights = np.ascontiguousarray(np.vstack(weights)).view(float)
    return _Rule(np.concatenate(times), real_weights, points, series, to_series[-2:].T)
