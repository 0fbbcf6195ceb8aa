"""Discount curves: market quotes, Smith-Wilson and linear interpolation."""

from xlfuncs.core.curves.curve import Curve
from xlfuncs.core.curves.instruments import Instruments, Quotes
from xlfuncs.core.curves.linear import LinearCurve
from xlfuncs.core.curves.smith_wilson import Extrapolation, SmithWilsonCurve, fit_smith_wilson

__all__ = ["Curve", "Extrapolation", "Instruments", "LinearCurve", "Quotes", "SmithWilsonCurve", "fit_smith_wilson"]
