"""Compares a reviewer's copy with its record, and recomputes it."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from xlfuncs._version import __version__
from xlfuncs.cells.values.words import listed
from xlfuncs.hosts.headless.areas import place
from xlfuncs.hosts.headless.book import Book, ErrorValue, Value, read_book
from xlfuncs.hosts.headless.engine import calculate
from xlfuncs.hosts.headless.jobs import Job
from xlfuncs.hosts.headless.report import Report
from xlfuncs.hosts.headless.witness import by_position, is_same
from xlfuncs.hosts.review.appearance import hidden_rows
from xlfuncs.hosts.review.calculating import Place, place_of
from xlfuncs.hosts.review.changes import changes_in, same
from xlfuncs.hosts.review.record import SHEET, Record, read_record
from xlfuncs.hosts.review.review_sheet import shown_value
from xlfuncs.storage.addresses import Position
from xlfuncs.storage.package import Package

# Searches end a little differently on other computers. This is a share of the largest number in a result's column.
_RECOMPUTED_TO, _NEGLIGIBLE = 1e-6, 1e-10
# Where large amounts cancel, what is left is rounding: up to this share of the row's largest, and never enough to show.
_ROUNDING, _MOST_ROUNDING = 1e-14, 1e-5
_LONG_DECIMAL = re.compile(r"\d+\.\d{9,}")
_LISTED = 10
_RANDOM = ("RAND", "RANDBETWEEN", "RANDARRAY")


@dataclass
class Verdict:
    """`changes` were made since the copy was. `differences` are between what it shows and what it recomputes to.

    `unchecked` may hold numbers that differ from the author's. `not_recomputed` is what was taken as it stands.
    """

    fingerprint: str
    calls: int
    changes: list[str] = field(default_factory=list)
    differences: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)
    not_recomputed: list[str] = field(default_factory=list)


def verify(data: bytes) -> Verdict:
    package = Package(data)
    book = read_book(package)
    record, fingerprint = read_record(book)
    if record.seal[0] in record.sheets:
        record.sheets[record.seal[0]].values[record.seal[1]] = fingerprint
    verdict = Verdict(fingerprint, sum(len(sheet.calls) for sheet in record.sheets.values()))
    verdict.changes += changes_in(package, book, record)
    if added := _added_sheets(package, book, record):
        verdict.unchecked.append(f"the added sheets {listed(added)}")
    if record.version != __version__:
        verdict.notes.append(f"It was made with xlfuncs {record.version}, and is recomputed with {__version__}.")

    resaved, moved = _resaved_results(book, record)
    if moved:
        verdict.unchecked.append(f"{listed(place(*at) for at in moved)}, which a program has calculated afresh")
    report = _recompute(book, record, verdict, has_moved=bool(moved))
    differing = {difference.partition(": ")[0] for difference in verdict.differences}
    verdict.changes += [change for change in resaved if change.partition(": ")[0] not in differing]
    if not verdict.changes and not verdict.differences:
        verdict.changes += _other_results(book, record, report)
    _state_limits(book, record, report, verdict)
    return verdict


def _added_sheets(package: Package, book: Book, record: Record) -> list[str]:
    """LibreOffice saves a chart's own sheet as a worksheet with no cells. Format 1 does not record such sheets."""
    filled = {sheet.name for sheet in book.sheets if sheet.values or sheet.formulas}
    known = {SHEET, *record.sheets, *(set(record.appearances or ()) - filled)}
    names = package.sheets() if record.appearances else filled
    return [name for name in package.sheets() if name in names and name not in known]


def _is_kept(record: Record, job: Job) -> bool:
    own = record.sheets.get(job.sheet.name)
    if own is None or job.position in own.kept:
        return True
    # One of our calls can be repeated at the recorded time, but not with the same random numbers.
    is_repeatable = job.position in own.calls and record.clock is not None and job.functions.isdisjoint(_RANDOM)
    return job.is_volatile and not is_repeatable


def _agree(first: Value | None, second: Value | None) -> bool:
    """Programs differ in which error they give, and in the last digits of a number that they write into a text."""
    if isinstance(first, str) and isinstance(second, str):
        first, second = (_LONG_DECIMAL.sub(lambda number: f"{float(number[0]):.9g}", own) for own in (first, second))
    are_errors = isinstance(first, ErrorValue) and isinstance(second, ErrorValue)
    return are_errors or is_same(first, second, _NEGLIGIBLE) or same(first, second, 0.0, 0.0)


def _visibly_differ(first: Value | None, second: Value | None) -> bool:
    """In an amount of billions, a part in a billion shows."""
    if not isinstance(first, float) or not isinstance(second, float):
        return False
    return not math.isclose(first, second, rel_tol=1e-12, abs_tol=0.005)


def _resaved_results(book: Book, record: Record) -> tuple[list[str], list[Place]]:
    """Live formulas that show another value than was recorded: changes, and those of which that cannot be said."""
    found: dict[Place, tuple[Value | None, Value]] = {}
    changes, moved = list[str](), list[Place]()
    for sheet in book.sheets:
        if (before := record.sheets.get(sheet.name)) and record.appearances is not None:
            for position in (at for formula in sheet.formulas.values() for at in formula.area.positions()):
                was, value = before.results.get(position), sheet.values.get(position)
                if value is None or _agree(was, value):
                    if _visibly_differ(was, value):
                        moved.append((sheet.name, position))
                elif value == ErrorValue("#NAME?"):
                    # The reviewer's program lacks a function, as older ones do XLOOKUP.
                    moved.append((sheet.name, position))
                else:
                    found[sheet.name, position] = was, value
    if not found:
        return changes, moved
    # A value that follows from what the copy now shows is no change of its own.
    for job in calculate(book, keep=lambda job: _is_kept(record, job)).jobs:
        ours = by_position(job)
        for position in job.formula.area.positions():
            if (at := (job.sheet.name, position)) not in found:
                continue
            was, value = found[at]
            if job.kept and (job.is_volatile or was is None or job.is_stale):
                moved.append(at)
            elif job.kept or not _agree(value, ours.get(position)):
                changes.append(f"{place(*at)}: saved value changed from {shown_value(was)} to {shown_value(value)}.")
    return changes, moved


def _recompute(book: Book, record: Record, verdict: Verdict, has_moved: bool) -> Report:
    """With our calls put back, and the formulas that are not recomputed at their recorded values."""
    book.names |= record.removed_names
    for sheet in book.sheets:
        if own := record.sheets.get(sheet.name):
            taken = {position for call in own.calls.values() for position in call.area.positions()}
            sheet.formulas = {at: formula for at, formula in sheet.formulas.items() if at not in taken} | own.calls
            kept = {at for corner in own.kept & sheet.formulas.keys() for at in sheet.formulas[corner].area.positions()}
            sheet.values |= {at: value for at, value in own.results.items() if has_moved or at in kept}
    report = calculate(book, keep=lambda job: _is_kept(record, job), now=record.clock)
    # A later version may have more to say in a "check". That is news for the reviewer, and no number changes by it.
    reworded = {place_of(job): job.rows[0][0] for job in report.jobs if job.rows and _is_reworded(job)}
    verdict.notes += [
        f"{place(*at)}: this version says {text}" for at, text in reworded.items() if "Warning" in str(text)
    ]
    if reworded and any(_differences(record, report)):
        report = calculate(book, keep=lambda job: _is_kept(record, job) or place_of(job) in reworded, now=record.clock)
    verdict.differences += _differences(record, report)
    return report


def _is_reworded(job: Job) -> bool:
    texts = job.sheet.values.get(job.position), by_position(job)[job.position]
    return bool(job.calls) and texts[0] != texts[1] and all(str(text).partition(".")[0] == "OK" for text in texts)


def _differences(record: Record, report: Report) -> Iterator[str]:
    for job in report.jobs:
        if job.sheet.name not in record.sheets or job.cause == "asked":
            continue
        if job.kept and job.position in record.sheets[job.sheet.name].calls:
            yield f"{job.place}: not recomputed, as it {job.kept}."
        elif job.calls and job.failure:
            yield f"{job.place}: now fails. {job.failure}"
        elif job.rows and not _is_reworded(job):
            found = [
                f"{where}: shows {saved}, and recomputes to {value}."
                for where, saved, value in _differing_cells(job, job.sheet.values)
            ]
            yield from found[:_LISTED]
            if len(found) > _LISTED:
                yield f"{job.place}: and {len(found) - _LISTED:,} more cells of this result."


def _other_results(book: Book, record: Record, report: Report) -> Iterator[str]:
    """Whatever else makes the same formulas give other numbers: moved sheets, or an array entered in another way."""
    cause = "The order of the sheets, or the way in which an array formula is entered, may have changed"
    for job in report.jobs:
        if (own := record.sheets.get(job.sheet.name)) and job.rows and not job.calls:
            for where, was, value in _differing_cells(job, own.results):
                yield f"{where}: result changed from {was} to {value}. {cause}."
    for sheet in book.sheets:
        if own := record.sheets.get(sheet.name):
            live = {at for formula in sheet.formulas.values() for at in formula.area.positions()}
            for at in sorted(own.results.keys() - live - sheet.values.keys()):
                yield f"{place(sheet.name, at)}: result changed from {shown_value(own.results[at])} to a blank."


def _differing_cells(job: Job, values: Mapping[Position, Value]) -> Iterator[tuple[str, str, str]]:
    """Each with its place, its value among the `values`, and the recomputed one."""
    ours = by_position(job)
    rows = job.rows or ()
    sizes = [_largest(column) for column in zip(*rows, strict=True)]
    for position in sorted({*ours, *job.formula.area.positions()}):
        saved, value = values.get(position), ours.get(position)
        # A program may save a formula without its result.
        if _agree(saved, value) or (saved is None and not job.calls):
            continue
        margin, row, column = _NEGLIGIBLE, position[0] - job.position[0], position[1] - job.position[1]
        if position in ours:
            margin += _RECOMPUTED_TO * sizes[column]
            if sizes[column] <= (rounding := min(_ROUNDING * _largest(rows[row]), _MOST_ROUNDING)):
                margin += 2 * rounding
        if not same(saved, value, 0.0, margin):
            yield place(job.sheet.name, position), shown_value(saved), shown_value(value)


def _largest(values: Iterable[object]) -> float:
    return max((abs(value) for value in values if isinstance(value, float)), default=0.0)


def _state_limits(book: Book, record: Record, report: Report, verdict: Verdict) -> None:
    by_reason: dict[str, list[str]] = {}
    for job in (job for job in report.jobs if job.sheet.name in record.sheets):
        if job.cause == "asked" and job.is_volatile:
            by_reason.setdefault("the clock or random numbers", []).append(job.place)
        elif job.kept and not (job.cause == "asked" and job.is_ours):
            by_reason.setdefault("saved values taken as they stand", []).append(job.place)
    if record.frozen:
        by_reason["values from other files or macros"] = record.frozen
    verdict.not_recomputed += [f"{listed(places)} ({reason})" for reason, places in by_reason.items()]
    if record.appearances is None:
        unrecorded = {
            "those values": by_reason,
            "the ranges of tables": any(sheet.tables for sheet in book.sheets),
            "which rows are hidden": any(map(hidden_rows, book.sheets)),
        }
        if lacking := [what for what, matters in unrecorded.items() if matters]:
            verdict.unchecked.append(f"{' or '.join(lacking)}, which format 1 does not record")
