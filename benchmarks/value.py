"""`xlfuncs value` on a simulated extract: its memory, how its time grows, and an estimate for a million policies.

python benchmarks/value.py [--policies 100000] [--template gmsb-cost] [--workers 2]
"""

import argparse
import csv
import datetime as dt
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from random import Random

import psutil
from timing import report

TODAY = dt.date(2025, 12, 31)
XLFUNCS = [sys.executable, "-m", "xlfuncs"]


def write_extract(path: Path, count: int) -> None:
    random = Random(1)
    with path.open("w", encoding="cp949", newline="") as file:
        writer = csv.writer(file)
        header = "증권번호,성별,생년월일,계약일자,가입금액(만원),납입기간,예정이율(%),최저보증이율(%),계약자적립액"
        writer.writerow(header.split(","))
        for number in range(count):
            days, face = random.randrange(400, 7000), random.randrange(1000, 20_000)
            issued = TODAY - dt.timedelta(days)
            born = issued - dt.timedelta(random.randrange(25 * 365, 55 * 365))
            terms = [random.choice(["10년납", "20년납", "65세납"]), random.choice([2.5, 3, 3.5]), random.choice([1, 2])]
            row = [f"{number:08}", 1 + number % 2, f"{born:%Y%m%d}", f"{issued:%Y%m%d}", f"{face:,}", *terms]
            writer.writerow([*row, round(face * days * 0.8)])


def held(process: psutil.Process) -> int:
    """Where the system can tell, a library that several processes share counts once among them."""
    memory = process.memory_full_info()
    return getattr(memory, "pss", memory.rss)


def measure(book: Path, count: int, workers: int) -> tuple[float, float]:
    """Seconds, and the most megabytes that the command and its workers held together."""
    policies, out = book.with_name("policies.csv"), book.with_name("out.csv")
    write_extract(policies, count)
    command = [*XLFUNCS, "value", book, "--policies", policies, "-o", out, "--workers", str(workers)]
    start, peak = time.perf_counter(), 0
    with psutil.Popen([*command, "--options", f"valuation_date={TODAY}"], stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(map(held, (process, *process.children(recursive=True)))))
            time.sleep(0.25)
    seconds = time.perf_counter() - start
    with out.open(encoding="utf-8-sig") as file:
        if process.returncode or sum(1 for _ in file) != count + 1:
            sys.exit("xlfuncs value did not value every policy.")
    return seconds, peak / 1e6


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--policies", type=int, default=100_000)
    parser.add_argument("--template", default="gmsb-cost", help="gmsb-cost has one curve, and k-ics six")
    parser.add_argument("--workers", type=int, default=2)
    given = parser.parse_args()
    large, small = given.policies, given.policies // 10
    with tempfile.TemporaryDirectory() as folder:
        book = Path(folder) / "book.xlsx"
        subprocess.run([*XLFUNCS, "new", given.template, book], check=True, capture_output=True)
        (few, few_memory), (many, memory) = (measure(book, count, given.workers) for count in (small, large))
    each = (many - few) / (large - small)
    print(f"{given.template}, {given.workers} workers: {small:,} policies in {few:.1f} s, {large:,} in {many:.1f} s")
    print(f"Estimate for 1,000,000 policies: {(many + each * (1e6 - large)) / 60:.0f} minutes")
    return all(
        [
            report(
                f"memory, {large:,} policies", f"{memory:.0f} MB ({few_memory:.0f} for a tenth)", "1,000", memory < 1000
            ),
            report("time for ten times the policies", f"{many / few:.1f} times", "at most 11", many <= 11 * few),
        ]
    )


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
