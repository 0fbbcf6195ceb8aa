"""Lays scenarios out for the kernel, and runs it."""

import math
from collections.abc import Callable
from concurrent.futures import Executor

import numpy as np

from xlfuncs.core.arrays import Floats
from xlfuncs.core.guarantee.compiled.kernel import DUE, GIVEN, RATES, TERMS, kernel
from xlfuncs.core.guarantee.compiled.lanes import FIELDS, LANES
from xlfuncs.core.guarantee.compiled.routine import WIDTH
from xlfuncs.core.guarantee.policy_arrays import Block
from xlfuncs.core.guarantee.projection import Crediting, Market
from xlfuncs.core.guarantee.state import flows_of

_CACHE_LINE = 64


def engine_for(rates: Floats, crediting: Crediting, pool: Executor) -> Callable[[Block, bool], Callable[[], Floats]]:
    """Starts `projection.present_values` on these rates in the pool, and gives a function that waits for them."""
    months, paths = rates.shape
    tiles, padded = _aligned(-(-paths // LANES), RATES, months, LANES), paths + -paths % WIDTH

    def fill(tile: Floats, first: int) -> None:
        market = Market.of(rates[:, first : first + LANES], crediting)
        for plane, values in zip(tile, (market.offered, market.growth, market.discounts), strict=True):
            plane[:, : values.shape[1]] = values

    # The pool takes its work in order, so no thread waits for a tile that none has begun.
    filling = [pool.submit(fill, *each) for each in zip(tiles, range(0, paths, LANES), strict=True)]

    def run(compiled: Callable[..., None], block: Block, flows: int) -> Floats:
        for tile in filling:
            tile.result()
        policies, _, length = block.due.shape
        states, values = _aligned(policies, len(FIELDS), LANES), np.empty((flows, policies, padded))
        compiled(block.terms, block.start, block.due, tiles, states, values, policies, length, months, padded)
        return values[..., :paths]

    def start(block: Block, whole: bool) -> Callable[[], Floats]:
        policies, due, length = block.due.shape
        # The kernel would read whatever lies beyond an array's end.
        fits = (block.terms.shape, block.start.shape, due) == ((policies, TERMS), (policies, GIVEN), DUE)
        if not (fits and policies and 0 < length <= months):
            raise ValueError("the block does not fit the kernel, or runs beyond the scenarios.")
        return pool.submit(run, kernel(block.rules, whole), block, len(flows_of(whole))).result

    return start


def _aligned(*shape: int) -> Floats:
    """Zeros that start a cache line, so that no vector straddles two."""
    space = np.zeros(math.prod(shape) + _CACHE_LINE // 8)
    start = -space.ctypes.data % _CACHE_LINE // 8
    return space[start : start + math.prod(shape)].reshape(shape)
