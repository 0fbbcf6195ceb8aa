"""The extrapolation of shocked curves, against the six K-ICS impact-study curves of December 2019."""

from dataclasses import replace

import numpy as np
import pytest
from support import columns, first_sheet

from xlfuncs.cells.tenors import read_tenor
from xlfuncs.core.curves import Extrapolation, Instruments, Quotes, fit_smith_wilson


def asset_curve(maturities, yields):
    """The supervisor's recipe: full half-year coupons, and simple discounting for bonds that are not at par."""
    times = np.arange(1, 4 * maturities[-1] + 1) / 4
    flows, prices = np.zeros((len(yields), len(times))), np.ones(len(yields))
    for bond, (maturity, rate) in enumerate(zip(maturities, yields, strict=True)):
        flows[bond] = rate / 2 * ((times <= maturity) & ((maturity - times) % 0.5 == 0)) + (times == maturity)
        if maturity % 0.5:
            prices[bond] = (flows[bond] / (1 + rate * times)).sum()
    return fit_smith_wilson(Instruments(times, flows, prices), Extrapolation(yields[-1], 0.1))


def test_six_liability_curves_within_1e_9(reference):
    header, *rows = first_sheet(reference / "korea/ktb_month_end_2007_2022.csv")
    yields = np.array(next(row[1:] for row in rows if row[0] == "201912"), dtype=float)
    assets = asset_curve(np.array([read_tenor(cell) for cell in header[1:]]), yields)
    published = columns(first_sheet(reference / "kics/liability_curves_2019_12.csv"))
    header, *scenarios = first_sheet(reference / "kics/shocks_2019_12.csv")
    tenors, rule = np.array(header[4:], dtype=float), Extrapolation(0.052, convergence=60, criterion="annual")
    market = fit_smith_wilson(Quotes(tenors, assets.spot(tenors)).instruments(), rule)

    assert len(scenarios) == 6
    for name, *cells in scenarios:
        spread, ltfr, alpha, *shock = map(float, cells)
        curve = market.shifted(replace(rule, ufr=ltfr), shock, spread)
        assert curve.alpha == pytest.approx(alpha, abs=5e-8)
        assert curve.spot(np.arange(1, 1201) / 12) == pytest.approx(published[name].astype(float), abs=1e-9)
