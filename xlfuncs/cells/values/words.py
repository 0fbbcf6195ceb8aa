"""Names and choices, whatever their case and spacing."""

import difflib
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence

from xlfuncs.cells.values.grid import Cell, refuse_error, shown, text
from xlfuncs.errors import InputError

_MINUS = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"))
_SEPARATORS = re.compile(r"[\s_-]+")


def plain(cell: Cell) -> str:
    """Lower case, with full-width letters, odd spaces and dashes made ordinary."""
    written = text(cell)
    if not written.isascii():
        written = unicodedata.normalize("NFKC", written).translate(_MINUS)
    return written.casefold().strip()


def key(cell: Cell) -> str:
    """The same for `Level up`, `level-up` and `LEVEL_UP`."""
    return _SEPARATORS.sub("", plain(cell))


def holding(latin: str, others: str) -> Callable[[Cell], bool]:
    """A test of whether a heading holds one of these words. The Latin ones must stand alone."""
    pattern = re.compile(rf"(?<![a-z])(?:{latin})(?![a-z])|{others}")
    return lambda cell: isinstance(cell, str) and bool(pattern.search(plain(cell[:400])))


names_summary = holding(
    r"high(?:est)?|low(?:est)?|max(?:imum)?|min(?:imum)?|mean|average|avg|median|sd|std|st ?dev|total|sum|count|"
    r"change|range|observations|latest|last|volatility",
    "최고|최저|최대|최소|평균|합계|소계|중앙값|표준편차|대비|증감|건수|最高|最低|平均|合計|合计",
)


class Vocabulary:
    """A set of names, each with other spellings that mean the same."""

    def __init__(self, names: Iterable[str], aliases: Mapping[str, Iterable[str]] | None = None) -> None:
        self.names = tuple(names)
        self._names = {key(alias): name for name, others in (aliases or {}).items() for alias in others}
        self._names |= {key(name): name for name in self.names}

    def find(self, cell: Cell) -> str | None:
        return self._names.get(key(cell))

    def match(self, cell: Cell, what: str = "choice") -> str:
        refuse_error(cell)
        if name := self.find(cell):
            return name
        near = difflib.get_close_matches(key(cell), self._names, n=1)
        hint = f'Did you mean "{self._names[near[0]]}"?' if near else f"Use one of: {', '.join(self.names)}."
        raise InputError(f"{shown(cell)} is not a known {what}. {hint}")


# What heads the second column of names beside values.
VALUE_WORDS = Vocabulary(["value"], {"value": ["값"]})


def listed(items: Iterable[str], most: int = 6) -> str:
    """The first few of many things, for a message."""
    items = list(items)
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def unified(labels: Sequence[str]) -> list[str]:
    """Labels that differ only in case or in their spaces get one spelling, whatever their order."""
    spellings: dict[str, str] = {}
    chosen = {label: spellings.setdefault(" ".join(plain(label).split()), label) for label in sorted(set(labels))}
    return [chosen[label] for label in labels]
