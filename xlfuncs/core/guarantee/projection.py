"""Runs the monthly step with numpy, on a block of policies by scenarios at a time."""

from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat
from typing import NamedTuple

import numpy as np

from xlfuncs.core.arrays import Floats
from xlfuncs.core.guarantee.policy import Policy
from xlfuncs.core.guarantee.policy_arrays import Block
from xlfuncs.core.guarantee.state import BY_GAP, Due, Number, Rates, State, Terms, Working, flows_of
from xlfuncs.core.guarantee.step import step
from xlfuncs.core.rates.hull_white import MONTH
from xlfuncs.errors import NoSolutionError

# Policies times scenarios in one array: enough to hide numpy's overhead, and few enough to stay in the cache.
ELEMENTS = 16_384
# With a buffer longer than a row, numpy copies out each policy's column before it works with it.
_BUFFER = 512


class Crediting(NamedTuple):
    """The annual rate offered is `share` of the scenario's, plus `spread`."""

    share: float
    spread: float

    @classmethod
    def of(cls, policy: Policy) -> "Crediting":
        contract, ratio = policy.contract, policy.crediting_ratio
        weight, index = contract.index_weight, contract.external_index or 0.0
        return cls(ratio * (1 - weight), ratio * (weight * index - (1 - weight) * contract.investment_expense))

    def offered(self, continuous_rates: Floats) -> Floats:
        annual = np.expm1(continuous_rates)
        return annual if self == (1, 0) else self.share * annual + self.spread


@dataclass(frozen=True, eq=False)
class Market:
    """Arrays (months, paths). Only withdrawals by the gap need the rate `offered`."""

    continuous_rates: Floats
    crediting: Crediting
    growth: Floats
    discounts: Floats

    @classmethod
    def of(cls, continuous_rates: Floats, crediting: Crediting) -> "Market":
        if not -5 < continuous_rates.min() <= continuous_rates.max() < 5:
            raise NoSolutionError("the scenario rates explode. Raise mean_reversion, or lower volatility.")
        discounts = -MONTH * continuous_rates
        np.exp(discounts, out=discounts)
        if crediting == (1, 0):
            return cls(continuous_rates, crediting, 1 / discounts, discounts)
        # No floor is as low as the bound, which only keeps the logarithm defined.
        growth = np.exp(MONTH * np.log1p(np.maximum(crediting.offered(continuous_rates), -0.99)))
        return cls(continuous_rates, crediting, growth, discounts)

    @cached_property
    def offered(self) -> Floats:
        return self.crediting.offered(self.continuous_rates)


def project(block: Block, market: Market) -> Iterator[tuple[Due, Working, Working]]:
    """Each month with the states at its start and end, undiscounted. Their fields broadcast to (policies, paths)."""
    terms, state = Terms(*_columns(block.terms)), Working(*_columns(block.start))
    for due, rates in _months(block, market):
        before, state = state, copy(state)
        step(block.rules, terms, due, Rates(rates.offered, rates.growth, 1.0), state, False)
        yield due, before, state


def present_values(block: Block, whole: bool, market: Market) -> Floats:
    """The guarantee's `FLOWS`, or with `whole` all of them: (flows, policies, paths)."""
    terms, state = Terms(*_columns(block.terms)), State(*_columns(block.start))
    usual = np.setbufsize(_BUFFER)
    try:
        for due, rates in _months(block, market):
            step(block.rules, terms, due, rates, state, whole)
    finally:
        np.setbufsize(usual)
    shape = len(block.terms), market.discounts.shape[1]
    return np.array([np.broadcast_to(getattr(state, flow), shape) for flow in flows_of(whole)])


def _months(block: Block, market: Market) -> Iterator[tuple[Due, Rates]]:
    """Plain numbers stand where all policies agree, or where there is one path: they are quicker than arrays."""
    dues = (_columns(field) for field in block.due.transpose(1, 0, 2))
    offered = _rows(market.offered) if block.rules.withdrawal == BY_GAP else repeat(np.nan)
    return zip(map(Due, *dues), map(Rates, offered, _rows(market.growth), _rows(market.discounts)), strict=False)


def _rows(table: Floats) -> Iterable[Number]:
    return list(table[:, 0].tolist()) if table.shape[1] == 1 else table


def _columns(table: Floats) -> list[Number]:
    """Of a table with a row for each policy."""
    columns, agree = np.ascontiguousarray(table.T)[..., None], (table == table[0]).all(axis=0).tolist()
    return [first if agree[index] else columns[index] for index, first in enumerate(table[0].tolist())]
