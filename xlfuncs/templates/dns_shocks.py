"""The DNSSHOCK template: the paper's parameters, or a fit to the user's own history."""

from pathlib import Path

from xlfuncs.cells.history import History
from xlfuncs.cells.words import listed
from xlfuncs.functions import FUNCTIONS
from xlfuncs.templates import papers
from xlfuncs.templates.checks import Checks, Comparison
from xlfuncs.templates.dns_start import PAPER_FIT, Start, paper_start, user_start
from xlfuncs.templates.histories import history_rows
from xlfuncs.templates.page import READING, Block, Field, Formula, Page, option_fields
from xlfuncs.templates.template import Reader, Template
from xlfuncs.templates.workbook import TARGET_ROWS, TARGETS, Workbook, add_targets

_HISTORY_ROWS, _HISTORY_COLUMNS = 10_000, 26
_MODEL_ROWS = 16
# Formatted as text, so that Excel leaves 2010-03 and 1, 2 as they are typed.
_TEXT_OPTIONS = ("from", "to", "tenors", "fit_tenors", "series")


def _call(output: str, targets: str = "Targets") -> str:
    return f'DNSSHOCK(Model,CurveMaturities,CurveRates,{targets},LongTermRate,"{output}",ShockOptions)'


def build() -> bytes:
    return _build(paper_start())


def load(path: Path, sheet: str | None, options: str | None) -> tuple[bytes, list[str]]:
    start, understood = user_start(path, sheet, options)
    return _build(start), understood


def _build(start: Start) -> bytes:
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
    fit.rows("D9", [], ["text", "decimal"], height=2)
    _history(book.page("History", start.history_note, [12, *[9] * (_HISTORY_COLUMNS - 1)]), start.history)

    if start.source == "paper":
        _compare_scenarios(checks, scenarios)
        checks.watch(watched)
    elif start.repeats_paper:
        _compare_fit(checks, fit)
    return book.to_bytes()


def _inputs(page: Page, start: Start) -> dict[str, Block]:
    fit = {name: (value, "list" if name in _TEXT_OPTIONS else "general") for name, value in start.fit.items()}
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
            "LTFR", start.ltfr, "rate", "Long-term forward rate of the base curve, annually compounded.", "LongTermRate"
        ),
    ]
    shock = option_fields(
        FUNCTIONS["DNSSHOCK"],
        regime=("ics-2017", "general"),
        confidence=(0.995, "percent"),
        horizon=(1, "general"),
        eigenvectors=("orthogonal", "general"),
        **{name: fit[name] for name in ("instrument", "frequency", "compounding")},
        llp=(None, "general"),
        spread=(0, "rate"),
        convergence=(60, "general"),
        **{name: fit[name] for name in READING},
    )
    ufr = Field("ufr", Formula("=LongTermRate"), "rate", "Turns par yields into spot rates.")
    page.define(
        "FitOptions",
        page.fields("I23", "Options of the fit to History", [*option_fields(FUNCTIONS["DNSFIT"], **fit), ufr]),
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
    (_, *labels), *rows = history_rows(history)
    page.rows("A4", [["date", *labels]], ["text", *["general"] * len(labels)], "header")
    page.rows("A5", rows, ["date", *["yield"] * len(labels)], "input")
    page.define(
        "History", Block(page.name, 4, 1, max(_HISTORY_ROWS, 2 * len(rows)), max(_HISTORY_COLUMNS, 1 + len(labels)))
    )
    page.run_on(4)


def _compare_scenarios(checks: Checks, scenarios: Block) -> None:
    rows = [
        Comparison(Formula(f"={scenarios.cell(row, 0)}"), ltfr, str(scenarios.cell(row, 1)))
        for row, ltfr in enumerate(papers.SCENARIO_LTFRS, start=1)
    ]
    checks.compare(
        "Table 1, LTFR", "scenario", rows, 0.5, "The paper draws its shocked curves, and prints no values of them."
    )
    years = "{" + ";".join(map(str, range(1, 21))) + "}"
    twist = Comparison("sum over 1 to 20 years", 0, f"SUM(INDEX({_call('shocks', years)},0,5))")
    checks.compare("Equation 21, twist", "shock", [twist], 0.01, "A twist leaves the average rate unchanged.")


def _compare_fit(checks: Checks, page: Page) -> None:
    # In IFERROR, because a history pasted later may not cover those years.
    formula = f'=IFERROR(DNSFIT(History,"parameters","{PAPER_FIT}"),"n/a")'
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
    return [f"Mean reversion speeds: {kappas}", f"10-year spot rate: {listed(rates[:3])},", f"  {listed(rates[3:])}"]


TEMPLATE = Template(build, headline, load)
