"""Numbers that write LLVM's instructions for whatever arithmetic is done with them."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir

from xlfuncs.core.guarantee.compiled.routine import DOUBLE, VECTOR, WIDTH, Value

_INSTRUCTIONS = {"add": "fadd", "subtract": "fsub", "multiply": "fmul", "divide": "fdiv"}
_COMPARISONS = {"maximum": ">", "minimum": "<"}
_SERIES = tuple(1 / math.factorial(power) for power in range(13, -1, -1))
_INDEX = ir.IntType(32)


class Traced(np.lib.mixins.NDArrayOperatorsMixin):
    """One number, or a vector with one for each of `WIDTH` scenarios. LLVM moves what is constant out of a loop."""

    shape = ()

    def __init__(self, builder: ir.IRBuilder, value: Value) -> None:
        self._builder, self.value = builder, value

    @classmethod
    def read(cls, builder: ir.IRBuilder, place: Value) -> "Traced":
        return cls(builder, builder.load(place))

    @classmethod
    def read_vector(cls, builder: ir.IRBuilder, place: Value) -> "Traced":
        return cls(builder, builder.load(builder.bitcast(place, VECTOR.as_pointer()), align=8))

    def write_vector(self, place: Value) -> None:
        self._builder.store(self._vector(), self._builder.bitcast(place, VECTOR.as_pointer()), align=8)

    def _vector(self) -> Value:
        if self.value.type == VECTOR:
            return self.value
        first = self._builder.insert_element(VECTOR(ir.Undefined), self.value, _INDEX(0))
        return self._builder.shuffle_vector(first, VECTOR(ir.Undefined), ir.VectorType(_INDEX, WIDTH)(None))

    def __array_ufunc__(self, ufunc: Any, method: str, *operands: Any, **_: Any) -> "Traced":
        builder, name = self._builder, ufunc.__name__
        if name == "exp":
            return self._decay()
        values = self._alike(*operands)
        if name in _COMPARISONS:
            return Traced(builder, builder.select(builder.fcmp_ordered(_COMPARISONS[name], *values), *values))
        return Traced(builder, getattr(builder, _INSTRUCTIONS[name])(*values))

    def plus_product(self, first: Any, second: Any) -> "Traced":
        builder, (total, *factors) = self._builder, self._alike(self, first, second)
        product = builder.fmul(*factors, flags=["contract"])
        return Traced(builder, builder.fadd(total, product, flags=["contract"]))

    def _decay(self) -> "Traced":
        """No processor has exp for vectors. This is exp(x / 64) ** 64, good to 1e-14."""
        small, result = self / 64, self._traced(_SERIES[0])
        for coefficient in _SERIES[1:]:
            result = self._traced(coefficient).plus_product(result, small)
        for _ in range(6):
            result = result * result
        return result

    def _alike(self, *operands: Any) -> list[Value]:
        numbers = [self._traced(operand) for operand in operands]
        any_vector = any(number.value.type == VECTOR for number in numbers)
        return [number._vector() if any_vector else number.value for number in numbers]

    def _traced(self, operand: Any) -> "Traced":
        return operand if isinstance(operand, Traced) else Traced(self._builder, DOUBLE(float(operand)))


class Record:
    """Stands in for a record of numbers. Reading only the fields that are used halves the time to compile."""

    assigned: dict[str, Traced]

    def __init__(self, read: Callable[[str], Traced]) -> None:
        vars(self).update(_read=read, assigned={})

    def __getattr__(self, name: str) -> Any:
        return vars(self).setdefault(name, self._read(name))

    def __setattr__(self, name: str, number: Traced) -> None:
        vars(self)[name] = self.assigned[name] = number
