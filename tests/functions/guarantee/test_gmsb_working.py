"""GMSBCOST's monthly step, its two engines, policies in force, fees, and the outputs for a reviewer."""

import math
import subprocess
import sys

import numpy as np
import pytest
from functions.guarantee.paper import gmsb, policies
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from support import columns, run, workbook

from xlfuncs import XlfuncsError, XlfuncsWarning, cli
from xlfuncs.core.guarantee import engines
from xlfuncs.functions import FUNCTIONS
from xlfuncs.templates.kit.samples import CALLS, EXPERIENCE, MORTALITY, POLICY

DEFAULTS = {option.name: option.default for option in FUNCTIONS["GMSBCOST"].options}
# Large enough for both ramps of every rule to be reached.
WILD = {"volatility": 0.012, "scenarios": 70}
IN_FORCE = {"duration": 3.5, "credited_account": 7e6, "guaranteed_account": 9e6, "withdrawn": 5e5}

CHANGES = st.fixed_dictionaries(
    {
        "withdrawal": st.sampled_from(["none", "constant", "moneyness-up", "moneyness", "gap-up", "gap"]),
        "lapse": st.sampled_from(["base", "exponential", "aaa"]),
    },
    optional={
        "sex": st.just("female"),
        "age": st.integers(30, 75),
        "premium_years": st.sampled_from([5, 10]),
        "pricing_rate": st.floats(0.01, 0.05),
        "crediting_ratio": st.sampled_from([0.8, 1.2]),
        "fee": st.floats(0, 0.05),
        "fee_basis": st.just("account"),
        "withdrawal_rate": st.floats(0, 0.01),
        "withdrawal_basis": st.just("credited"),
        "withdrawal_start": st.sampled_from([0, 4.5]),
        "withdrawal_end": st.just(20),
        "minimum_account": st.floats(0, 8),
        "withdrawal_max": st.floats(1, 3),
        "withdrawal_min": st.floats(0, 1),
        "moneyness_low": st.floats(0.7, 1),
        "moneyness_high": st.floats(1, 1.3),
        "moneyness_slope": st.floats(0.5, 9),
        "gap_start": st.floats(0, 0.3),
        "gap_end": st.floats(0.4, 2),
        "paid_up_lapse": st.floats(0, 0.3),
        "exponential_slope": st.floats(0, 20),
        "aaa_trigger": st.floats(0.8, 1.3),
        # An empty account's moneyness is about 1e100 in the step, not infinite, which a slope of 1e-100 would show.
        "aaa_slope": st.just(0.0) | st.floats(1e-9, 9),
        "aaa_max": st.floats(1, 3),
        "aaa_min": st.floats(0, 1),
    },
)


def between(value, low, high):
    return min(max(value, low), high)


def by_the_book(p, rows):
    """The method as the docs and the paper's Tables 4 and 5 state it, one number at a time.

    From the trace it takes only the scenario and the pricing. Gives each month's two accounts and claim.
    """
    accounts = [p.get("credited_account", 0), p.get("guaranteed_account", 0)]
    values, benefits = (
        [rows[0]["credited_surrender"], rows[0]["guaranteed_surrender"]],
        [p["face"] - p.get("withdrawn", 0)] * 2,
    )
    premium, in_force = max(row["premium"] for row in rows), 1.0

    def moneyness():
        return values[1] / values[0] if values[0] else math.inf if values[1] else 1.0

    for row in rows[1:-1]:
        month = int(row["month"]) - 1
        credited_rate = max(p["crediting_ratio"] * row["scenario_rate"], p["floor_rate"])
        rise, fall = p["withdrawal_max"] - 1, (1 - p["withdrawal_min"]) * (not p["withdrawal"].endswith("-up"))
        gap, width = credited_rate / p["pricing_rate"] - 1, p["gap_end"] - p["gap_start"]
        multiple = {
            "none": 0,
            "constant": 1,
            "moneyness": 1
            + between(p["moneyness_slope"] * (p["moneyness_low"] - moneyness()), 0, rise)
            - between(p["moneyness_slope"] * (moneyness() - p["moneyness_high"]), 0, fall),
            "gap": 1
            + rise * between((gap - p["gap_start"]) / width, 0, 1)
            - fall * between((-gap - p["gap_start"]) / width, 0, 1),
        }[p["withdrawal"].removesuffix("-up")] * (p["withdrawal_start"] <= month / 12 < (p["withdrawal_end"] or 999))
        keep = 12 * premium * p["minimum_account"]
        taken = [min(p["withdrawal_rate"] * multiple * values[k], max(accounts[k] - keep, 0)) for k in (0, 1)]
        taken[1] = taken[p["withdrawal_basis"] == "own"]

        table = MORTALITY[1 + p["age"] + month // 12][1 + (p["sex"] == "female")]
        death = 1 - (1 - table) ** (1 / 12)
        for k, rate in enumerate((credited_rate, p["pricing_rate"])):
            benefits[k] -= taken[k]
            balance = accounts[k] + row["premium"] - row["expenses"] - taken[k]
            if k == 0 and balance > 0:
                balance -= min(p["fee"] * (row["premium"] if p["fee_basis"] == "premium" else balance / 12), balance)
            risk = death * max(benefits[k] / (1 + p["pricing_rate"]) ** (1 / 12) - balance, 0) / (1 - death)
            accounts[k] = max(balance - risk, 0) * (1 + rate) ** (1 / 12)
            values[k] = max(accounts[k] - row["surrender_charge"], 0)

        _, yearly, actual = EXPERIENCE[1 + min(month // 12, 11)]
        if p["paid_up_lapse"] is not None and month >= 12 * p["premium_years"]:
            yearly = p["paid_up_lapse"]
        lapse = (1 - (1 - yearly) ** (1 / 12)) * {
            "base": 1,
            "exponential": math.exp(p["exponential_slope"] * (1 / max(moneyness(), 1) - 1)),
            "aaa": between(
                1 - p["aaa_slope"] * (min(moneyness(), 1e300) - p["aaa_trigger"]), p["aaa_min"], p["aaa_max"]
            ),
        }[p["lapse"]]
        yield *accounts, in_force * lapse * max(values[1] - values[0], 0)
        in_force *= (1 - lapse) * (1 - table * actual) ** (1 / 12)


def records(table):
    return [dict(zip(table[0], row, strict=True)) for row in table[1:]]


@given(CHANGES, st.sampled_from([{}, IN_FORCE]), st.integers(0, 70))
def test_the_step_is_the_method_as_written(change, state, scenario):
    policy = POLICY | change | state
    rows = records(gmsb(policy, "trace", scenario=scenario, **WILD))
    expected = np.array(list(by_the_book(DEFAULTS | policy, rows)))
    ours = [[row["credited_account"], row["guaranteed_account"], row["claim"]] for row in rows[1:-1]]
    # To age 95. Later, rounding in the plain recursion grows as the chance of surviving shrinks.
    months = 12 * (95 - policy["age"]) - int(rows[0]["month"])
    assert np.array(ours)[:months] == pytest.approx(expected[:months], rel=1e-9, abs=1e-3)


# Each mix of rules is a projection of its own on numpy, which makes shrinking slow.
@settings(max_examples=4, phases=[Phase.generate])
@given(st.lists(CHANGES, min_size=6, max_size=6))
def test_both_engines_give_the_same_numbers(changes):
    sold = IN_FORCE | {"surrender_ratio": 0.5, "floor_steps": "2% from 5, 0 from 9", "premium_frequency": "quarterly"}
    portfolio = policies(*changes, *(change | sold for change in changes[:3]))
    for output in ("liability_by_policy", "values", "scenarios"):
        plain, compiled = (np.array(gmsb(portfolio, output, engine=name, **WILD)[1:]) for name in ("numpy", "numba"))
        assert compiled == pytest.approx(plain, rel=1e-10, abs=1e-5)


def test_an_account_above_the_benefit_shows_no_risk_premium_at_all():
    trace = columns(gmsb(POLICY | {"duration": 25, "credited_account": 2 * POLICY["face"]}, "trace", scenario=1))
    assert not trace["credited_risk_premium"].any()
    assert trace["guaranteed_risk_premium"][1:-1].all()


def test_a_small_call_does_not_load_the_compiler():
    script = (
        "import sys, xlfuncs; from xlfuncs.templates.kit.samples import CALLS\n"
        "for output in ('fair_fee', 'liability'): xlfuncs.GMSBCOST(*CALLS['GMSBCOST'][:6], output)\n"
        "sys.exit('llvmlite' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_without_numba_auto_takes_numpy_and_numba_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    assert engines.settle_engine("auto", 10**12) == "numpy"
    assert "Install it" in gmsb(POLICY, "check", engine="numba", scenarios=9)


@pytest.mark.parametrize("sampling", ["sobol", "plain"])
def test_standard_errors_match_the_scatter_across_seeds(sampling):
    portfolio = policies({"age": 70, "count": 2}, {"age": 65, "pricing_rate": 0.02, "lapse": "aaa"})
    runs = [dict(gmsb(portfolio, "total", seed=seed, sampling=sampling, scenarios=512)) for seed in range(60)]
    for name, error in (("pb_gmsb1", "standard_error"), ("pv_claims", "pv_claims_error")):
        estimates, errors = (np.array([run[key] for run in runs]) for key in (name, error))
        # A standard deviation of 60 values is good to 9%; allow three times that.
        assert estimates.std(ddof=1) == pytest.approx(np.sqrt((errors**2).mean()), rel=0.28)
        # 95% intervals miss 9 or more times in 60 with a chance of 0.3%.
        assert (np.abs(estimates - estimates.mean()) > 2.4 * errors).sum() < 9


def test_the_weights_leave_the_cost_unbiased():
    weighted, plain = (
        columns(gmsb(POLICY | {"age": 60}, "table", **options))
        for options in ({}, {"scenarios": 16_384, "weighting": "equal"})
    )
    error = np.hypot(weighted["standard_error"], plain["standard_error"])[0]
    assert weighted["pb_gmsb1"][0] == pytest.approx(plain["pb_gmsb1"][0], abs=3.5 * error)


def test_a_policy_in_force_continues_the_new_one():
    flat = {"curve": [[1, 0.015], [30, 0.015]], "volatility": 0, "scenarios": 8}
    policy = POLICY | {"withdrawal": "moneyness", "lapse": "aaa", "withdrawal_basis": "credited", "fee": 0.01}
    rows = records(gmsb(policy, "trace", **flat))
    today, later = rows[67], rows[68:]
    state = {name: today[name] for name in ("credited_account", "guaranteed_account")}
    state |= {"duration": "67M", "withdrawn": sum(row["credited_withdrawal"] for row in rows[:68])}
    ours, scale = dict(gmsb(policy | state, "total", **flat)), later[0]["in_force"] * today["discount"]
    assert ours["pv_claims"] == pytest.approx(sum(row["pv_claim"] for row in later) / scale, rel=1e-9)
    assert ours["pv_premiums"] == pytest.approx(sum(row["pv_premium"] for row in later) / scale, rel=1e-9)
    assert ours["time_value"] == pytest.approx(0, abs=1e-6)


def test_the_reserve_stands_in_for_a_blank_guaranteed_account():
    policy = POLICY | {"duration": 10, "credited_account": 2.5e7}
    accounts = columns(gmsb(policy, "accounts", scenarios=8))
    assert (accounts["year"][0], "reserve stands in" in gmsb(policy, "check")) == (11, True)
    assert accounts["guaranteed_account"][:30] == pytest.approx(accounts["reserve"][:30])


def test_a_paid_up_policy_has_a_value_and_no_ratio():
    portfolio = policies({}, {"duration": 25, "credited_account": 6e7})
    new, paid_up = records(gmsb(portfolio, "table"))
    assert (paid_up["pb_gmsb1"], paid_up["pv_premiums"], paid_up["pv_claims"] > 0) == ("n/a", 0, True)
    total = dict(gmsb(portfolio, "total"))
    assert total["pb_gmsb1"] == pytest.approx((new["pv_claims"] + paid_up["pv_claims"]) / new["pv_premiums"])
    assert "no premiums left" in gmsb(portfolio, "check")
    with pytest.warns(XlfuncsWarning, match=r"policy 2.*fee_basis=account"):
        fees = gmsb(portfolio, "fair_fee", scenarios=64)
    assert fees[1:] == [pytest.approx(gmsb(POLICY, "fair_fee", scenarios=64)[1]), ["n/a", "n/a"]]
    with pytest.raises(XlfuncsError, match=r"policy 1.*fee_basis=account") as failure:
        gmsb(POLICY | {"duration": "239M", "credited_account": 5e7}, "fair_fee", scenarios=16)
    assert failure.value.code == "#NUM!"


def test_the_fair_fee_makes_fees_equal_claims():
    changes = [{}, {"fee_basis": "account", "lapse": "aaa"}, {"floor_rate": 0.025}]
    changes += [{"fee_basis": "account", "duration": 25, "credited_account": 6.4e7}]
    fees = columns(gmsb(policies(*changes), "fair_fee", scenarios=64))["fair_fee"]
    charged = policies(*(change | {"fee": fee} for change, fee in zip(changes, fees, strict=True)))
    values = columns(gmsb(charged, "values", scenarios=64))
    assert values["pv_fees"] == pytest.approx(values["pv_claims"], rel=1e-8, abs=1e-3)
    assert (fees[0] > gmsb(POLICY, scenarios=64), fees[2]) == (True, 0)


def test_the_fair_fees_standard_error_matches_its_scatter():
    runs = np.array([gmsb(POLICY | {"age": 85}, "fair_fee", scenarios=128, seed=seed)[1] for seed in range(80)])
    # Good to 8% from 80 values; allow three times that.
    assert runs[:, 0].std(ddof=1) == pytest.approx(np.sqrt((runs[:, 1] ** 2).mean()), rel=0.24)


def test_the_outputs_for_a_reviewer_tie_to_each_other():
    first, second = {"withdrawal": "gap", "fee": 0.01, "count": 3}, {"age": 60, "crediting_ratio": 0.9} | IN_FORCE
    portfolio = policies(first, second)
    total = dict(gmsb(portfolio, "total", **WILD))
    each, years, paths = (columns(gmsb(portfolio, output, **WILD)) for output in ("values", "cash_flows", "scenarios"))
    for name in ("pv_claims", "pv_premiums", "pv_withdrawals", "pv_fees"):
        assert total[name] == pytest.approx(years[name].sum()) == pytest.approx(paths[name] @ paths["weight"])
    assert each["pv_claims"].sum() == pytest.approx(total["intrinsic_value"] + total["time_value"])
    assert each["intrinsic_value"] == pytest.approx(columns(gmsb(portfolio, "values", volatility=0))["pv_claims"])
    assert (years["in_force"][0], total["count"]) == (pytest.approx(4), 4)

    traces = [columns(gmsb(POLICY | change, "trace", scenario=70, **WILD)) for change in (first, second)]
    assert 3 * traces[0]["pv_claim"].sum() + traces[1]["pv_claim"].sum() == pytest.approx(paths["pv_claims"][-1])
    for trace in traces:
        for account, fee in (("credited", trace["fee"]), ("guaranteed", 0)):
            movement = trace["premium"] - trace["expenses"] - fee + trace[f"{account}_interest"]
            movement -= trace[f"{account}_withdrawal"] + trace[f"{account}_risk_premium"]
            assert np.diff(trace[f"{account}_account"]) == pytest.approx(movement[1:], abs=1e-4)
        assert trace["in_force"][2:] == pytest.approx(
            (trace["in_force"] * (1 - trace["lapse"]) * (1 - trace["death"]))[1:-1]
        )


def test_percentiles_and_cte_of_equally_likely_scenarios():
    options = {"scenarios": 200, "sampling": "plain", "levels": "70%, 0.95"}
    claims = np.sort(columns(gmsb(POLICY, "scenarios", **options))["pv_claims"])
    ours = columns(gmsb(POLICY, "distribution", **options))
    assert ours["percentile"].tolist() == [claims[139], claims[189]]
    assert ours["cte"] == pytest.approx([claims[140:].mean(), claims[190:].mean()])


def test_a_long_run_on_the_command_line_shows_progress(tmp_path, monkeypatch):
    def fill(book, sheet):
        for left, rows in zip((0, 3, 7, 11), CALLS["GMSBCOST"], strict=False):
            for row, cells in enumerate(rows):
                sheet.write_row(row, left, cells)
        sheet.write_formula("P1", "=GMSBCOST(A:B,D:F,H:J,L:M,0.0321,0.005)")

    (tmp_path / "book.xlsx").write_bytes(workbook(fill))
    monkeypatch.setattr(cli, "_PATIENCE_SECONDS", 0)
    result = run("recalc", tmp_path / "book.xlsx")
    assert (result.exit_code, "Valuing guarantees" in result.stderr) == (0, True)
