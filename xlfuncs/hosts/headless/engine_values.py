"""Cell values as formualizer holds them. An error value is a dict with its `kind`."""

from typing import Any

from xlfuncs.hosts.headless.book import ErrorValue, Value

_CODES = {
    "Div": "#DIV/0!",
    "Na": "#N/A",
    "Name": "#NAME?",
    "Null": "#NULL!",
    "Num": "#NUM!",
    "Ref": "#REF!",
    "Value": "#VALUE!",
    "Spill": "#SPILL!",
    "Calc": "#CALC!",
}
_KINDS = {code: kind for kind, code in _CODES.items()}
# The engine's own errors, which no cell can hold.
_GAPS = {
    "Circ": "is part of a circular reference, or depends on one",
    "NImpl": "needs a feature that xlfuncs recalc lacks, such as implicit intersection, or depends on one",
}
NOT_IMPLEMENTED = {"type": "Error", "kind": "NImpl"}


def as_rows(value: Any) -> list[list[Any]]:
    return (value or [[None]]) if isinstance(value, list) else [[value]]


def engine_error(code: str) -> dict[str, str]:
    return {"type": "Error", "kind": _KINDS.get(code, "Value")}


def to_engine(value: Value) -> Any:
    return engine_error(value.code) if isinstance(value, ErrorValue) else value


def from_engine(value: Any) -> Value:
    if isinstance(value, dict):
        return ErrorValue(_CODES[value["kind"]])
    return value if isinstance(value, str | bool) else float(value or 0)


def to_argument(rows: list[list[Any]]) -> list[list[Any]]:
    """As our functions take it, with each error value as its name."""
    return [[_CODES[value["kind"]] if isinstance(value, dict) else value for value in row] for row in rows]


def gap_in(rows: list[list[Any]]) -> str | None:
    """Why the engine could not work these values out, if it could not."""
    kinds = (value["kind"] for row in rows for value in row if isinstance(value, dict))
    return next((_GAPS.get(kind, _GAPS["NImpl"]) for kind in kinds if kind not in _CODES), None)
