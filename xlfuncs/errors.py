"""The errors and warnings that every layer shares."""

from collections.abc import Iterator
from contextlib import contextmanager


class XlfuncsError(ValueError):
    """A call that has no result. `code` is the error that a cell shows."""

    code = "#VALUE!"


class InputError(XlfuncsError):
    """An argument, option or file that cannot be used as it is."""


class NoSolutionError(XlfuncsError):
    """Readable inputs for which the method has no answer."""

    code = "#NUM!"


class XlfuncsWarning(UserWarning):
    """A result that deserves a second look; in a sheet, the "check" output shows it."""


def require(condition: object, message: str) -> None:
    if not condition:
        raise InputError(message)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put the argument or row in front of any error raised inside."""
    try:
        yield
    except XlfuncsError as error:
        raise type(error)(f"{place}: {error}") from None
