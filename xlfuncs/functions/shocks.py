"""DNSFIT and DNSSHOCK."""

import datetime as dt
from dataclasses import replace

import numpy as np

from xlfuncs.cells.call import Call
from xlfuncs.cells.dates import to_serial
from xlfuncs.cells.history_layout import is_history
from xlfuncs.cells.numbers import Number
from xlfuncs.cells.options import Option, choice
from xlfuncs.cells.registry import Argument, worksheet_function
from xlfuncs.cells.results import Rows, pairs, table
from xlfuncs.cells.tenors import read_tenor
from xlfuncs.cells.vectors import read_targets, read_two_vectors
from xlfuncs.cells.yields import YIELD_OPTIONS
from xlfuncs.core.curves import Extrapolation, SmithWilsonCurve, fit_smith_wilson
from xlfuncs.core.shocks import ICS_2017, K_ICS, DnsModel, factor_shocks, shocked_curves
from xlfuncs.core.shocks.dns import FACTORS
from xlfuncs.errors import located
from xlfuncs.functions import _curve_inputs as inputs
from xlfuncs.functions._dns_model import FIT_OPTIONS, fit_history, parameters_of, read_parameters

# Each regime's rules, and how it tests convergence.
_REGIMES = {"ics-2017": (ICS_2017, "intensity"), "k-ics": (K_ICS, "annual")}
_LTFR_MOVES = ("ltfr_shift", "ltfr_level_shift", "ltfr_level_ratio")
_HEADER = ("name", "value")
_STALE_STATE = 0.0025
_LONGEST_USUAL_LLP = 30


@worksheet_function(
    "DNSFIT",
    "Fits the dynamic Nelson-Siegel model to a history of yields, in two steps.",
    arguments=(Argument("history", "Yields by date and tenor, with the tenors and the dates in the range."),),
    outputs={
        "parameters": "Names beside values: `lambda`, `kappa1`..`kappa3`, `theta1`..`theta3`, `sigma11`..`sigma33`, "
        "and the last date's `level`, `slope`, `curvature`.",
        "factors": "Columns `date` (a date serial), `level`, `slope`, `curvature`.",
        "summary": "Names beside values: `first_date`, `last_date`, `dates`, `time_step`, `rmse`.",
    },
    options=(
        *inputs.QUOTE_OPTIONS,
        Option("ufr", "For par yields, the UFR that turns them into spot rates. It has no default.", inputs.read_ufr),
        *FIT_OPTIONS,
        *YIELD_OPTIONS,
    ),
    example='=DNSFIT(History,"parameters","instrument=par; frequency=2; ufr=4.5%")',
)
def dns_fit(call: Call) -> Rows:
    fit = fit_history(call, "history", call.options["ufr"])
    if call.output == "parameters":
        return pairs(_HEADER, parameters_of(fit.model))
    dates = [dt.date.fromordinal(int(day)) for day in fit.days]
    if call.output == "factors":
        serials = [float(to_serial(date)) for date in dates]
        return table({"date": serials, **dict(zip(FACTORS, fit.factors.T, strict=True))})
    summary = {"first_date": dates[0], "last_date": dates[-1], "dates": len(dates)}
    return pairs(_HEADER, summary | {"time_step": fit.time_step, "rmse": fit.rmse})


@worksheet_function(
    "DNSSHOCK",
    "Shocks a curve in five dynamic Nelson-Siegel scenarios, and extrapolates each to its own long-term rate.",
    arguments=(
        Argument("model", "A history of yields by date and tenor, or a parameter table as DNSFIT returns it."),
        inputs.MATURITIES,
        inputs.RATES,
        inputs.TARGETS,
        Argument("ltfr", "Long-term forward rate of the base curve, annually compounded, such as 4.5%."),
    ),
    outputs={
        "curves": "Spot rates in the columns `maturity`, `base`, `mean_reversion`, `level_up`, `level_down`, "
        "`twist_up_down`, `twist_down_up`.",
        "shocks": "The same without `base`: amounts of continuous spot rate, with level and twist net of mean "
        "reversion. Only those up to the LLP enter the curves.",
        "extrapolation": "Columns `scenario`, `ltfr`, `alpha`.",
    },
    options=(
        choice("regime", "Whose rules turn the shocks into curves.", _REGIMES, {"ics-2017": ["ics"]}),
        Option("confidence", "Confidence level of the level and twist shocks.", Number(0.6, 0.99999, rate=True), 0.995),
        Option("horizon", "Years over which the factors move.", Number(0.001, 100), 1.0),
        choice("eigenvectors", "orthogonal takes them from N'N, printed from NN' (eq. 18).", ("orthogonal", "printed")),
        *inputs.QUOTE_OPTIONS,
        inputs.LLP,
        inputs.SPREAD,
        Option("convergence", "Maturity at which each scenario's alpha is solved.", read_tenor, 60.0),
        *inputs.ALPHA_SEARCH_OPTIONS,
        Option("ltfr_shift", "Added to the LTFR in all five scenarios. Default: the regime's.", inputs.read_margin),
        Option(
            "ltfr_level_shift",
            "Further move of the LTFR, up or down, in the level scenarios. Default: the regime's.",
            Number(0, 0.05, rate=True),
        ),
        Option(
            "ltfr_level_ratio",
            "As `ltfr_level_shift`, as a share of the base LTFR. Default: the regime's.",
            Number(0, 0.9, rate=True),
        ),
        *FIT_OPTIONS,
        *YIELD_OPTIONS,
    ),
    example='=DNSSHOCK(Model,CurveMaturities,CurveRates,{1;20;60},4.5%,"curves","instrument=par; frequency=2")',
)
def dns_shock(call: Call) -> Rows:
    options, ltfr, targets = call.options, call.value("ltfr", inputs.read_ufr), read_targets(call).ravel()
    quotes = inputs.liquid_part(call, inputs.quotes_of(call, *read_two_vectors(call, "maturities", "rates")))
    inputs.warn_if_far_from_ufr(call, "rates", quotes, ltfr)
    if "llp" not in call.given and options["llp"] > _LONGEST_USUAL_LLP:
        call.warn(f"llp: not set, so the curve is shocked out to {options['llp']:g} years. The paper stops at 20.")
    from_history = is_history(call.arguments["model"])
    model = fit_history(call, "model", ltfr).model if from_history else read_parameters(call, "model")
    shocks = factor_shocks(model, options["llp"], options["confidence"], options["horizon"], options["eigenvectors"])
    if call.output == "shocks":
        return table({"maturity": targets, **shocks.amounts(targets)})

    defaults, criterion = _REGIMES[options["regime"]]
    regime = replace(defaults, **{name: call.settle(name, getattr(defaults, name)) for name in _LTFR_MOVES})
    rule = Extrapolation(ltfr, None, options["convergence"], options["tolerance"], options["alpha_min"], criterion)
    with located("base"):
        market = fit_smith_wilson(quotes.instruments(), rule)
    _warn_of_stale_state(call, model, market)
    curves = shocked_curves(market, shocks, regime, rule, options["spread"])
    if call.output == "extrapolation":
        return table(
            {
                "scenario": curves,
                "ltfr": [curve.ufr for curve in curves.values()],
                "alpha": [curve.alpha for curve in curves.values()],
            }
        )
    spots = {name: curve.spot(targets, options["compounding"]) for name, curve in curves.items()}
    return table({"maturity": targets, **spots})


def _warn_of_stale_state(call: Call, model: DnsModel, market: SmithWilsonCurve) -> None:
    """Mean reversion starts from the model's factors, which may be of another date than the curve."""
    gap = np.abs(model.spot(market.nodes) - market.spot(market.nodes, "continuous")).mean()
    if gap > _STALE_STATE:
        call.warn(
            f"model: its level, slope and curvature lie {gap * 1e4:.0f} bp from the curve to shock. Unless that "
            "curve includes a spread, the mean reversion is of another date."
        )
