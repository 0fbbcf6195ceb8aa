"""A dynamic Nelson-Siegel model from cells: fitted to a history, or read from its parameter table."""

from itertools import pairwise

import numpy as np

from xlfuncs.cells.call import Call
from xlfuncs.cells.history import HISTORY_OPTIONS, History, read_history
from xlfuncs.cells.numbers import Number
from xlfuncs.cells.options import Option
from xlfuncs.cells.tables import TITLE_ROWS, read_records
from xlfuncs.cells.tenors import read_tenor_list
from xlfuncs.cells.words import Vocabulary
from xlfuncs.core.arrays import Floats
from xlfuncs.core.curves.compounding import to_continuous
from xlfuncs.core.curves.smith_wilson import par_history_to_spot
from xlfuncs.core.shocks import DnsFit, DnsModel, fit_two_step
from xlfuncs.core.shocks.dns import FACTORS
from xlfuncs.errors import InputError, located
from xlfuncs.functions._curve_inputs import read_alpha, warn_of_idle_frequency

_LOWER = np.tril_indices(3)
_READ_DECAY = Number(0.01, 10)
# The rows of a parameter table, in order.
_PARAMETERS = {
    "lambda": _READ_DECAY,
    **{f"kappa{factor}": Number(-50, 500) for factor in (1, 2, 3)},
    **{f"theta{factor}": Number(-1e6, 1e6) for factor in (1, 2, 3)},
    **{f"sigma{row + 1}{column + 1}": Number(-0.5, 0.5, rate=True) for row, column in zip(*_LOWER, strict=True)},
    **dict.fromkeys(FACTORS, Number(-1, 1, rate=True)),
}
_NAMES = Vocabulary(_PARAMETERS, {f"kappa{factor}": [f"kappa{factor}{factor}"] for factor in (1, 2, 3)})
_PAPER_FIT_TENORS = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 20)
_SHORT_HISTORY_DAYS = 3 * 365
_LONGEST_BREAK_DAYS = 3653
_POOR_FIT = 0.0025

FIT_OPTIONS = (
    Option("lambda", "Nelson-Siegel decay rate, per year.", _READ_DECAY, 0.7308),
    Option(
        "fit_tenors",
        "For par yields, where the factors are fitted. Default: 1 to 10 and 20 years, within the history's tenors.",
        read_tenor_list,
    ),
    Option("fit_alpha", "For par yields, the Smith-Wilson alpha that turns them into spot rates.", read_alpha, 0.1),
    *HISTORY_OPTIONS,
)


def parameters_of(model: DnsModel) -> dict[str, float]:
    values = [model.decay, *model.kappa, *model.theta, *model.sigma[_LOWER], *model.state]
    return dict(zip(_PARAMETERS, map(float, values), strict=True))


def read_parameters(call: Call, argument: str) -> DnsModel:
    with located(argument):
        grid = call.arguments[argument]
        if not any(_NAMES.find(cell) for row in grid[:TITLE_ROWS] for cell in row):
            raise InputError(
                "is neither a yield history (tenors above rows that start with a date) "
                "nor a parameter table as DNSFIT returns it. Include the names or headings in the range."
            )
        record, *others = read_records(grid, _NAMES, _PARAMETERS)
        if others:
            raise InputError("has more than one set of values. Select the names and one set.")
        values = np.array([record.read(name, read) for name, read in _PARAMETERS.items()])
    sigma = np.zeros((3, 3))
    sigma[_LOWER] = values[7:13]
    model = DnsModel(float(values[0]), values[1:4], values[4:7], sigma, values[13:])
    if np.abs(sigma).max() > 0.1:
        call.warn(f"{argument}: a sigma of {np.abs(sigma).max():g} is very large. The table is read in decimals.")
    for index in np.flatnonzero(np.diag(sigma) == 0)[:1]:
        call.warn(f"{argument}: sigma{index + 1}{index + 1} is 0, so the {FACTORS[index]} has no shocks of its own.")
    if ignored := [option.name for option in FIT_OPTIONS if option.name in call.given]:
        call.warn(f"{', '.join(ignored)}: no effect, as {argument} is a parameter table and not a history.")
    call.options["lambda"] = model.decay
    _warn_of_parameters(call, model)
    return model


def fit_history(call: Call, argument: str, ufr: float | None) -> DnsFit:
    history = read_history(call, argument)
    warn_of_idle_frequency(call)
    with located(argument):
        for before, after in pairwise(history.dates):
            if (after - before).days > _LONGEST_BREAK_DAYS:
                raise InputError(f"the dates jump from {before} to {after}. Remove stray rows, or set from or to.")
        tenors, spots = _spot_rates(call, history, ufr)
        fit = fit_two_step(history.days, tenors, spots, call.options["lambda"])
    if dropped := len(history.dates) - len(fit.days):
        call.warn(f"{argument}: {dropped:,} dates have rates at fewer than three tenors, and are left out.")
    if short := int(np.isnan(spots[np.isin(history.days, fit.days), -1]).sum()):
        call.warn(f"{argument}: {short:,} dates have no quote out to {tenors[-1]:g} years, and are fitted without it.")
    if fit.gaps:
        call.warn(f"{argument}: the dates have {fit.gaps:,} breaks. The changes across them are left out.")
    if len(fit.days) * fit.time_step * 365.25 < _SHORT_HISTORY_DAYS:
        call.warn(f"{argument}: under three years of data say little about mean reversion.")
    if fit.rmse > _POOR_FIT:
        call.warn(f"{argument}: the factors miss the spot rates by {fit.rmse * 1e4:.0f} bp. Check tenors and lambda.")
    _warn_of_parameters(call, fit.model)
    return fit


def _spot_rates(call: Call, history: History, ufr: float | None) -> tuple[Floats, Floats]:
    options = call.options
    if options["instrument"] == "zero":
        if "fit_tenors" in call.given:
            raise InputError("fit_tenors is for par yields. Spot rates are fitted where quoted: use tenors.")
        return history.tenors, to_continuous(history.yields, options["compounding"])
    if ufr is None:
        raise InputError('par yields become spot rates by Smith-Wilson, which needs a UFR. Add the option "ufr=...".')
    usual = tuple(tenor for tenor in _PAPER_FIT_TENORS if history.tenors[0] <= tenor <= history.tenors[-1])
    tenors = np.array(call.settle("fit_tenors", usual), dtype=float)
    if len(tenors) < 3 or tenors[-1] > history.tenors[-1]:
        raise InputError(f"set fit_tenors to three tenors or more, up to the longest quote, {history.tenors[-1]:g}.")
    spots = par_history_to_spot(history.tenors, history.yields, options["frequency"], tenors, ufr, options["fit_alpha"])
    # Interpolation would turn one or two quotes into a full curve.
    spots[(~np.isnan(history.yields)).sum(axis=1) < 3] = np.nan
    return tenors, spots


def _warn_of_parameters(call: Call, model: DnsModel) -> None:
    for number, (factor, kappa, theta) in enumerate(zip(FACTORS, model.kappa, model.theta, strict=True), start=1):
        if kappa <= 0:
            call.warn(f"kappa{number} is {kappa:.3g}: the {factor} does not revert, and theta{number} is no mean.")
        elif abs(theta) > 0.25:
            call.warn(f"theta{number} is {theta:.0%}, which is no plausible mean for the {factor}.")
    if model.decay < 0.1:
        call.warn(f"lambda is per year, and {model.decay:g} looks like a rate per month. If so, multiply it by 12.")
