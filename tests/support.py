"""Inputs and helpers that several test files use."""

import io
from pathlib import Path

import numpy as np
import openpyxl
import xlsxwriter
from click.testing import CliRunner

from xlfuncs.cells.files import read_sheets
from xlfuncs.cli import main
from xlfuncs.templates import papers
from xlfuncs.templates.histories import simulated_history

ROOT = Path(__file__).parent.parent
BP = 1e-4

MATURITIES = [1, 2, 3, 5, 7, 10, 15, 20]
RATES = [0.027, 0.0275, 0.028, 0.029, 0.0298, 0.0305, 0.031, 0.0308]

# Tae et al. (2019), Table 3 for 2007-2017, with the factors of 2017-12-29.
MODEL = {"lambda": 0.7308} | {name: both[0] for name, both in papers.DNS_PARAMETERS.items()}
MODEL |= {"level": 0.0259, "slope": -0.0114, "curvature": 0.0020}
_simulated = simulated_history()
HISTORY = [
    ["date", *_simulated.tenors.tolist()],
    *(
        [date.replace(year=date.year - 100, day=28), *row]
        for date, row in zip(_simulated.dates, _simulated.yields.tolist(), strict=True)
    ),
]

# Ouh and Kim (2018), Tables 1 to 3.
POLICY = {"sex": "male", "age": 40, "face": 1e8, "premium_years": 20, "pricing_rate": 0.025, "floor_rate": 0.01}
MORTALITY = [["age", "male", "female"], *papers.mortality()]
EXPERIENCE = [
    ["year", "lapse", "mortality_ae"],
    *map(list, zip(range(1, 13), papers.LAPSES, papers.MORTALITY_AE, strict=True)),
]
CURVE = [list(point) for point in papers.GMSB_CURVE.items()]

RISKFREE = [list(point) for point in papers.GOVERNMENT_2015.items()]
CORPORATE = [["maturity", "AAA"], *map(list, papers.AAA_2015.items())]
SHARES = [["maturity", "AAA"], *map(list, papers.AAA_SHARES.items())]


def column(values):
    return [[value] for value in values]


def pairs(mapping):
    return [list(pair) for pair in mapping.items()]


# A quick, valid call of each function, as a host would pass it.
CALLS = {
    "SMITHWILSON": [column(MATURITIES), column(RATES), column([0.5, 30, 60]), 0.042, None, None, None],
    "DNSFIT": [HISTORY, None, "instrument=par; frequency=2; ufr=4.5%"],
    "DNSSHOCK": [pairs(MODEL), column(MATURITIES), column(RATES), column([1, 30]), 0.045, None, None],
    "LIQPREM": [RISKFREE, CORPORATE, SHARES, column([1, 30]), 0.04141, None, None],
    "GMSBCOST": [pairs(POLICY | {"age": 85}), MORTALITY, EXPERIENCE, CURVE, 0.01, 0.005, None, "scenarios=16"],
}


def columns(table):
    """A result table as arrays by heading."""
    return {name: np.array(values) for name, *values in zip(*table, strict=True)}


def first_sheet(path):
    return next(iter(read_sheets(path).values()))


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def workbook(fill):
    """The bytes of a workbook that `fill(book, sheet)` has written. Its first sheet is S."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        fill(book, book.add_worksheet("S"))
    return buffer.getvalue()


def opened(source, values=True):
    """A workbook as openpyxl reads it, which shares no code with ours."""
    return openpyxl.load_workbook(io.BytesIO(source) if isinstance(source, bytes) else source, data_only=values)


def named(book, name):
    """The rows of a named range, without the blank ones."""
    ((sheet, address),) = book.defined_names[name].destinations
    rows = [[cell.value for cell in row] for row in book[sheet][address]]
    return [row for row in rows if any(value is not None for value in row)]
