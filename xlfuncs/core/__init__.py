"""The mathematics, on numpy arrays. Rates are decimals and times are years.

The names in each subpackage's `__all__` are public API; the modules under them are not.
"""
