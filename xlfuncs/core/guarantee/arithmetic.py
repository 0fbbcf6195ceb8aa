"""What the monthly step uses beside + - * /. Each takes floats, arrays, or the compiled engine's numbers."""

from functools import lru_cache

import numpy as np

from xlfuncs.core.guarantee.state import Number


def larger(first: Number, second: Number) -> Number:
    if type(second) is float:
        if type(first) is float:
            return first if first > second else second
        second = _filled(first.shape, second)
    return np.maximum(first, second)


def smaller(first: Number, second: Number) -> Number:
    if type(second) is float:
        if type(first) is float:
            return first if first < second else second
        second = _filled(first.shape, second)
    return np.minimum(first, second)


@lru_cache(16)
def _filled(shape: tuple[int, ...], value: float) -> Number:
    """numpy compares two arrays more than twice as fast as an array and a number."""
    return np.full(shape, value)


def plus_product(total: Number, first: Number, second: Number) -> Number:
    """total + first * second, which the compiled engine may do in one instruction, with one rounding."""
    return total.plus_product(first, second) if hasattr(total, "plus_product") else total + first * second


def decay(exponent: Number) -> Number:
    """exp, for an exponent from -MAX_EXPONENTIAL_SLOPE to 0."""
    return np.exp(exponent)


def is_nil(amount: Number) -> bool:
    return type(amount) is float and amount == 0
