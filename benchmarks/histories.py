"""A yield history ten times as long, read from a range with room to spare and through the whole of `xlfuncs new`."""

import datetime as dt
import gc
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import report, seconds

from xlfuncs import DNSFIT
from xlfuncs.cells.histories.history import read_history
from xlfuncs.cells.values.grid import to_grid
from xlfuncs.templates.kit.histories import history_rows, simulated_history
from xlfuncs.templates.kit.papers import TREASURY_2017


def simulated_range(days: int, year: int) -> list[list[object]]:
    yields = 0.03 + np.random.default_rng(year).uniform(0, 0.001, (days, 10))
    header: list[object] = ["date", *(f"{years}Y" for years in range(1, 11))]
    rows = [[dt.date(year, 1, 1) + dt.timedelta(day), *row] for day, row in enumerate(yields.tolist())]
    return [[*row, *[None] * 20] for row in (header, *rows, *[[None] * 11] * days)]


def first_and_second(days: int, year: int) -> list[float]:
    rows = simulated_range(days, year)
    # Or the first reading would pay for the collection that making these rows has brought due.
    gc.collect()

    def read() -> None:
        read_history(DNSFIT.start({"history": to_grid(rows), "options": [[None]]}, "parameters"), "history")

    return [seconds(read), seconds(read)]


def whole_command(days: int) -> float:
    dates = [dt.date(2017, 12, 29) - dt.timedelta(day) for day in range(days)][::-1]
    rows = history_rows(simulated_history(dates, list(TREASURY_2017), noise=2e-4))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "simulated.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
        command = [sys.executable, "-m", "xlfuncs", "new", "dns-shocks", "out.xlsx", "--data", "simulated.csv"]
        command += ["--options", "ufr=4.5%; zeros=rate"]
        return seconds(lambda: subprocess.run(command, cwd=folder, capture_output=True, check=True))


def main() -> bool:
    # Each range has dates of its own, so that nothing is remembered from another.
    first_and_second(300, 1900)
    short = np.median([first_and_second(1000, year)[0] for year in (1905, 1910, 1915)])
    long, again = np.median([first_and_second(10_000, year) for year in (1920, 1950, 1980)], axis=0)
    grows = report(
        "ten times the history", f"{long / short:.1f} times the time", "10, within a tenth", long <= 11 * short
    )
    repeats = report("a second call", f"{again / long:.2f} of the first", "a third at most", again <= long / 3)
    few, many = whole_command(1000), whole_command(10_000)
    figure = f"{many:.1f} s for 10,000 days, {many / few:.1f} times that for 1,000"
    return all([grows, repeats, report("xlfuncs new dns-shocks", figure, "10 at most", many <= 10 * few)])


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
