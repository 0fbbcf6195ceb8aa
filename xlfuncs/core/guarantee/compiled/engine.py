"""Lays scenarios out for the kernel, and runs it."""

import math
from collections.abc import Callable
from concurrent.futures import Executor

import numpy as np

from xlfuncs.core.arrays import Floats
from xlfuncs.core.guarantee.compiled.kernel import DUE, GIVEN, TERMS, kernel_for
from xlfuncs.core.guarantee.compiled.lanes import FIELDS, LANES
from xlfuncs.core.guarantee.compiled.routine import WIDTH
from xlfuncs.core.guarantee.policy_arrays import Block
from xlfuncs.core.guarantee.projection import Crediting, Market
from xlfuncs.core.guarantee.state import BY_GAP, FLOWS, Due, Rates, flows_of

_CACHE_LINE = 64
# Paths are put in order of their rates over these months, which settle whether an account runs dry.
_TELLING_MONTHS = 600


def engine_for(
    rates: Floats, central: Floats, crediting: Crediting, pool: Executor, by_gap: bool = True
) -> Callable[[Block, bool], Callable[[], Floats]]:
    """Starts `projection.present_values` in the pool, and gives a function that waits for them.

    The paths are those of `rates` and then the `central` one. Only withdrawals `by_gap` read the rate offered.
    """
    months, paths = len(rates), rates.shape[1] + 1
    firsts, padded = range(0, paths, LANES), paths + -paths % WIDTH
    tiles = Rates(*(_aligned(len(firsts), months, LANES) for _ in Rates._fields))
    # Like paths share a tile, which is left once all its accounts have run dry.
    order = rates[:_TELLING_MONTHS].sum(axis=0).argsort()
    places = np.append(order.argsort(), len(order))

    def fill(tile: int, first: int) -> None:
        own = rates.take(order[first : first + LANES], axis=1)
        market = Market.of(own if first + LANES < paths else np.column_stack([own, central]), crediting)
        place = np.s_[tile, :, : market.growth.shape[1]]
        tiles.growth[place], tiles.discount[place] = market.growth, market.discounts
        if by_gap:
            tiles.offered[place] = market.offered

    # The pool takes its work in order, so no thread waits for a tile that none has begun.
    filling = [pool.submit(fill, *each) for each in enumerate(firsts)]

    def run(compiled: Callable[..., None], block: Block, whole: bool) -> Floats:
        for tile in filling:
            tile.result()
        policies, _, length = block.due.shape
        states, values = _aligned(policies, len(FIELDS), LANES), np.empty((len(FLOWS), policies, padded))
        arrays = block.terms, block.start, block.due, _needed_months(block, whole), states, values, *tiles
        compiled(*arrays, policies, length, months, padded)
        return values[: len(flows_of(whole))].take(places, axis=2)

    def start(block: Block, whole: bool) -> Callable[[], Floats]:
        policies, due, length = block.due.shape
        # The kernel would read whatever lies beyond an array's end.
        fits = (block.terms.shape, block.start.shape, due) == ((policies, TERMS), (policies, GIVEN), DUE)
        if not (fits and policies and 0 < length <= months) or (block.rules.withdrawal == BY_GAP and not by_gap):
            raise ValueError("the block does not fit the kernel, or runs beyond the scenarios.")
        return pool.submit(run, kernel_for(block.rules, whole), block, whole).result

    return start


def _needed_months(block: Block, whole: bool) -> Floats:
    """After the last premium, empty accounts stay empty and add nothing to the guarantee's flows. Deaths go on."""
    premiums = Due(*block.due.transpose(1, 0, 2)).premium
    return np.asarray((((premiums != 0) | whole) * np.arange(1.0, premiums.shape[1] + 1)).max(axis=1))


def _aligned(*shape: int) -> Floats:
    """Zeros that start a cache line, so that no vector straddles two."""
    space = np.zeros(math.prod(shape) + _CACHE_LINE // 8)
    start = -space.ctypes.data % _CACHE_LINE // 8
    return space[start : start + math.prod(shape)].reshape(shape)
