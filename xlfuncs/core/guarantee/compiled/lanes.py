"""The state of a tile of scenarios in memory, and the loop that changes it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields

import numpy as np

from xlfuncs.core.guarantee.compiled.routine import WIDTH, Routine, Value
from xlfuncs.core.guarantee.compiled.tracing import Traced
from xlfuncs.core.guarantee.state import Due, Rates, Rules, State, Terms
from xlfuncs.core.guarantee.step import stages

# A tile is this many scenarios, each in a lane. Their state stays in the processor's first cache.
# At a power of 2 the fields would compete for the same places in it.
LANES = 26 * WIDTH
FIELDS = tuple(field.name for field in fields(State))


@dataclass(frozen=True)
class Lanes:
    """`states` is (policies, `FIELDS`, `LANES`), with `used` lanes. A field that is not `varying` uses just one."""

    routine: Routine
    states: Value
    used: Value
    varying: set[str]

    @contextmanager
    def each(self, policy: Value) -> Iterator[tuple[Value, State]]:
        """A loop over the lanes, `WIDTH` at a time. What is assigned to the state inside it is kept."""
        routine, builder = self.routine, self.routine.builder

        def place(name: str, lane: Value) -> Value:
            return routine.address(self.states, policy, (FIELDS.index(name), len(FIELDS)), (lane, LANES))

        varying = [name for name in FIELDS if name in self.varying]
        shared = {name: Traced.read(builder, place(name, 0)) for name in FIELDS if name not in varying}
        with routine.loop(0, self.used, WIDTH) as lane:
            before = shared | {name: Traced.read_vector(builder, place(name, lane)) for name in varying}
            state = State(**before)
            yield lane, state
            for name in varying:
                if getattr(state, name) is not before[name]:
                    getattr(state, name).write_vector(place(name, lane))
        for name in shared:
            if getattr(state, name) is not before[name]:
                builder.store(getattr(state, name).value, place(name, 0))


def varying_fields(rules: Rules, whole: bool) -> set[str]:
    """Those that come to differ between scenarios. Without withdrawals, the guaranteed account is not one."""
    terms, due = Terms(*[1.0] * len(Terms._fields)), Due(*[1.0] * len(Due._fields))
    rates, found = Rates(*np.ones((len(Rates._fields), 2))), set[str]()
    while True:
        known = len(found)
        for stage, _ in stages(rules, due, whole):
            state = State(*(np.ones(2) if name in found else 1.0 for name in FIELDS))
            stage(rules, terms, due, rates, state)
            found |= {name for name in FIELDS if np.ndim(getattr(state, name))}
        if len(found) == known:
            return found
