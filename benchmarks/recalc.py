"""`xlfuncs recalc` against release 0.1.0, as whole commands, and how much of real models it calculates.

    XLFUNCS_REFERENCE_DATA=FOLDER python benchmarks/recalc.py [models] [templates]

The models are FOLDER/workbooks/*.xlsx. The release comes from this repository's history, and needs formualizer.
"""

import io
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from timing import report

from xlfuncs.hosts.headless import recalculate
from xlfuncs.storage.package import Package

RELEASE = "4690d6e"
ROOT = Path(__file__).parent.parent
# As `xlfuncs demo` builds them, which now has more than these seven.
BUILD = "import sys; from xlfuncs.cli.templates import _as_shipped; list(_as_shipped(sys.argv[1:]))"


class Time(NamedTuple):
    wall: float
    processor: float


def timed(source: Path, *arguments: object) -> Time:
    """Of a new Python process that runs the code in `source`."""
    before, start = os.times(), time.perf_counter()
    done = subprocess.run([sys.executable, *map(str, arguments)], cwd=source, capture_output=True, text=True)
    if done.returncode not in (0, 1) or "Traceback" in done.stderr:
        sys.exit(done.stderr)
    return Time(time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4]))


def recalc(source: Path, book: Path, scratch: Path) -> Time:
    return timed(source, "-m", "xlfuncs", "recalc", book, "-o", scratch / "out.xlsx")


def in_turns(*runs: tuple[Path, Path], scratch: Path) -> list[Time]:
    """For each source and book, the medians of five rounds."""
    rounds = [[recalc(source, book, scratch) for source, book in runs] for _ in range(5)]
    return [Time(*map(statistics.median, zip(*times, strict=True))) for times in zip(*rounds, strict=True)]


def with_a_yield_changed(book: Path, scratch: Path) -> Path:
    package, inputs = Package(book.read_bytes()), "xl/worksheets/sheet2.xml"
    sheet = package.xml(inputs)
    rate = sheet.find(".//{*}c[@r='B12']/{*}v")
    rate.text = str(float(rate.text) * 1.01)
    package.replace(inputs, sheet)
    (scratch / book.name).write_bytes(package.to_bytes())
    return scratch / book.name


def compare(what: str, now: Time, then: Time, goal: float) -> bool:
    figure = f"{then.wall / now.wall:.1f} times as fast, {now.wall:.1f} s against {then.wall:.1f} s"
    if now.processor:
        figure += f"; by processor time {then.processor / now.processor:.1f}"
    return report(what, figure, f"{goal:g}", then.wall >= goal * now.wall)


def models(release: Path, scratch: Path) -> list[bool]:
    paths = sorted(Path(os.environ["XLFUNCS_REFERENCE_DATA"]).resolve().glob("workbooks/*.xlsx"))
    times = [(recalc(ROOT, path, scratch), recalc(release, path, scratch)) for path in paths]
    print(f"{'model':24}formulas  linked  other kept  changed  disagree     now  release")
    possible = afresh = disagreeing = 0
    for path, (now, then) in zip(paths, times, strict=True):
        found = recalculate(path.read_bytes()).report
        linked = sum(job.cause in ("link", "unknown") for job in found.kept)
        disagree = sum(own.why == "disagrees" for own in found.differences)
        counts = f"{len(found.jobs):8,}{linked:8,}{len(found.kept) - linked:12,}{len(found.differences):9,}"
        print(f"{path.stem:24}{counts}{disagree:10,}{now.wall:6.1f} s{then.wall:7.1f} s")
        possible += len(found.jobs) - linked
        afresh += len(found.jobs) - len(found.kept)
        disagreeing += disagree
    now, then = (Time(*map(sum, zip(*side, strict=True))) for side in zip(*times, strict=True))
    what = "calculated afresh, of the formulas that need no macro or other file"
    return [
        report(what, f"{afresh:,} of {possible:,}", "99%", afresh >= 0.99 * possible),
        report("formulas that disagree with Excel on the same inputs", f"{disagreeing:,}", "0", not disagreeing),
        compare("all the models", now, then, 1),
    ]


def templates(release: Path, scratch: Path) -> list[bool]:
    shock, guarantee = (release / "workbooks" / f"{name}.xlsx" for name in ("dns-shocks", "gmsb-cost"))
    # The release's first run compiles its guarantee engine, and keeps it.
    recalc(release, guarantee, scratch)
    edited = with_a_yield_changed(ROOT / "workbooks/k-ics.xlsx", scratch)
    now, then, working = in_turns((ROOT, shock), (release, shock), (ROOT, edited), scratch=scratch)
    met = [
        compare("the released dns-shocks.xlsx", now, then, 2.5),
        compare("k-ics.xlsx after an edit, against the release on dns-shocks.xlsx", working, then, 5),
        compare(
            "the released gmsb-cost.xlsx", *in_turns((ROOT, guarantee), (release, guarantee), scratch=scratch), 2.5
        ),
    ]
    names = [path.stem for path in sorted(shock.parent.glob("*.xlsx"))]
    built = timed(ROOT, "-c", BUILD, *names), timed(release, "-m", "xlfuncs", "demo", scratch / "demo")
    return [*met, compare("building the seven released templates", *built, 3)]


def main() -> int:
    parts = {"models": models, "templates": templates}
    with tempfile.TemporaryDirectory() as folder:
        scratch, release = Path(folder), Path(folder) / "release"
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, check=True, capture_output=True).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(release, filter="data")
        # As pip leaves an installed copy.
        for source in (ROOT, release):
            timed(source, "-m", "compileall", "-q", "xlfuncs")
        met = [own for part in sys.argv[1:] or parts for own in parts[part](release, scratch)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
