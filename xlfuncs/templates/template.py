"""What the command line knows of a template."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# The calculated rows of a named range.
Reader = Callable[[str], list[list[Any]]]


@dataclass(frozen=True)
class Template:
    """`build` gives the workbook with the paper's inputs, not yet calculated.

    `load` gives it from a user's file, sheet and options, with lines that say what was understood.
    """

    build: Callable[[], bytes]
    headline: Callable[[Reader], list[str]]
    load: Callable[[Path, str | None, str | None], tuple[bytes, list[str]]] | None = None
