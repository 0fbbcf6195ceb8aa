"""The loops that take a block of policies through every month of every scenario."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import MISSING, fields
from functools import cache
from typing import cast

from xlfuncs.core.guarantee.compiled.lanes import FIELDS, LANES, Lanes, varying_fields
from xlfuncs.core.guarantee.compiled.routine import DOUBLE, INTEGER, Routine, Value
from xlfuncs.core.guarantee.compiled.tracing import Record, Traced
from xlfuncs.core.guarantee.state import FLOWS, NO_WITHDRAWAL, Due, Rates, Rules, State, Terms
from xlfuncs.core.guarantee.step import ONLY_WITH, WITHDRAWALS, Stage, stages

# Every policy of a block takes this many months in turn, so that their rates stay in the processor's second cache.
_MONTHS_IN_TURN = 8 * 12
TERMS, DUE = len(Terms._fields), len(Due._fields)
GIVEN = sum(field.default is MISSING for field in fields(State))


def kernel_for(rules: Rules, whole: bool) -> Callable[..., None]:
    """Two kernels serve every product. Without withdrawals, the guaranteed account is worked out once for all lanes."""
    used = stages(rules, whole)
    possible = tuple(stage for stage in used if rules.withdrawal != NO_WITHDRAWAL or stage not in WITHDRAWALS.values())
    compiled, switches = _compiled(possible), sum(used[stage] << bit for bit, stage in enumerate(possible))
    return lambda *arguments: compiled(*arguments, switches)


@cache
def _compiled(possible: tuple[Stage, ...]) -> Callable[..., None]:
    return written(possible).compiled()


def written(possible: Sequence[Stage]) -> Routine:
    """Its arrays are a block's `terms`, `start` and `due`, the months that each policy needs even with empty accounts,
    room for the states and for the values (`FLOWS`, policies, paths), and each of `Rates` as (tiles, months, `LANES`).

    The paths are a multiple of `WIDTH`, and `switches` has a bit for each of the `possible` stages.
    """
    routine = Routine(arrays=6 + len(Rates._fields), sizes=5)
    all_terms, start, all_due, needed_months, states, values, *all_rates = routine.arrays
    policies, months, tile_months, paths, switches = routine.sizes
    builder, address, loop = routine.builder, routine.address, routine.loop

    def read_row(first: Value, length: int, stride: Value = 1) -> Iterator[Traced]:
        for _ in range(length):
            yield Traced.read(builder, first)
            first = address(first, stride)

    def begin(policy: Value) -> None:
        given = list(read_row(address(start, policy, (0, GIVEN)), GIVEN))
        with lanes.each(policy) as (_, state):
            for row, name in enumerate(FIELDS):
                setattr(state, name, given[row] if row < GIVEN else Traced(builder, DOUBLE(0)))

    def step(policy: Value, terms: Terms, month: Value) -> None:
        due = Due(*read_row(address(all_due, policy, (0, DUE), (month, months)), DUE, months))

        def rate(name: str) -> Traced:
            tiles = getattr(Rates(*all_rates), name)
            return Traced.read_vector(builder, address(tiles, tile, (month, tile_months), (lane, LANES)))

        for bit, stage in enumerate(possible):
            needed = builder.icmp_unsigned("!=", builder.and_(switches, INTEGER(1 << bit)), INTEGER(0))
            if stage in ONLY_WITH:
                amount = getattr(due, ONLY_WITH[stage]).value
                needed = builder.and_(needed, builder.fcmp_unordered("!=", amount, DOUBLE(0)))
            with builder.if_then(needed), lanes.each(policy) as (lane, state):
                stage(terms, due, cast(Rates, Record(rate)), state)

    def take_turn(policy: Value, first_month: Value) -> None:
        terms = Terms(*read_row(address(all_terms, policy, (0, TERMS)), TERMS))
        needed = builder.fptosi(builder.load(address(needed_months, policy)), INTEGER)
        with loop(first_month, routine.up_to(first_month, _MONTHS_IN_TURN, months), 12) as year_start:
            goes_on = builder.or_(builder.icmp_signed("<", year_start, needed), lanes.any_money(policy))
            with builder.if_then(goes_on), loop(year_start, routine.up_to(year_start, 12, months)) as month:
                step(policy, terms, month)

    def finish(policy: Value) -> None:
        with lanes.each(policy) as (lane, state):
            for row, flow in enumerate(FLOWS):
                place = address(values, row, (policy, policies), (builder.add(first_path, lane), paths))
                getattr(state, flow).write_vector(place)

    with loop(0, paths, LANES) as first_path:
        tile, end = builder.udiv(first_path, INTEGER(LANES)), routine.up_to(first_path, LANES, paths)
        lanes = Lanes(routine, states, builder.sub(end, first_path), varying_fields(possible))
        with loop(0, policies) as policy:
            begin(policy)
        with loop(0, months, _MONTHS_IN_TURN) as first_month, loop(0, policies) as policy:
            take_turn(policy, first_month)
        with loop(0, policies) as policy:
            finish(policy)
    return routine
