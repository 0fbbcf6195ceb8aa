"""The DNSSHOCK template: the paper's parameters, or a fit to the user's own history."""

import datetime as dt
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from xlfuncs.cells.history import History
from xlfuncs.cells.results import as_value
from xlfuncs.cells.words import listed
from xlfuncs.errors import InputError
from xlfuncs.functions import FUNCTIONS
from xlfuncs.templates import papers
from xlfuncs.templates.checks import Checks, Comparison
from xlfuncs.templates.histories import LoadedHistory, covers, load_history, simulated_history
from xlfuncs.templates.page import Block, Content, Field, Formula, Page, option_fields
from xlfuncs.templates.template import Reader, Template
from xlfuncs.templates.workbook import TARGET_ROWS, TARGETS, Workbook, add_targets

_PAPER_TENORS = tuple(papers.TREASURY_2017)
_PAPER_PERIOD = (dt.date(2010, 1, 1), dt.date(2017, 12, 31))
_PAPER_FIT = f'"instrument=par; frequency=2; ufr=4.5%; from=2010; to=2017; tenors={as_value(_PAPER_TENORS)}"'
_HISTORY_ROWS, _HISTORY_COLUMNS = 10_000, 26
_MODEL_ROWS = 16
# The fit's options on Inputs, with the paper's values and how they are shown.
_FIT: dict[str, tuple[Content, str]] = {
    "instrument": ("par", "general"),
    "frequency": (2, "general"),
    "compounding": ("annual", "general"),
    "lambda": (papers.DECAY, "general"),
    "from": (None, "list"),
    "to": (None, "list"),
    "tenors": (str(as_value(_PAPER_TENORS)), "list"),
    "sample": ("all", "general"),
    "fit_tenors": (None, "list"),
    "fit_alpha": (0.1, "general"),
    "unit": ("auto", "general"),
    "zeros": ("auto", "general"),
}


@dataclass(frozen=True)
class _Start:
    """What differs between the paper's workbook and one made from a user's file."""

    source: str
    history: History
    history_note: str
    curve: dict[float, float]
    curve_note: str
    ltfr: float
    fit: dict[str, tuple[Content, str]]


def _call(output: str, targets: str = "Targets") -> str:
    return f'DNSSHOCK(Model,CurveMaturities,CurveRates,{targets},LongTermRate,"{output}",ShockOptions)'


def build() -> bytes:
    history = simulated_history()
    last = history.dates[-1]
    note = Formula(
        f"=IF(COUNTIF(History,DATE({last.year},{last.month},{last.day}))>0,"
        '"SIMULATED par yields on fictitious dates, to show the layout. Do not use them.","Your own yields.")'
    )
    curve_note = "As built, the curve to shock is that of Korean treasury bonds on 2017-12-29."
    return _build(_Start("paper", history, note, papers.TREASURY_2017, curve_note, papers.LTFR_2017, _FIT))


def load(path: Path, sheet: str | None, options: str | None) -> tuple[bytes, list[str]]:
    loaded = load_history(path, sheet, options)
    history, call = loaded.history, loaded.call
    tenors = _tenors_to_fit(loaded)
    chosen = {name: as_value(call.options[name]) for name in call.given} | {"tenors": as_value(tenors)}
    # The sheet holds decimals, with blanks for missing quotes, whatever the file held.
    chosen["unit"] = "decimal" if np.nanmax(np.abs(history.yields)) >= 0.25 else "auto"
    chosen["zeros"] = "rate" if (history.yields == 0).any() else "auto"
    if chosen.get("instrument") == "zero":
        chosen.setdefault("frequency", 1)
    fit = {name: (chosen.get(name, value), kind) for name, (value, kind) in _FIT.items()}

    columns = np.isin(history.tenors, tenors)
    usable = np.flatnonzero((~np.isnan(history.yields[:, columns])).sum(axis=1) >= 3)
    if not usable.size:
        raise InputError(f"{path}: no date has yields at three tenors or more, and the fit needs that.")
    date, latest = (
        history.dates[usable[-1]],
        zip(tenors, history.yields[usable[-1], columns].tolist(), strict=True),
    )
    curve = {tenor: rate for tenor, rate in latest if not math.isnan(rate)}
    ltfr = call.options["ufr"] if "ufr" in call.given else papers.LTFR_2017
    note, curve_note = f"Yields as decimals, from {loaded.source}.", f"As built, the curve to shock is that of {date}."
    meaning = f"{fit['compounding'][0]} spot rates"
    if fit["instrument"][0] == "par":
        meaning = f"par yields with {fit['frequency'][0]:g} coupons a year"
    understood = [
        f"{len(history.dates):,} dates from {history.dates[0]} to {history.dates[-1]}.",
        f"Tenors in years: {as_value(tuple(history.tenors))}.",
        *(note.removeprefix("history: ").replace("read", "Read", 1).replace("left", "Left", 1) for note in call.notes),
        f"Taken as {meaning}, fitted at {as_value(tenors)}, with an LTFR of {ltfr:.2%}. Change these on Inputs.",
        curve_note,
    ]
    return _build(_Start("history", history, note, curve, curve_note, ltfr, fit)), understood


def _tenors_to_fit(loaded: LoadedHistory) -> tuple[float, ...]:
    """The user's choice; else the paper's eight tenors; else those in the paper's span of 1 to 20 years."""
    tenors = tuple(loaded.history.tenors.tolist())
    if "tenors" in loaded.call.given:
        return tenors
    if set(_PAPER_TENORS) <= set(tenors):
        return _PAPER_TENORS
    inside = tuple(tenor for tenor in tenors if _PAPER_TENORS[0] <= tenor <= _PAPER_TENORS[-1])
    return inside if len(inside) >= 3 else tenors


def _build(start: _Start) -> bytes:
    book = Workbook(
        "DNS rate shocks",
        "Shocks a yield curve in the five scenarios of the dynamic Nelson-Siegel (DNS) model that ICS and K-ICS use.",
        steps=[
            "To fit your own history, clear History from row 4 down and paste yours there, with its tenors and "
            'dates. Or run "xlfuncs new dns-shocks OUT.xlsx --data FILE".',
            "On Inputs, choose the model's source, and enter the curve to shock, the long-term forward rate (LTFR) "
            "and the regime. The curve should be of the date on which the fit ends.",
        ],
        notes=[
            "Shocks add to continuous spot rates up to the last liquid point. Each scenario is then extrapolated by "
            "Smith-Wilson to its own LTFR, with its own alpha.",
            "ics-2017: level and twist include the mean reversion; the LTFR moves +10 bp in every scenario, and a "
            "further 10% of itself, up or down, in the level ones.",
            "k-ics: they exclude it, and the LTFR moves 15 bp in the level scenarios only. These are the rules of "
            "2019-20: check them against those in force.",
            "The shock directions are eigenvectors of N'N. The paper's equation 18 prints NN', which is an option.",
            "The paper does not print today's factors. Those under Paper are fitted to its curve of 2017-12-29.",
        ],
        sources=[f"{papers.TAE} Tables 1-3."],
    )
    watched = _inputs(book.page("Inputs", start.curve_note, [11, 11, 3, 11, 3, 13, 12, 3, 15, 25, 96]), start)
    scenarios = _results(
        book.page(
            "Results",
            "Rates are per year; maturities are in years.",
            [9, 9, 16, 10, 11, 15, 15, 3, 9, 16, 10, 11, 15, 15, 13, 15, 11, 11],
        )
    )
    checks = Checks(book, {"DNSSHOCK": f"={_call('check')}", "DNSFIT": '=DNSFIT(History,"check",FitOptions)'})
    fit = book.page("Fit", Formula('="History: "&History!A2'), [14, 14, 3, 14, 14, 3, 14, 14, 40])
    fit.define(
        "Fitted",
        fit.spill("A4", "Parameters", '=DNSFIT(History,"parameters",FitOptions)', ["text", "decimal"], _MODEL_ROWS),
    )
    fit.spill("D4", "Sample", '=DNSFIT(History,"summary",FitOptions)', ["text", "general"], 3)
    fit.rows("E9", [], ["decimal"], height=2)
    _history(book.page("History", start.history_note, [12, *[9] * (_HISTORY_COLUMNS - 1)]), start.history)

    if start.source == "paper":
        _compare_scenarios(checks, scenarios)
        checks.watch(watched)
    elif _repeats_paper(start):
        _compare_fit(checks, fit)
    return book.to_bytes()


def _inputs(page: Page, start: _Start) -> dict[str, Block]:
    quotes = start.curve.items()
    curve = page.table("A4", "Curve to shock", ["years", "rate"], quotes, ["general", "rate"], "input", TARGET_ROWS)
    page.define("CurveMaturities", curve.rows(1).column(0))
    page.define("CurveRates", curve.rows(1).column(1))
    add_targets(page, "D4")
    model = (
        {"lambda": papers.DECAY} | {name: both[0] for name, both in papers.DNS_PARAMETERS.items()} | papers.STATE_2017
    )
    paper = page.table("F4", "Paper, 2007-2017", ["name", "value"], zip(model), ["text", "decimal"])
    page.rows("G6", zip(model.values()), ["decimal"], "input")
    main = [
        Field(
            "source",
            start.source,
            "general",
            "The paper's parameters, or the fit to History.",
            "Source",
            ("paper", "history"),
        ),
        Field(
            "LTFR",
            start.ltfr,
            "rate",
            "Long-term forward rate of the base curve, annually compounded.",
            "LongTermRate",
        ),
    ]
    shock = option_fields(
        FUNCTIONS["DNSSHOCK"],
        regime=("ics-2017", "general"),
        confidence=(0.995, "percent"),
        horizon=(1, "general"),
        eigenvectors=("orthogonal", "general"),
        **{name: start.fit[name] for name in ("instrument", "frequency", "compounding")},
        llp=(None, "general"),
        spread=(0, "rate"),
        convergence=(60, "general"),
        **{name: start.fit[name] for name in ("unit", "zeros")},
    )
    ufr = Field("ufr", Formula("=LongTermRate"), "rate", "Turns par yields into spot rates.")
    page.define(
        "FitOptions",
        page.fields("I22", "Options of the fit to History", [*option_fields(FUNCTIONS["DNSFIT"], **start.fit), ufr]),
    )
    return {
        "Model and LTFR": page.fields("I4", "Model and LTFR", main),
        "Options of the shocks": page.define("ShockOptions", page.fields("I8", "Options of the shocks", shock)),
        "Curve to shock": curve,
        "Paper": page.define("PaperModel", paper),
    }


def _results(page: Page) -> Block:
    """Lay out the results, and give the table of scenarios."""
    curves = page.spill("A22", "Spot rates", f"={_call('curves')}", ["general", *["rate"] * 6], TARGET_ROWS)
    heading = "Shocks to continuous spot rates, applied up to the last liquid point"
    shocks = page.spill("I22", heading, f"={_call('shocks')}", ["general", *["rate"] * 5], TARGET_ROWS)
    page.define("Curves", curves)
    axes, years = ("Maturity (years)", "Rate (% a year)"), curves.column(0)
    page.lines("A4", "Spot rates by scenario", axes, years, map(curves.column, range(1, 7)))
    title = "Shocks; level and twist are net of mean reversion"
    liquid = shocks.rows(0, 2 + TARGETS.index(20))
    page.lines("I4", title, axes, liquid.column(0), map(liquid.column, range(1, 6)), first_line=1)
    page.define(
        "Model",
        page.spill(
            "P4",
            Formula('="Model in use: "&Source'),
            '=IF(Source="history",Fitted,PaperModel)',
            ["text", "decimal"],
            _MODEL_ROWS,
        ),
    )
    return page.spill("P23", "Extrapolation", f"={_call('extrapolation')}", ["text", "rate", "decimal"], 6)


def _history(page: Page, history: History) -> None:
    months = history.tenors * 12
    labels = [
        f"{round(month)}M" if month % 12 and abs(month - round(month)) < 1e-6 else f"{month / 12:.6g}Y"
        for month in months
    ]
    rows = [
        [date, *(None if math.isnan(value) else round(value, 12) for value in values)]
        for date, values in zip(history.dates, history.yields.tolist(), strict=True)
    ]
    page.rows("A4", [["date", *labels]], ["text", *["general"] * len(labels)], "header")
    page.rows("A5", rows, ["date", *["yield"] * len(labels)], "input")
    page.define(
        "History",
        Block(page.name, 4, 1, max(_HISTORY_ROWS, 2 * len(rows)), max(_HISTORY_COLUMNS, 1 + len(labels))),
    )
    page.run_on(4)


def _compare_scenarios(checks: Checks, scenarios: Block) -> None:
    rows = [
        Comparison(Formula(f"={scenarios.cell(row, 0)}"), ltfr, str(scenarios.cell(row, 1)))
        for row, ltfr in enumerate(papers.SCENARIO_LTFRS, start=1)
    ]
    checks.compare(
        "Table 1, LTFR",
        "scenario",
        rows,
        0.5,
        "The paper draws its shocked curves, and prints no values of them.",
    )
    years = "{" + ";".join(map(str, range(1, 21))) + "}"
    twist = Comparison("sum over 1 to 20 years", 0, f"SUM(INDEX({_call('shocks', years)},0,5))")
    checks.compare("Equation 21, twist", "shock", [twist], 0.01, "A twist leaves the average rate unchanged.")


def _repeats_paper(start: _Start) -> bool:
    """Whether the history allows the paper's 2010-2017 fit."""
    history = start.history
    if start.fit["instrument"][0] != "par" or not set(_PAPER_TENORS) <= set(history.tenors):
        return False
    return covers(history, *_PAPER_PERIOD) and all(start.fit[name] == _FIT[name] for name in ("unit", "zeros"))


def _compare_fit(checks: Checks, page: Page) -> None:
    # In IFERROR, because a history pasted later may not cover those years.
    formula = f'=IFERROR(DNSFIT(History,"parameters",{_PAPER_FIT}),"n/a")'
    fitted = page.spill("G4", "2010-2017, as in the paper", formula, ["text", "decimal"], _MODEL_ROWS)
    rows = [
        Comparison(name, both[1], f'IF(ISNUMBER({fitted.cell(row, 1)}),{fitted.cell(row, 1)},"n/a")')
        for row, (name, both) in enumerate(papers.DNS_PARAMETERS.items(), start=2)
    ]
    remark = (
        "Your history over the paper's years, with the paper's settings. Not judged: the paper used weekly Korean "
        "treasury yields from KOFIA, and other data give other values."
    )
    checks.compare("Table 3, 2010-2017", "parameter", rows, None, remark, kind="decimal", unit="absolute", always=True)


def headline(read: Reader) -> list[str]:
    header, *rows = read("Curves")
    kappas = listed(f"{value:.3f}" for _, value in read("Model")[2:5])
    ten_years = next(row for row in rows if row[0] == 10)
    rates = [f"{name} {rate:.3%}" for name, rate in zip(header[1:], ten_years[1:], strict=True)]
    return [
        f"Mean reversion speeds: {kappas}",
        f"10-year spot rate: {listed(rates[:3])},",
        f"  {listed(rates[3:])}",
    ]


TEMPLATE = Template(build, headline, load)
