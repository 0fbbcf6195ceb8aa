"""Values policies on scenarios: in one case, or in many on the same random numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlfuncs.core.arrays import Floats, freeze
from xlfuncs.core.guarantee.basis import Basis
from xlfuncs.core.guarantee.engines import Engine, present_values, settle_engine
from xlfuncs.core.guarantee.policy import Policy
from xlfuncs.core.guarantee.policy_arrays import Priced, Stress
from xlfuncs.core.guarantee.state import flows_of
from xlfuncs.core.guarantee.values import Values
from xlfuncs.core.rates.hull_white import MONTH
from xlfuncs.core.rates.scenarios import Paths, Scenarios
from xlfuncs.errors import NoSolutionError, require
from xlfuncs.progress import Advance, tracked

# Each case in hand holds its scenarios in memory.
_CASES_AT_ONCE = 12


class Case(NamedTuple):
    """With `as_one`, the valuation has one row, for all the policies together, and takes little memory."""

    scenarios: Scenarios
    stress: Stress = Stress()
    as_one: bool = False


@dataclass(frozen=True, eq=False)
class Valuation:
    """`each` is for one policy of each row, and `by_scenario` (flows, scenarios) for all, under `scenario_weights`.

    `curve_error` is the largest relative miss of the scenarios' average annuity, over a policy's lifetime,
    against the curve's: large when the scenarios are too few.
    `central_sums` (flows, policies) is as `each`, on the one path of forward rates, and `pricing` holds the fields
    of `priced`. `exposure` is today's value of the reserves that lapse in each month: where the guarantee's risk lies.
    """

    each: Values
    counts: Floats
    by_scenario: Floats
    scenario_weights: Floats
    curve_error: float
    central_sums: Floats | tuple[()] = ()
    pricing: Floats | tuple[()] = ()
    exposure: Floats | tuple[()] = ()

    def __post_init__(self) -> None:
        freeze(self, "counts", "by_scenario", "scenario_weights", "central_sums", "pricing", "exposure")

    @property
    def policies(self) -> Values:
        """Each row times its count."""
        return self.each.times(self.counts)

    @property
    def central(self) -> Values:
        """Each row times its count, on the one path of forward rates. The rest of a value is its time value."""
        return Values(np.asarray(self.central_sums)[..., None], np.ones(1)).times(self.counts)

    @property
    def priced(self) -> Priced:
        return Priced(*np.asarray(self.pricing))


def value_guarantees(policies: Sequence[Policy], basis: Basis, scenarios: Scenarios, engine: str = "auto") -> Valuation:
    """Value every policy on the same scenarios. `engine` is numpy, numba or auto; the results are the same."""
    return value_cases(policies, basis, [Case(scenarios)], engine=engine)[0]


def intrinsic_values(policies: Sequence[Policy], basis: Basis, scenarios: Scenarios) -> Values:
    """As `Valuation.central`, without the scenarios' own valuation."""
    return value_guarantees(policies, basis, scenarios.central(max(map(basis.months_left, policies)))).central


def value_cases(
    policies: Sequence[Policy],
    basis: Basis,
    cases: Sequence[Case],
    whole: bool = False,
    engine: str = "auto",
    threads: int | None = None,
) -> list[Valuation]:
    """A valuation for each case, with the policies priced once. `whole` adds the flows of the whole liability.

    The cases' scenarios must come in the same batches, as those of one `Sampling` do.
    """
    require(policies and cases, "there are no policies, or no cases.")
    require(len({tuple(case.scenarios.batch_sizes) for case in cases}) == 1, "the cases' scenarios differ in number.")
    terms = np.array([basis.months_left(policy) for policy in policies])
    work = int(terms.sum()) * len(cases[0].scenarios) * len(cases)
    settled, valuations = Engine(settle_engine(engine, work), threads), []
    with tracked("Valuing guarantees", work) as advance:
        for first in range(0, len(cases), _CASES_AT_ONCE):
            valuations += _value(policies, basis, terms, cases[first : first + _CASES_AT_ONCE], whole, settled, advance)
    return valuations


def _value(
    policies: Sequence[Policy],
    basis: Basis,
    terms: Floats,
    cases: Sequence[Case],
    whole: bool,
    engine: Engine,
    advance: Advance,
) -> list[Valuation]:
    months, counts = int(terms.max()), np.array([policy.count for policy in policies])
    sets = list(dict.fromkeys(case.scenarios for case in cases))
    forwards = [scenarios.forwards(months) for scenarios in sets]
    numbered = [(sets.index(case.scenarios), case.stress) for case in cases]
    tallies = [_Tally(case, len(flows_of(whole)), counts) for case in cases]
    pricing, exposure = np.empty((len(Priced._fields), len(policies))), np.zeros(months)
    weights, discounts = np.zeros((len(sets), len(sets[0]))), np.zeros((len(sets), months))
    for parts in zip(*(scenarios.paths(months) for scenarios in sets), strict=True):
        rates = [(paths.rates, central) for paths, central in zip(parts, forwards, strict=True)]
        for positions, block, results in present_values(policies, basis, rates, numbered, whole, engine):
            for tally, (index, _), values in zip(tallies, numbered, results, strict=True):
                tally.add(positions, parts[index], values)
            if parts[0].first == 0:
                pricing[:, positions] = block.priced.T
                exposure[: len(block.exposure)] += block.exposure
            advance(terms[positions].sum() * len(parts[0].weights) * len(cases))
        for index, paths in enumerate(parts):
            weights[index, paths.span] = paths.weights
            discounts[index] += np.einsum("ms,s->m", paths.discounts, paths.weights)

    valuations = []
    for tally, (index, _) in zip(tallies, numbered, strict=True):
        if not np.isfinite(tally.sums).all():
            raise NoSolutionError("the accounts overflow on some scenarios. Raise mean_reversion, or lower volatility.")
        curve, total = np.exp(-MONTH * np.cumsum(forwards[index])), weights[index].sum()
        misses = np.cumsum(discounts[index]) / total / np.cumsum(curve) - 1
        each = Values(tally.sums, np.add.reduceat(weights[index], np.cumsum([0, *sets[0].batch_sizes[:-1]])))
        error, shares = float(np.abs(misses[terms - 1]).max()), weights[index] / total
        valuations.append(
            Valuation(each, tally.counts, tally.by_scenario, shares, error, tally.central, pricing, exposure * curve)
        )
    return valuations


class _Tally:
    """One case's results, as they come in."""

    def __init__(self, case: Case, flows: int, counts: Floats) -> None:
        self.counts = np.ones(1) if case.as_one else counts
        self.sums = np.zeros((flows, len(self.counts), len(case.scenarios.batch_sizes)))
        self.central = np.zeros((flows, len(self.counts)))
        self.by_scenario = np.zeros((flows, len(case.scenarios)))
        self._as_one, self._policy_counts = case.as_one, counts
        self._batches = np.repeat(np.arange(self.sums.shape[2]), case.scenarios.batch_sizes)

    def add(self, positions: list[int], paths: Paths, values: Floats) -> None:
        """`values` is (flows, policies, paths), with the central path last."""
        # einsum, because a matrix product would start threads that compete with the engine's.
        total = np.einsum("fps,p->fs", values, self._policy_counts[positions])
        self.by_scenario[:, paths.span] += total[:, :-1]
        if self._as_one:
            positions, values = [0], total[:, None]
        batches, starts = np.unique(self._batches[paths.span], return_index=True)
        by_batch = np.add.reduceat(values[..., :-1] * paths.weights, starts, axis=2)
        self.sums[:, positions, batches[0] : batches[-1] + 1] += by_batch
        if paths.first == 0:
            self.central[:, positions] += values[..., -1]
