"""LIQPREM."""

import numpy as np

from xlfuncs.cells.call import Call
from xlfuncs.cells.grid import shown
from xlfuncs.cells.numbers import Number, is_missing
from xlfuncs.cells.options import Option
from xlfuncs.cells.registry import Argument, worksheet_function
from xlfuncs.cells.results import Rows, table
from xlfuncs.cells.tables import read_curve_table, read_maturity_table
from xlfuncs.cells.tenors import SAME_TENOR
from xlfuncs.cells.vectors import Entry, read_points, read_targets, sorted_maturities
from xlfuncs.cells.words import Vocabulary, listed, plain
from xlfuncs.cells.yields import YIELD_OPTIONS
from xlfuncs.core.arrays import Floats
from xlfuncs.core.curves import Extrapolation, Quotes, fit_smith_wilson
from xlfuncs.core.liquidity import LiquidityPremium, liquidity_premium
from xlfuncs.errors import InputError, located
from xlfuncs.functions import _curve_inputs as inputs

_GUARANTEED = Vocabulary(["guaranteed"], {"guaranteed": ["government guaranteed", "정부보증채", "보증채"]})
_read_share = Number(0, 1, rate=True)
_WIDE_SPREAD = 0.1


@worksheet_function(
    "LIQPREM",
    "Finds the liquidity premium in corporate spreads, and the risk-free curve adjusted by it, for each rating.",
    arguments=(
        Argument("riskfree", "Two columns: maturity and risk-free spot rate."),
        Argument("corporate", "Maturity, then a column of spot rates for each rating, under a header."),
        Argument("shares", "The part of each spread that pays for illiquidity: one number, or a table like corporate."),
        inputs.TARGETS,
        inputs.UFR,
    ),
    outputs={
        "premium": "`maturity`, then each rating's adjusted spot rate less the risk-free one.",
        "adjusted": "`maturity`, then each rating's adjusted spot rate.",
        "riskfree": "`maturity`, and the `riskfree` spot rate before any premium.",
        "steps": "The working at the quoted maturities: `rating`, `maturity`, `corporate`, `riskfree`, `spread`, "
        "`share`, `premium`, `adjusted`.",
    },
    options=(
        Option("alpha", "Smith-Wilson alpha of the risk-free and the adjusted curves.", inputs.read_alpha, 0.1),
        inputs.COMPOUNDING,
        *YIELD_OPTIONS,
    ),
    example='=LIQPREM({1,0.016;5,0.019},{"maturity","AAA";1,0.019;5,0.022},60%,{1;5;20},4.2%)',
)
def liquidity(call: Call) -> Rows:
    targets, compounding = read_targets(call).ravel(), call.options["compounding"]
    rule = Extrapolation(call.value("ufr", inputs.read_ufr), call.options["alpha"])
    government = Quotes(*read_curve_table(call, "riskfree"), compounding=compounding)
    inputs.warn_if_far_from_ufr(call, "riskfree", government, rule.ufr)
    with located("riskfree"):
        riskfree = fit_smith_wilson(government.instruments(), rule)
        unadjusted = riskfree.spot(targets, compounding)

    corporate = _read_corporate(call)
    shares = _read_shares(call, corporate)
    results, columns = {}, {"maturity": targets}
    for rating, quotes in corporate.items():
        with located(f"corporate, {rating}"):
            results[rating] = result = liquidity_premium(riskfree, quotes, shares[rating], rule)
            adjusted = call.output == "adjusted"
            columns[rating] = result.adjusted.spot(targets, compounding) if adjusted else result.premium(targets)
        _warn_of_spreads(call, rating, result, government.maturities[-1])
    if call.output == "riskfree":
        return table({"maturity": targets, "riskfree": unadjusted})
    return _steps(results) if call.output == "steps" else table(columns)


def _read_corporate(call: Call) -> dict[str, Quotes]:
    with located("corporate"):
        columns = read_maturity_table(call.arguments["corporate"])
        if "" in columns or "maturity" in columns:
            raise InputError('needs a header row that names each rating, such as "maturity", "AAA".')
        empty = [rating for rating, entries in columns.items() if all(is_missing(entry.value) for entry in entries)]
        if len(empty) == len(columns):
            raise InputError("no rating has any rates. Enter them under the header.")
    if empty:
        call.note(f"corporate: no rates for {listed(empty)}, so left out.")
    return {
        rating: Quotes(
            *read_points(call, "corporate", f"corporate, {rating}", entries), compounding=call.options["compounding"]
        )
        for rating, entries in columns.items()
        if rating not in empty
    }


def _read_shares(call: Call, corporate: dict[str, Quotes]) -> dict[str, Floats | float]:
    grid = call.arguments["shares"]
    one_number = sum(cell is not None for row in grid for cell in row) == 1
    with located("shares"):
        # Not `key`, which would take AA- for AA.
        columns = {} if one_number else {plain(name): cells for name, cells in read_maturity_table(grid).items()}
    shares: dict[str, Floats | float] = {}
    for rating, quotes in corporate.items():
        if plain(rating) in columns:
            with located(f"shares, {rating}"):
                shares[rating] = _shares_at(call, columns[plain(rating)], quotes.maturities)
        elif _GUARANTEED.find(rating):
            call.note(f"shares: {rating} has no credit risk, so its share is 100%.")
            shares[rating] = 1.0
        elif one_number:
            shares[rating] = call.value("shares", _read_share)
        else:
            raise InputError(f"shares: has no column {shown(rating)}. Head its columns like those of corporate.")
    return shares


def _shares_at(call: Call, entries: list[Entry], maturities: Floats) -> Floats:
    times, entries = sorted_maturities(call, entries)
    shares = []
    for maturity in maturities:
        nearest = int(np.abs(times - maturity).argmin())
        if abs(times[nearest] - maturity) > SAME_TENOR or is_missing(entries[nearest].value):
            raise InputError(f"has no share at {maturity:g} years, where corporate has a rate. Add one.")
        with located(entries[nearest].value_place):
            shares.append(_read_share(entries[nearest].value))
    return np.array(shares)


def _warn_of_spreads(call: Call, rating: str, result: LiquidityPremium, last_riskfree: float) -> None:
    maturities, spreads = result.corporate.maturities, _working(result)["spread"]
    if (negative := spreads < -1e-12).any():
        places = listed(f"{maturity:g}" for maturity in maturities[negative])
        call.warn(f"corporate, {rating}: below the risk-free rate at {places} years, so the premium is negative.")
    if spreads.max() > _WIDE_SPREAD:
        call.warn(f"corporate, {rating}: a spread of {spreads.max():.1%} is very wide. Check the units.")
    if maturities[-1] > last_riskfree:
        call.warn(
            f"corporate, {rating}: spreads beyond {last_riskfree:g} years are over an extrapolated riskfree rate."
        )


def _working(result: LiquidityPremium) -> dict[str, Floats]:
    quotes = result.corporate
    riskfree = result.riskfree.spot(quotes.maturities, quotes.compounding)
    return {
        "maturity": quotes.maturities,
        "corporate": quotes.rates,
        "riskfree": riskfree,
        "spread": quotes.rates - riskfree,
        "share": result.shares,
        "premium": result.premium(quotes.maturities),
        "adjusted": result.adjusted.spot(quotes.maturities, quotes.compounding),
    }


def _steps(results: dict[str, LiquidityPremium]) -> Rows:
    blocks = [
        table({"rating": [rating] * len(result.shares), **_working(result)}) for rating, result in results.items()
    ]
    return [blocks[0][0], *(row for block in blocks for row in block[1:])]
