"""The guarantee's two engines against lifelib, its scenarios against QuantLib, six curves, and a whole portfolio.

With --avx2, only the engines, compiled as for a processor without AVX-512.
"""

import resource
import subprocess
import sys
import tempfile
import warnings
from itertools import count
from pathlib import Path

import numpy as np
from timing import medians, report, seconds

import xlfuncs
from xlfuncs.core.curves import LinearCurve, Quotes
from xlfuncs.core.guarantee import HullWhite, Sampling, Simulation
from xlfuncs.templates.kit.samples import CURVE, EXPERIENCE, MORTALITY

SCENARIOS = 1024
_seeds = count(1)


def portfolio(size: int) -> list[list[object]]:
    """Simulated policies, half of them in force."""
    random = np.random.default_rng(size)
    rows: list[list[object]] = [
        ["sex", "age", "face", "premium_years", "pricing_rate", "floor_rate", "duration", "credited_account"]
    ]
    for index in range(size):
        years, face = int(random.integers(1, 10)) * (index % 2), float(random.integers(20, 200)) * 1e6
        terms = ["male", "female"][random.integers(2)], int(random.integers(25, 56)), face, 20
        rows.append([*terms, random.integers(20, 36) / 1000, 0.01, years, 0.02 * face * years])
    return rows


def policy_months(rows: list[list[object]]) -> int:
    return sum(12 * ((110 if row[0] == "male" else 112) - row[1] - row[6]) + 1 for row in rows[1:])


def value(rows: list[list[object]], engine: str, output: str = "cost", curve: object = CURVE) -> None:
    """From cells to cells, on new scenarios each time, so that no cache plays a part."""
    options = {"withdrawal": "moneyness", "lapse": "aaa", "engine": engine, "seed": next(_seeds)}
    xlfuncs.GMSBCOST(rows, MORTALITY, EXPERIENCE, curve, 0.01, 0.005, output, options)


def engines() -> list[bool]:
    import lifelib
    import modelx

    with tempfile.TemporaryDirectory() as folder:
        lifelib.create("savings", Path(folder, "savings"))
        model = modelx.read_model(Path(folder, "savings/CashValue_ME_EX4"))
    peer = model.Projection
    work = len(peer.model_point()) * peer.max_proj_len()

    def lifelib_run(result: str, *arguments: str) -> None:
        model.clear_all()
        getattr(peer, result)(*arguments)

    small, large = portfolio(64), portfolio(1000)
    whole, guarantee_only, plain, fast = medians(
        lambda: lifelib_run("result_pv"),
        lambda: lifelib_run("pv_claims_over_av", "MATURITY"),
        lambda: value(small, "numpy"),
        lambda: value(large, "numba"),
        rounds=5,
    )
    print(f"       lifelib: {work / whole / 1e6:.1f} million a second for its result table, ", end="")
    print(f"and {work / guarantee_only / 1e6:.1f} million for the maturity guarantee alone")
    results = []
    for name, rows, time, goal in (("numpy", small, plain, 10), ("numba", large, fast, 300)):
        speed = policy_months(rows) * SCENARIOS / time
        ratio, strict = speed * whole / work, speed * guarantee_only / work
        figure = (
            f"{speed / 1e6:.0f} million a second, {ratio:.0f} times lifelib's table, {strict:.0f} times its guarantee"
        )
        results.append(report(f"Policy-scenario-months on {name}", figure, f"{goal} times", ratio >= goal))
    return results


def curves() -> bool:
    shifts = {"base": 0, "mean_reversion": -5, "level_up": 100, "level_down": -100}
    shifts |= {"twist_up_down": -20, "twist_down_up": 20}
    table = [["maturity", *shifts]]
    table += [[years, *(0.025 + shift / 1e4 for shift in shifts.values())] for years in (1, 100)]
    rows = portfolio(300)
    one, six = medians(
        lambda: value(rows, "numba", "by_curve", [row[:2] for row in table]),
        lambda: value(rows, "numba", "by_curve", table),
        rounds=3,
    )
    return report("Six curves against one", f"{six / one:.1f} times the time", "6 at most", six <= 6 * one)


def paths() -> bool:
    import QuantLib as ql

    flat = ql.YieldTermStructureHandle(ql.FlatForward(0, ql.NullCalendar(), 0.025, ql.Actual365Fixed()))
    normals = ql.GaussianRandomSequenceGenerator(ql.UniformRandomSequenceGenerator(1200, ql.UniformRandomGenerator(1)))
    generator = ql.GaussianPathGenerator(ql.HullWhiteProcess(flat, 0.01, 0.005), 100, 1200, normals, False)
    model = HullWhite(LinearCurve.from_quotes(Quotes([30], [0.025], compounding="continuous")), 0.01, 0.005)
    # QuantLib's paths are left in C++: copying them into Python would take several times longer.
    peer, ours = medians(
        lambda: [generator.next() for _ in range(1000)],
        lambda: list(Simulation(model, Sampling(1000, next(_seeds))).generate(1200)),
        rounds=9,
    )
    figure = f"{ours * 1e3:.0f} ms, {peer / ours:.1f} times as fast as QuantLib"
    return report("1,000 x 1,200 Hull-White paths", figure, "10 times", peer >= 10 * ours)


def scale() -> bool:
    """Each size in a process of its own, whose peak memory is then its own."""
    runs = {size: subprocess.check_output([sys.executable, __file__, str(size)]).split() for size in (1000, 10_000)}
    (small, _), (large, peak) = (map(float, run) for run in runs.values())
    figure = f"{large:.1f} s and {peak / 1e6:.0f} MB, {large / small:.1f} times the time of 1,000"
    return report("10,000 policies x 1,024 scenarios", figure, "1 GB, linear", peak < 1e9 and large < 12 * small)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if sys.argv[1:] == ["--avx2"]:
        from xlfuncs.core.guarantee.compiled import routine

        routine._processor = lambda: ("haswell", "")
        sys.exit(not all(engines()))
    if len(sys.argv) == 1:
        sys.exit(not all([scale(), *engines(), curves(), paths()]))
    value(portfolio(2), "numba")
    policies = portfolio(int(sys.argv[1]))
    elapsed = seconds(lambda: value(policies, "numba"))
    print(elapsed, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024))
