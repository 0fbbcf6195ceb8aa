"""GMSBCOST."""

from dataclasses import asdict
from functools import lru_cache

from xlfuncs.cells.call import Call
from xlfuncs.cells.grid import Cell
from xlfuncs.cells.numbers import Number, Whole, read_marked
from xlfuncs.cells.options import Option, choice
from xlfuncs.cells.registry import Argument, worksheet_function
from xlfuncs.cells.results import Rows, table
from xlfuncs.cells.tables import read_curve_table
from xlfuncs.cells.yields import YIELD_OPTIONS
from xlfuncs.core.curves import LinearCurve
from xlfuncs.core.guarantee import HullWhite, Sampling, Valuation, mean_accounts, value_guarantees
from xlfuncs.core.guarantee.sampling import METHODS
from xlfuncs.errors import InputError, located
from xlfuncs.functions import _curve_inputs as inputs
from xlfuncs.functions._policy_inputs import POLICY_OPTIONS, read_basis, read_policies

_TABLE = ("pb_gmsb1", "pb_gmsb2", "standard_error", "pv_claims", "pv_premiums", "monthly_premium")
_MAX_VOLATILITY = 0.05
_SHORT_CURVE_YEARS = 20
_LARGE_ERROR = 0.05

# A sheet asks for the table, the check and the settings of the same valuation.
_value_once = lru_cache(maxsize=4)(value_guarantees)


@worksheet_function(
    "GMSBCOST",
    "Values the guaranteed minimum surrender benefit of new whole life policies on Hull-White scenarios.",
    arguments=(
        Argument(
            "policy",
            "sex, age, face, premium_years, pricing_rate, floor_rate and optionally count: names beside values, "
            "or a header and a row per policy. Options from withdrawal to collection may be columns too.",
        ),
        Argument("mortality", "Annual death rates under the header age, male, female."),
        Argument(
            "experience",
            "Under the header year, lapse, mortality_ae: the annual lapse rate, and actual over table mortality, "
            "by policy year. The last row holds for later years.",
        ),
        Argument("curve", "Two columns: maturity and risk-free rate. Linear between quotes, flat outside them."),
        Argument("mean_reversion", "Hull-White speed of mean reversion, per year."),
        Argument("volatility", "Hull-White volatility of the short rate, in absolute terms, such as 0.5%."),
    ),
    outputs={
        "cost": "PB_GMSB1, the present value of claims over that of premiums: a column with one per policy.",
        "table": "A row per policy: `pb_gmsb1`, `pb_gmsb2` (over premiums less withdrawals), `standard_error` "
        "(of `pb_gmsb1`), `pv_claims` and `pv_premiums` (times `count`), `monthly_premium` (of one policy).",
        "accounts": "For one policy, averages at the end of each `year`: `reserve`, `guaranteed_account`, "
        "`credited_account`, `guaranteed_surrender`, `credited_surrender`.",
    },
    options=(
        *POLICY_OPTIONS,
        Option("scenarios", "Number of scenarios; a power of 2 is best.", Whole(8, 100_000), Sampling.scenarios),
        Option("seed", "Seed of the random numbers.", Whole(0, 2**32 - 1), Sampling.seed),
        choice("sampling", "Scrambled Sobol numbers, or plain random ones as in the paper.", METHODS),
        *inputs.QUOTE_OPTIONS,
        *YIELD_OPTIONS,
    ),
    example='=GMSBCOST(Policy,Mortality,Experience,Curve,0.01,0.5%,"table","withdrawal=constant; lapse=aaa")',
)
def gmsb_cost(call: Call) -> Rows:
    basis = read_basis(call)
    policies, model = read_policies(call, basis), _read_model(call)
    sampling = Sampling(call.options["scenarios"], call.options["seed"], call.options["sampling"])
    if call.output == "accounts":
        if len(policies) > 1:
            raise InputError(f"policy: the output accounts is for one policy, and there are {len(policies)}.")
        return table(asdict(mean_accounts(policies[0], basis, model, sampling)))
    valuations = _value_once(policies, basis, model, sampling)
    _warn_of_sampling(call, valuations)
    if call.output == "cost":
        return [[valuation.pb_gmsb1] for valuation in valuations]
    return table({name: [getattr(valuation, name) for valuation in valuations] for name in _TABLE})


def _read_model(call: Call) -> HullWhite:
    quotes = inputs.quotes_of(call, *read_curve_table(call, "curve"))
    if quotes.maturities[-1] < _SHORT_CURVE_YEARS:
        call.warn(f"curve: ends at {quotes.maturities[-1]:g} years, and its last rate is held for the rest of life.")
    with located("curve"):
        curve = LinearCurve.from_quotes(quotes)
    return HullWhite(curve, call.value("mean_reversion", Number(-0.1, 10)), call.value("volatility", _read_volatility))


def _read_volatility(cell: Cell) -> float:
    volatility = read_marked(cell)[0]
    if not 0 <= volatility <= _MAX_VOLATILITY:
        raise InputError(
            f"{volatility:.4g} is outside 0 to {_MAX_VOLATILITY:.0%}. Enter the absolute (normal) volatility as a "
            "decimal, such as 0.5%, and not a lognormal quote."
        )
    return volatility


def _warn_of_sampling(call: Call, valuations: tuple[Valuation, ...]) -> None:
    # Under 0.01% of premiums, a large relative error is of no consequence.
    if noisy := sum(value.standard_error > max(_LARGE_ERROR * value.pb_gmsb1, 1e-4) for value in valuations):
        call.warn(f"the standard error is over 5% of the cost for {noisy} of the policies. Raise scenarios.")
    if (miss := max(abs(value.curve_error) for value in valuations)) > _LARGE_ERROR:
        call.warn(
            f"the scenarios misprice an annuity on the curve by {miss:.0%}, so the cost and its standard error are "
            "unreliable. Raise scenarios, or check volatility and mean_reversion."
        )
    if any(value.pv_withdrawals >= value.pv_premiums > 0 for value in valuations):
        call.warn("withdrawals are worth more than premiums, so pb_gmsb2 has no meaning.")
