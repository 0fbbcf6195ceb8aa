"""The compiled engine against numpy: under every set of rules, at a tile's edges, and for other processors."""

import platform
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import islice, product

import numpy as np
import pytest
from llvmlite import binding

from xlfuncs.core.guarantee import Basis, Behaviour, Policy, engines, projection
from xlfuncs.core.guarantee.compiled import engine_for, kernel, routine
from xlfuncs.core.guarantee.compiled.lanes import LANES
from xlfuncs.core.guarantee.contract import Contract
from xlfuncs.core.guarantee.policy_arrays import Block, rules_of
from xlfuncs.core.guarantee.projection import Crediting, Market
from xlfuncs.core.guarantee.state import Due
from xlfuncs.core.guarantee.step import stages

DEATHS = tuple(np.minimum(0.0005 * 1.09 ** np.arange(91), 0.9).tolist())
BASIS = Basis(first_age=20, male=DEATHS, female=DEATHS[:-3], lapse=(0.1, 0.05), mortality_ae=(0.8,))
# Lives of about ten years, which still pay premiums, bear a charge, and are paid up.
SHORT = replace(BASIS, male=DEATHS[:32], female=DEATHS[:30])
POLICY = Policy(sex="male", age=40, face=1e8, premium_years=5, pricing_rate=0.03, floor_rate=0.005)
DYNAMIC = replace(POLICY, behaviour=Behaviour(withdrawal="moneyness", lapse="exponential", withdrawal_rate=0.01))
AS_OFFERED = Crediting(1, 0)
on_x86 = pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="it compiles for x86-64")


def random_rates(months, paths):
    return 0.03 + np.random.default_rng(paths).normal(0, 0.005, (months, paths)).cumsum(axis=0)


def compiled(block, whole, rates):
    with ThreadPoolExecutor(1) as pool:
        return engine_for(rates[:, :-1], rates[:, -1], AS_OFFERED, pool)(block, whole)()


def assert_agree(policy, whole, paths):
    block = Block.of([policy, replace(policy, sex="female", face=3e7, pricing_rate=0.04)], SHORT)
    rates = random_rates(block.due.shape[2] + 5, paths)
    expected = projection.present_values(block, whole, Market.of(rates, AS_OFFERED))
    assert expected[0].any()
    np.testing.assert_allclose(compiled(block, whole, rates), expected, rtol=1e-11, atol=1e-14 * policy.face)


@pytest.mark.parametrize("lapse", ["base", "exponential", "aaa"])
@pytest.mark.parametrize("withdrawal", ["none", "constant", "moneyness", "gap"])
def test_every_set_of_rules_gives_numpys_values_on_each_path(withdrawal, lapse):
    for basis, fee, ratio, whole in product(("own", "credited"), (0.0, 0.02), (1.0, 0.6), (False, True)):
        behaviour = Behaviour(withdrawal=withdrawal, withdrawal_basis=basis, lapse=lapse, withdrawal_rate=0.01)
        assert_agree(replace(POLICY, behaviour=behaviour, fee=fee, contract=Contract(surrender_ratio=ratio)), whole, 19)


@pytest.mark.parametrize("paths", [1, 7, 8, 9, LANES - 1, LANES, LANES + 1, 2 * LANES + 8])
def test_any_number_of_paths_fills_the_tiles(paths):
    assert_agree(replace(DYNAMIC, pricing_rate=0.08), True, paths)


@pytest.mark.parametrize("whole", [False, True])
def test_leaving_accounts_that_have_run_dry_loses_nothing(whole):
    # The second is empty now, and again before each of its yearly premiums.
    emptied = {"duration": 1.5, "credited_account": 0.0, "guaranteed_account": 0.0, "premium_years": 30}
    emptied |= {"premium": 4e5, "contract": Contract(premium_frequency="annual")}
    block = Block.of([DYNAMIC, replace(DYNAMIC, **emptied)], BASIS)
    rates = 0.03 + (random_rates(block.due.shape[2], 3 * LANES) - 0.03) / 2
    market = Market.of(rates, AS_OFFERED)
    *_, (_, late, _) = islice(projection.project(block, market), 720)
    assert 0 < np.count_nonzero(late.credited[0] + late.guaranteed[0]) < LANES
    expected = projection.present_values(block, whole, market)
    np.testing.assert_allclose(compiled(block, whole, rates), expected, rtol=1e-11, atol=1e-14 * POLICY.face)


@pytest.mark.parametrize("withdrawal", ["none", "constant"])
def test_accounts_that_earn_the_same_cost_exactly_nothing(withdrawal):
    block = Block.of([replace(POLICY, floor_rate=0.03, behaviour=Behaviour(withdrawal=withdrawal))], BASIS)
    claims, premiums, *_ = compiled(block, False, np.full((block.due.shape[2], 3), 0.01))
    assert not claims.any()
    assert premiums.all()


def test_an_account_stays_on_the_reserve_to_the_last_age_as_on_numpy():
    # With nobody dying or lapsing, the last month's benefit shows any drift in the account in full.
    basis = replace(BASIS, lapse=(0.0,), mortality_ae=(0.0,))
    block = Block.of([replace(POLICY, floor_rate=0.03)], basis)
    block.due[0, Due._fields.index("lapse"), -2] = 1.0
    rates = np.full((block.due.shape[2], 3), 0.01)
    expected = projection.present_values(block, True, Market.of(rates, AS_OFFERED))
    np.testing.assert_allclose(compiled(block, True, rates), expected, rtol=1e-13)


@on_x86
def test_a_processor_with_no_wide_or_fused_instructions_agrees(monkeypatch, request):
    monkeypatch.setattr(routine, "_processor", lambda: ("", ""))
    kernel._compiled.cache_clear()
    request.addfinalizer(kernel._compiled.cache_clear)
    assert_agree(DYNAMIC, True, 19)


@on_x86
@pytest.mark.parametrize("processor", ["x86-64", "haswell", "skylake-avx512"])
def test_the_longer_kernel_calls_nothing_on_windows(processor):
    """A call, such as the one that Windows makes for a large stack frame, would need a library to be found."""
    machine = binding.Target.from_triple("x86_64-pc-windows-msvc").create_target_machine(processor, jit=True)
    written = kernel.written(list(stages(rules_of(DYNAMIC), True)))
    assembly = machine.emit_assembly(binding.parse_assembly(written.text()))
    assert "maxpd" in assembly
    assert not re.search(r"\bcallq?\b", assembly)


def test_arrays_that_do_not_fit_never_reach_the_machine_code():
    block = Block.of([POLICY], SHORT)
    rates = random_rates(block.due.shape[2], 8)
    with pytest.raises(ValueError, match="beyond the scenarios"):
        compiled(block, False, rates[:-1])
    with pytest.raises(ValueError, match="does not fit"):
        compiled(replace(block, terms=block.terms[:, 1:]), False, rates)
    with pytest.raises(TypeError, match="contiguous"):
        compiled(replace(block, due=block.due[..., ::2]), False, rates)


def test_where_new_machine_code_is_forbidden_auto_takes_numpy(monkeypatch):
    def forbidden():
        raise OSError("cannot allocate executable memory")

    monkeypatch.setattr(binding, "check_jit_execution", forbidden)
    for name in [name for name in sys.modules if name.startswith("xlfuncs.core.guarantee.compiled")]:
        monkeypatch.delitem(sys.modules, name)
    assert engines.settle_engine("auto", 10**12) == "numpy"
