"""A routine in LLVM's language: its loops and arrays, and its compilation for this processor."""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from llvmlite import binding, ir

from xlfuncs.core.arrays import Floats

# Numbers in one instruction. LLVM splits it for a processor that takes fewer.
WIDTH = 8
DOUBLE, INTEGER = ir.DoubleType(), ir.IntType(64)
VECTOR = ir.VectorType(DOUBLE, WIDTH)

Value = Any  # one of LLVM's

# An OSError where the system forbids a program to make machine code.
binding.check_jit_execution()
binding.initialize_native_target()
binding.initialize_native_asmprinter()


class Routine:
    """Its arguments are some `arrays` of floats, and then some whole numbers, `sizes`."""

    def __init__(self, arrays: int, sizes: int) -> None:
        signature = ir.FunctionType(ir.VoidType(), [DOUBLE.as_pointer()] * arrays + [INTEGER] * sizes)
        self._function = ir.Function(ir.Module(), signature, "routine")
        self.arrays, self.sizes = self._function.args[:arrays], self._function.args[arrays:]
        self.builder = ir.IRBuilder(self._function.append_basic_block())

    @contextmanager
    def loop(self, start: Value, stop: Value, stride: int = 1) -> Iterator[Value]:
        """What is written inside runs for each of range(start, stop, stride), which must not be empty."""
        builder, before, body = self.builder, self.builder.block, self._function.append_basic_block()
        builder.branch(body)
        builder.position_at_end(body)
        index = builder.phi(INTEGER)
        index.add_incoming(_integer(start), before)
        yield index
        following, after = builder.add(index, INTEGER(stride)), self._function.append_basic_block()
        index.add_incoming(following, builder.block)
        builder.cbranch(builder.icmp_signed("<", following, _integer(stop)), body, after)
        builder.position_at_end(after)

    def up_to(self, start: Value, length: int, limit: Value) -> Value:
        """min(start + length, limit)."""
        stop = self.builder.add(start, INTEGER(length))
        return self.builder.select(self.builder.icmp_signed("<", stop, limit), stop, limit)

    def address(self, array: Value, first: Value, *others: tuple[Value, Value]) -> Value:
        """Of an element. Each axis after the first is given as (index, length)."""
        offset = _integer(first)
        for index, length in others:
            offset = self.builder.add(self.builder.mul(offset, _integer(length)), _integer(index))
        return self.builder.gep(array, [offset], inbounds=True)

    def text(self) -> str:
        """Ends the routine."""
        self.builder.ret_void()
        return str(self._function.module)

    def compiled(self) -> Callable[..., None]:
        """It checks no bounds. Calling it releases the interpreter, so threads can share it."""
        machine = binding.Target.from_default_triple().create_target_machine(*_processor(), jit=True)
        owner = binding.create_mcjit_compiler(binding.parse_assembly(self.text()), machine)
        owner.finalize_object()
        arrays = len(self.arrays)
        kind = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arrays, *[ctypes.c_int64] * len(self.sizes))
        function = kind(owner.get_function_address(self._function.name))
        # The machine code lives as long as its owner.
        vars(function)["owner"] = owner
        return lambda *arguments: function(*map(_pointer, arguments[:arrays]), *arguments[arrays:])


def _integer(value: Value) -> Value:
    return INTEGER(value) if isinstance(value, int) else value


def _pointer(array: Floats) -> int:
    if array.dtype != float or not array.flags.c_contiguous:
        raise TypeError("compiled code takes only contiguous arrays of floats.")
    return array.ctypes.data


def _processor() -> tuple[str, str]:
    """Its name and features. Without the features, the name might promise one that the system has turned off."""
    try:
        return binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    except RuntimeError:
        return "", ""
