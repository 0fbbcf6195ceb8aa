"""The state of a tile of scenarios in memory, and the loop that changes it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from llvmlite import ir

from xlfuncs.core.guarantee.compiled.routine import VECTOR, WIDTH, Routine, Value
from xlfuncs.core.guarantee.compiled.tracing import Record, Traced
from xlfuncs.core.guarantee.state import Due, Rates, State, Terms
from xlfuncs.core.guarantee.step import Stage

# A tile is this many scenarios, each in a lane. Their state stays in the processor's first cache.
# At a power of 2 the fields would compete for the same places in it.
LANES = 26 * WIDTH
FIELDS = tuple(field.name for field in fields(State))
_FLAGS = ir.IntType(WIDTH)


@dataclass(frozen=True)
class Lanes:
    """`states` is (policies, `FIELDS`, `LANES`), with `used` lanes. A field that is not `varying` uses just one."""

    routine: Routine
    states: Value
    used: Value
    varying: set[str]

    @contextmanager
    def each(self, policy: Value) -> Iterator[tuple[Value, Any]]:
        """A loop over the lanes, `WIDTH` at a time, with their `State`. What is assigned to it inside is kept."""
        routine, builder = self.routine, self.routine.builder
        first, outside = routine.address(self.states, policy, (0, len(FIELDS) * LANES)), builder.block

        def place(name: str) -> Value:
            return routine.address(here if name in self.varying else first, FIELDS.index(name) * LANES)

        def read(name: str) -> Traced:
            if name in self.varying:
                return Traced.read_vector(builder, place(name))
            with builder.goto_block(outside):
                return Traced.read(builder, place(name))

        with routine.loop(0, self.used, WIDTH) as lane:
            here, state = routine.address(first, lane), Record(read)
            yield lane, state
            for name, number in state.assigned.items():
                if name in self.varying:
                    number.write_vector(place(name))
        for name, number in state.assigned.items():
            if name not in self.varying:
                builder.store(number.value, place(name))

    def any_money(self, policy: Value) -> Value:
        """Whether an account in any lane is not empty."""
        builder = self.routine.builder
        with builder.goto_entry_block():
            found = builder.alloca(_FLAGS)
        builder.store(_FLAGS(0), found)
        with self.each(policy) as (_, state):
            filled = builder.fcmp_unordered("!=", (state.credited + state.guaranteed).value, VECTOR(None))
            builder.store(builder.or_(builder.load(found), builder.bitcast(filled, _FLAGS)), found)
        return builder.icmp_unsigned("!=", builder.load(found), _FLAGS(0))


def varying_fields(stages: Sequence[Stage]) -> set[str]:
    """Those that come to differ between scenarios."""
    terms, due = Terms(*[1.0] * len(Terms._fields)), Due(*[1.0] * len(Due._fields))
    rates, found = Rates(*np.ones((len(Rates._fields), 2))), set[str]()
    while True:
        known = len(found)
        for stage in stages:
            state = State(*(np.ones(2) if name in found else 1.0 for name in FIELDS))
            stage(terms, due, rates, state)
            found |= {name for name in FIELDS if np.ndim(getattr(state, name))}
        if len(found) == known:
            return found
