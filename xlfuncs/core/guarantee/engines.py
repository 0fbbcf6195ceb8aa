"""Shares a valuation's policies out to numpy or to the compiled engine."""

import os
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np

from xlfuncs.core.arrays import Floats
from xlfuncs.core.guarantee import projection
from xlfuncs.core.guarantee.basis import Basis
from xlfuncs.core.guarantee.policy import Policy
from xlfuncs.core.guarantee.policy_arrays import Block, Stress, rules_of
from xlfuncs.core.guarantee.projection import Crediting, Market
from xlfuncs.core.guarantee.state import BY_GAP, Rules
from xlfuncs.errors import InputError, require

ENGINES = ("auto", "numpy", "numba")
# Policy-scenario-months. Below this, numpy is done in about the time that the compiler takes.
_WORTH_COMPILING = 4_000_000
_COMPILED_BLOCK = 32
_MAX_BLOCK = 256

Valued = tuple[list[int], Block, list[Floats]]


class Engine(NamedTuple):
    """`name` is one of `ENGINES`. numba runs on `threads`, or on every core."""

    name: str = "auto"
    threads: int | None = None


def settle_engine(engine: str, work: int) -> str:
    """auto takes numba for a large job. The engines round differently, so earlier calls must have no say."""
    require(engine in ENGINES, "engine must be auto, numpy or numba.")
    if engine == "numpy" or (engine == "auto" and work < _WORTH_COMPILING):
        return "numpy"
    try:
        # numba is what holds its compiler to a release that was tested on this platform.
        if not find_spec("numba"):
            raise ImportError("it is not installed")
        import xlfuncs.core.guarantee.compiled  # noqa: F401
    except (ImportError, OSError) as error:  # OSError: its library, or new machine code, is blocked
        if engine == "auto":
            return "numpy"
        raise InputError(f"engine: numba cannot be loaded ({error}). Install it, or set engine=auto.") from None
    return "numba"


def groups(policies: Sequence[Policy], basis: Basis) -> dict[Crediting, list[list[int]]]:
    """The positions of the policies that can share a block, those of like length together."""
    found: dict[Crediting, dict[Rules, list[int]]] = defaultdict(lambda: defaultdict(list))
    for position in sorted(range(len(policies)), key=lambda position: basis.months_left(policies[position])):
        found[Crediting.of(policies[position])][rules_of(policies[position])].append(position)
    return {crediting: list(by_rules.values()) for crediting, by_rules in found.items()}


def pieces(grouped: list[list[int]], size: int) -> list[list[int]]:
    return [group[start : start + size] for group in grouped for start in range(0, len(group), size)]


def numpy_block_size(paths: int) -> int:
    return min(max(1, round(projection.ELEMENTS / paths)), _MAX_BLOCK)


def present_values(
    policies: Sequence[Policy],
    basis: Basis,
    rates: Sequence[tuple[Floats, Floats]],
    cases: Sequence[tuple[int, Stress]],
    whole: bool,
    engine: Engine,
) -> Iterator[Valued]:
    """The positions of some policies, their block, and their (flows, policies, paths) in each case.

    Each of `rates` is some paths (months, paths), and the path of forward rates, which rides along as the last.
    A case is the position of its paths in `rates`, and a stress. A block is priced once for all the cases.
    """

    def stressed(positions: list[int]) -> tuple[Block, list[tuple[int, Block]]]:
        block = Block.of([policies[position] for position in positions], basis)
        under = {stress: block.under(stress) for stress in {stress for _, stress in cases}}
        return block, [(index, under[stress]) for index, stress in cases]

    def on_numpy(crediting: Crediting, grouped: list[list[int]]) -> Iterator[Valued]:
        markets = [Market.of(np.column_stack(paths), crediting) for paths in rates]
        for positions in pieces(grouped, numpy_block_size(markets[0].growth.shape[1])):
            block, runs = stressed(positions)
            yield positions, block, [projection.present_values(own, whole, markets[index]) for index, own in runs]

    def compiled(crediting: Crediting, grouped: list[list[int]]) -> Iterator[Valued]:
        """This thread prices, and the pool's project. Two threads pricing would only wait for the interpreter."""
        from xlfuncs.core.guarantee.compiled import engine_for

        threads, started = engine.threads or cores(), deque[tuple[list[int], Block, list[Callable[[], Floats]]]]()
        blocks = pieces(grouped, min(_COMPILED_BLOCK, -(-sum(map(len, grouped)) * len(cases) // threads)))
        by_gap = any(rules_of(policies[group[0]]).withdrawal == BY_GAP for group in grouped)
        pool = ThreadPoolExecutor(threads)
        try:
            starts = [engine_for(*paths, crediting, pool, by_gap) for paths in rates]
            # The shortest last, so that the threads end together.
            while blocks or started:
                # Only a few ahead, so that finished blocks do not pile up.
                while blocks and (len(started) - 1) * len(cases) < 2 * threads:
                    block, runs = stressed(positions := blocks.pop())
                    started.append((positions, block, [starts[index](own, whole) for index, own in runs]))
                positions, block, results = started.popleft()
                yield positions, block, [result() for result in results]
        finally:
            pool.shutdown(cancel_futures=True)

    for crediting, grouped in groups(policies, basis).items():
        yield from (on_numpy if engine.name == "numpy" else compiled)(crediting, grouped)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
