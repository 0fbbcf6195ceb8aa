"""The LIQPREM template: AAA and government-guaranteed bonds at the end of 2015."""

from xlfuncs.functions import FUNCTIONS
from xlfuncs.templates import papers
from xlfuncs.templates.checks import Checks, by_maturity
from xlfuncs.templates.page import READING, Block, Field, Page, option_fields
from xlfuncs.templates.template import Reader, Template
from xlfuncs.templates.workbook import TARGET_ROWS, Workbook, add_targets

_RATINGS, _QUOTE_ROWS = 5, 12


def _call(output: str, targets: str = "Targets") -> str:
    return f'LIQPREM(RiskFree,Corporate,Shares,{targets},UltimateRate,"{output}",Options)'


def build() -> bytes:
    book = Workbook(
        "Liquidity premium",
        "Adds the part of corporate spreads that pays for illiquidity to the risk-free curve, for bottom-up "
        "discount rates under IFRS 17.",
        steps=[
            "On Inputs, enter the risk-free and the corporate spot rates. For another rating, head a spare column "
            "with its name; the charts show the first two. For more rows, insert cells inside a coloured block.",
            "Enter each rating's liquidity shares, and the UFR.",
        ],
        notes=[
            "At each quoted maturity, premium = share x (corporate - risk-free). The adjusted and the risk-free "
            "curve are each extrapolated by Smith-Wilson, and beyond the quotes the premium is their difference.",
            "The adjusted curve heads for the UFR from the last corporate quote, and the risk-free curve from its "
            "own last quote. That, and not the market, is why the premium grows after 5 years here.",
            "A column headed Guaranteed has a share of 100%, unless the shares say otherwise.",
            "The paper prints the spreads and shares of AAA bonds only.",
        ],
        sources=[f"{papers.OH_PARK_CHOI} Tables 6 and 7."],
    )
    watched = _inputs(
        book.page("Inputs", "As shipped: Korean spot rates at the end of 2015.", [12, 12, 3, 12, 3, *[13] * 6, 50])
    )
    _results(book.page("Results", "Rates are per year; maturities are in years.", [12, 12, 3, *[12] * 6, 3, *[12] * 6]))

    checks = Checks(book, {"LIQPREM": f"={_call('check')}"})
    premium, adjusted = _call("premium", "{key}"), _call("adjusted", "{key}")
    rounded = "The paper prints its inputs and results to 1 bp."
    rows = by_maturity(papers.AAA_PREMIUMS, f"INDEX({premium},2,2)")
    checks.page.define("ShortPremiums", checks.compare("Table 6, AAA premium", "years", rows, 1, rounded))
    rows = by_maturity(papers.AAA_LONG_PREMIUMS, f"INDEX({premium},2,2)")
    remark = "Each is the difference of two curves, so twice their tolerance."
    checks.page.define("LongPremiums", checks.compare("Text, AAA premium", "years", rows, 2, remark))
    remark = (
        "Not judged: extrapolation magnifies the rounding of the yields. The smith-wilson template starts from the "
        "adjusted rates."
    )
    checks.compare("Table 7, AAA", "years", by_maturity(papers.AAA_CURVE, f"INDEX({adjusted},2,2)"), None, remark)
    remark = "Not judged: the paper's row is about 4 bp away, probably as it used a 7-year rate that it does not print."
    rows = by_maturity(papers.GUARANTEED_CURVE, f"INDEX({adjusted},2,3)")
    checks.compare("Table 7, government-guaranteed bond", "years", rows, None, remark)

    working = book.page("Working", "From spread to premium at each quoted maturity.", [14] * 8).run_on(5)
    kinds = ["text", "general", "rate", "rate", "rate", "percent", "rate", "rate"]
    working.spill("A4", "Steps", f"={_call('steps')}", kinds, _RATINGS * _QUOTE_ROWS)
    checks.watch(watched)
    return book.to_bytes()


def _inputs(page: Page) -> dict[str, Block]:
    ufr = Field("UFR", papers.UFR_2015, "rate", "Ultimate forward rate, annually compounded.", "UltimateRate")
    options = option_fields(
        FUNCTIONS["LIQPREM"],
        alpha=(papers.ALPHA_2015, "general"),
        compounding=("annual", "general"),
        **READING,
    )
    settings = page.fields("F4", "Extrapolation and options", [ufr, *options])
    page.define("Options", settings.rows(1))
    quotes = papers.GOVERNMENT_2015.items()
    riskfree = page.table("A4", "Risk-free", ["years", "spot"], quotes, ["general", "rate"], "input", TARGET_ROWS)
    add_targets(page, "D4")

    def by_rating(row: int, heading: str, kind: str, columns: dict[str, dict[float, float]]) -> Block:
        years = sorted({year for column in columns.values() for year in column})
        rows = [[year, *(column.get(year) for column in columns.values())] for year in years]
        table = page.table(f"F{row}", heading, ["years"], rows, ["general", *[kind] * _RATINGS], "input", _QUOTE_ROWS)
        page.rows(f"G{row + 1}", [list(columns)], ["general"] * _RATINGS, "input")
        return table

    corporate = by_rating(
        12, "Corporate spot rates", "rate", {"AAA": papers.AAA_2015, "Guaranteed": papers.GUARANTEED_2015}
    )
    shares = by_rating(28, "Liquidity shares of the spread", "percent", {"AAA": papers.AAA_SHARES})
    return {
        "Extrapolation and options": settings,
        "Risk-free": page.define("RiskFree", riskfree),
        "Corporate spot rates": page.define("Corporate", corporate),
        "Liquidity shares": page.define("Shares", shares),
    }


def _results(page: Page) -> None:
    kinds = ["general", *["rate"] * _RATINGS]
    riskfree = page.spill("A22", "Risk-free spot rates", f"={_call('riskfree')}", kinds[:2], TARGET_ROWS)
    adjusted = page.spill("D22", "Adjusted spot rates", f"={_call('adjusted')}", kinds, TARGET_ROWS)
    premium = page.spill("K22", "Liquidity premium", f"={_call('premium')}", kinds, TARGET_ROWS)
    axes, years = ("Maturity (years)", "Rate (% a year)"), riskfree.column(0)
    page.lines(
        "A4", "Risk-free and adjusted spot rates", axes, years, [riskfree.column(1), *map(adjusted.column, (1, 2))]
    )
    page.lines("I4", "Liquidity premium", axes, years, map(premium.column, (1, 2)), first_line=1)


def headline(read: Reader) -> list[str]:
    rows = [read("ShortPremiums")[2], *read("LongPremiums")]
    return [
        f"AAA premium at {years:g} years: {ours:.3%} (paper {published:.2%})" for years, published, ours, *_ in rows
    ]


TEMPLATE = Template(build, headline)
