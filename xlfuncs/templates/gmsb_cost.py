"""The GMSBCOST template: the paper's model point, and its Tables 6 and 7."""

from dataclasses import asdict, replace

from xlfuncs.core.guarantee import Behaviour, Loadings, Sampling
from xlfuncs.core.guarantee.behaviour import WITHDRAWALS
from xlfuncs.functions import FUNCTIONS
from xlfuncs.templates import papers
from xlfuncs.templates.checks import Checks, Comparison
from xlfuncs.templates.page import READING, Block, Content, Field, Formula, Page, option_fields
from xlfuncs.templates.template import Reader, Template
from xlfuncs.templates.workbook import Workbook

_MODELS = WITHDRAWALS[:4]
_CASES = [(rate, model) for rate in papers.PB_GMSB1 for model in range(len(_MODELS))]
_RESULT_KINDS = ["rate", "rate", "rate", "amount", "amount", "amount"]
_YEARS, _CHART_YEARS = 120, 40
# Later, rounding errors are magnified by the tiny chance of surviving.
_RESERVE_YEARS = (1, 5, 10, 20, 40)


def _call(output: str, policy: str = "Policy") -> str:
    return f'GMSBCOST({policy},Mortality,Experience,Curve,MeanReversion,Volatility,"{output}",Options)'


def build() -> bytes:
    book = Workbook(
        "GMSB cost",
        "Values the guaranteed minimum surrender benefit (GMSB) of an interest-sensitive whole life policy, as a "
        "share of its premiums.",
        steps=[
            "On Inputs, enter the policy, the risk-free curve, the Hull-White parameters, and lapses and mortality "
            "by policy year. Paste your own table on Mortality.",
            "Choose how policyholders withdraw and lapse. Cases values the same policy at other pricing rates.",
        ],
        notes=[
            "The policy has two accounts. One earns the credited rate and the other the pricing rate. On a lapse, "
            "the guarantee pays any excess of the second's surrender value over the first's.",
            "The paper does not print its curve. This one is the treasury par curve of the same date in Tae et al., "
            "with an assumed yield at 30 years, linear between quotes and flat after.",
            "The paper uses the 8th mortality table; this workbook has the 7th.",
            "For 5-pay policies the cost is 12-13% below the paper's Table 10, for a reason that is not known.",
            "Each account withdraws a share of its own surrender value, which reproduces the paper's tables. Its "
            "equations 2-3 take the same amount from both: that is withdrawal_basis = credited.",
        ],
        sources=[f"{papers.OUH_KIM} Tables 1-7.", f"{papers.TAE} Table 2.", papers.MORTALITY_SOURCE],
    )
    inputs = book.page(
        "Inputs", "As shipped: the paper's model point at the end of 2017.", [10, 10, 13, 3, 22, 15, 100]
    )
    watched = _inputs(inputs)
    results = book.page("Results", "Amounts are in the currency of the face amount.", [22] * 8)
    checks = Checks(book, {"GMSBCOST": f"={_call('check')}", "GMSBCOST, cases": f"={_call('check', 'Cases')}"})
    cases, costs = _cases(
        book.page("Cases", "The policy on Inputs, on the same scenarios.", [19, 8, 6, 13, *[15] * 9, 18]),
        watched["Policy"],
    )
    mortality = book.page("Mortality", f"As shipped: {papers.MORTALITY_SOURCE}", [10, 12, 12, 75]).run_on(5)
    kinds = ["general", "decimal", "decimal"]
    table = mortality.table(
        "A4", "Annual death rates", ["age", "male", "female"], papers.mortality(), kinds, "input", 125
    )
    watched |= {"Cases": replace(cases.column(6), width=2), "Mortality": mortality.define("Mortality", table)}
    _compare(checks, costs, _results(results, cases, costs))
    checks.watch(watched)
    return book.to_bytes()


def _inputs(page: Page) -> dict[str, Block]:
    quotes = papers.GMSB_CURVE.items()
    curve = page.table("A4", "Risk-free curve", ["years", "rate"], quotes, ["general", "rate"], "input", 16)
    years = [(year, *rates) for year, rates in enumerate(zip(papers.LAPSES, papers.MORTALITY_AE, strict=True), start=1)]
    header, kinds = ["year", "lapse", "mortality_ae"], ["general", "percent", "percent"]
    experience = page.table("A23", "Experience by policy year", header, years, kinds, "input", 15)
    policy = [
        Field("sex", "male", "general", "Picks the column of the mortality table.", choices=("male", "female")),
        Field("age", 40, "general", "Years, at issue."),
        Field("face", 100_000_000, "amount", "Face amount, in won."),
        Field("premium_years", 20, "general", "Years of monthly premiums."),
        Field("pricing_rate", 0.025, "percent", "A year. Sets the premium, and the guaranteed account earns it."),
        Field("floor_rate", 0.01, "percent", "A year. The least that the credited account earns."),
    ]
    model = [
        Field("mean reversion", papers.MEAN_REVERSION, "general", "Per year.", "MeanReversion"),
        Field(
            "volatility",
            papers.VOLATILITY,
            "fine rate",
            "Of the short rate, in absolute terms, per year.",
            "Volatility",
        ),
    ]
    options = option_fields(
        FUNCTIONS["GMSBCOST"],
        instrument=("par", "general"),
        frequency=(2, "general"),
        compounding=("annual", "general"),
        withdrawal=("none", "general"),
        withdrawal_rate=(Behaviour.withdrawal_rate, "rate"),
        withdrawal_basis=("own", "general"),
        lapse=("base", "general"),
        crediting_ratio=(1, "percent"),
        **{name: (value, "percent") for name, value in asdict(Loadings()).items()},
        scenarios=(Sampling.scenarios, "amount"),
        seed=(Sampling.seed, "general"),
        sampling=("sobol", "general"),
        **READING,
    )
    return {
        "Policy": page.define("Policy", page.fields("E4", "Policy", policy)),
        "Hull-White model": page.fields("E12", "Hull-White model", model),
        "Options": page.define("Options", page.fields("E16", "Options", options)),
        "Risk-free curve": page.define("Curve", curve),
        "Experience": page.define("Experience", experience),
    }


def _cases(page: Page, policy: Block) -> tuple[Block, Block]:
    """The table of cases and their results, both without their headers."""
    links = [Formula(f"={policy.cell(row, 1)}") for row in (0, 1, 2, 3, 5)]
    header = ["label", "sex", "age", "face", "premium_years", "floor_rate", "pricing_rate", "withdrawal"]
    kinds = ["text", "general", "general", "amount", "general", "percent", "percent", "general"]
    rows: list[list[Content]] = [
        [Formula(f'="pricing rate "&TEXT(G{row},"0.0%")'), *links] for row in range(6, 6 + len(_CASES))
    ]
    cases = page.define("Cases", page.table("A4", "Cases", header, rows, kinds)).rows(1)
    page.rows("G6", [(rate, _MODELS[model]) for rate, model in _CASES], kinds[-2:], "input")
    page.choose(cases.column(7), WITHDRAWALS)
    costs = page.spill("I4", "Results", f"={_call('table', 'Cases')}", _RESULT_KINDS, len(_CASES))
    return cases, costs.rows(1)


def _results(page: Page, cases: Block, costs: Block) -> Block:
    page.define("Cost", page.spill("A4", "Cost of the guarantee", f"={_call('table')}", _RESULT_KINDS, 1))
    page.text(
        "A7", "pb_gmsb1 is claims over premiums, in present value; pb_gmsb2 is over premiums less withdrawals.", "note"
    )
    heading = "Averages over the scenarios, per policy in force"
    accounts = page.spill("A27", heading, f"={_call('accounts')}", ["general", *["amount"] * 5], _YEARS)
    axes, shown = ("Policy year", "Amount (millions)"), accounts.rows(0, 1 + _CHART_YEARS)
    page.lines("A9", "Average surrender values", axes, shown.column(0), map(shown.column, (4, 5)), num_format="#,##0,,")
    starts = range(0, len(_CASES), len(_MODELS))
    series = {cases.cell(start, 0): costs.column(0).rows(start, len(_MODELS)) for start in starts}
    axes = ("Withdrawal model", "PB_GMSB1 (% of premiums)")
    page.bars("E9", "Cost by withdrawal model", axes, cases.column(7).rows(0, len(_MODELS)), series)
    page.sheet.set_portrait()
    return accounts


def _compare(checks: Checks, costs: Block, accounts: Block) -> None:
    remark = (
        "The paper's curve and mortality table are not available, and its 1,000 plain scenarios have a standard "
        "error of about 5% of the cost."
    )
    for name, column, published in (("PB_GMSB1", 0, papers.PB_GMSB1), ("PB_GMSB2", 1, papers.PB_GMSB2)):
        # The paper has no PB_GMSB2 for model 1.
        rows = [
            Comparison(
                f"{rate:.1%}, model {model + 1} ({_MODELS[model]})",
                published[rate][model - column],
                str(costs.cell(row, column)),
            )
            for row, (rate, model) in enumerate(_CASES)
            if model >= column
        ]
        block = checks.compare(
            f"Tables 6 and 7, {name}", "pricing rate, withdrawal", rows, 0.06, remark, unit="relative"
        )
        checks.page.define(f"Published_{name}", block)
    rows = [
        Comparison(year, Formula(f"={accounts.cell(year, 1)}"), str(accounts.cell(year, 2))) for year in _RESERVE_YEARS
    ]
    remark = "Rolled forward from issue, it must equal the value of future outgo less premiums."
    heading = "Guaranteed account with no withdrawals"
    checks.compare(heading, "year", rows, 0.001, remark, kind="amount", unit="absolute", reference="reserve")


def headline(read: Reader) -> list[str]:
    rows = read("Published_PB_GMSB1")
    lines = [
        f"Cost at {case}: {ours:.2%} of premiums (paper {published:.2%})"
        for case, published, ours, *_ in rows[:: len(_MODELS)]
    ]
    largest = max(abs(row[3]) for row in (*rows, *read("Published_PB_GMSB2")))
    return [*lines, f"Largest difference from Tables 6 and 7: {largest:.1%} of the published figure"]


TEMPLATE = Template(build, headline)
