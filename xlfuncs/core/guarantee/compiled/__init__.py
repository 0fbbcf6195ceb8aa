"""The engine named numba: the monthly step as machine code, made by numba's compiler, llvmlite.

Called directly, llvmlite loads and compiles it in about a tenth of a second, so nothing is kept on
disk. Through numba's own layer the same takes seconds, or half a second in every process from its cache.
"""

from xlfuncs.core.guarantee.compiled.engine import engine_for

__all__ = ["engine_for"]
