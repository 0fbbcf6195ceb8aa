"""What every worksheet function promises."""

import gc
import importlib
import math
import pkgutil
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xlfuncs
from xlfuncs import XlfuncsError, XlfuncsWarning, functions
from xlfuncs.cells.registry import REGISTRY
from xlfuncs.cells.values.grid import to_grid
from xlfuncs.functions import FUNCTIONS
from xlfuncs.templates.kit.samples import CALLS, MATURITIES, RATES

each_function = pytest.mark.parametrize("name", FUNCTIONS)


def call(name, output=None, options=None):
    *data, _, usual = CALLS[name]
    return getattr(xlfuncs, name)(*data, output, usual if options is None else options)


@pytest.mark.parametrize("is_collecting", [False, True])
def test_calls_leave_a_scripts_collector_and_numpy_as_they_were(is_collecting):
    # numpy 1 keeps a changed buffer size beyond the errstate around each call.
    usual = np.setbufsize(4096)
    (gc.enable if is_collecting else gc.disable)()
    try:
        call("IDIOVOL")
        call("GMSBCOST", options={"engine": "numpy", "scenarios": 32, "seed": 70 + is_collecting})
        with pytest.raises(XlfuncsError, match="needs a header"):
            xlfuncs.IDIOVOL("no dates", "no dates")
        assert (gc.isenabled(), np.getbufsize()) == (is_collecting, 4096)
    finally:
        gc.enable()
        np.setbufsize(usual)


@each_function
def test_every_output_is_plain_cells_and_the_first_is_the_default(name):
    outputs = list(FUNCTIONS[name].outputs)
    assert call(name) == call(name, outputs[0].upper()) == call(name, "")
    for output in outputs:
        rows = FUNCTIONS[name].evaluate([*CALLS[name][:-2], output, CALLS[name][-1]]).rows
        assert {type(cell) for row in rows for cell in row} <= {float, str}
        assert len(set(map(len, rows))) == 1


@each_function
def test_settings_lists_every_option_and_reproduces_the_call(name):
    settings = call(name, "settings")
    assert [row[0] for row in settings] == ["option", *(option.name for option in FUNCTIONS[name].options)]
    assert call(name, None, settings) == call(name)


@each_function
def test_check_gives_the_reason_instead_of_failing(name):
    assert call(name, "check").startswith("OK")
    option = FUNCTIONS[name].options[0].name
    with pytest.raises(XlfuncsError, match=f'Did you mean "{option}"') as failure:
        call(name, None, f"{option}x=1")
    assert call(name, "check", f"{option}x=1") == str(failure.value)


@each_function
def test_an_error_cell_in_any_argument_is_named(name):
    for index, argument in enumerate(FUNCTIONS[name].arguments):
        arguments = [to_grid(value) for value in CALLS[name]]
        arguments[index][-1][-1] = "#DIV/0!"
        with pytest.raises(XlfuncsError, match=rf"^{argument.name}\b.*#DIV/0!"):
            FUNCTIONS[name](*arguments)


ODD_CELLS = st.one_of(
    st.sampled_from(
        [None, "", "-", True, 0, -1, 1, 0.3, 1e-300, 1e300, math.inf, 10**400, "#N/A", "1Y", "5%", "²", "2020-02-30"]
    ),
    st.floats(),
    st.text(max_size=5),
)


@each_function
@settings(max_examples=150)
@given(data=st.data())
def test_no_damaged_input_gives_an_internal_error_or_nan(name, data):
    function, arguments = FUNCTIONS[name], [to_grid(value) for value in CALLS[name]]
    index = data.draw(st.integers(0, len(arguments) - 1))
    grid, damage = arguments[index], data.draw(st.sampled_from(["cell", "cut", "grid", "option"]))
    row, column = data.draw(st.integers(0, len(grid) - 1)), data.draw(st.integers(0, len(grid[0]) - 1))
    if damage == "cell":
        grid[row][column] = data.draw(ODD_CELLS)
    elif damage == "cut":
        arguments[index] = [line[: column + 1] for line in grid[: row + 1]]
    elif damage == "grid":
        arguments[index] = data.draw(st.lists(st.lists(ODD_CELLS, max_size=3), max_size=3))
    else:
        option = data.draw(st.sampled_from([option.name for option in function.options if option.name != "scenarios"]))
        arguments[-1] = [[option, data.draw(ODD_CELLS)]]
    try:
        text = repr(function.evaluate(arguments).rows).replace("'nan'", "")
    except XlfuncsError as error:
        text = "internal error" * ("internal error" in str(error)) + repr(error.__cause__)
    assert "internal error" not in text
    assert not {"nan", "inf", "-inf"} & set(text.replace("[", " ").replace("]", " ").replace(",", " ").split())


def test_python_callers_get_the_warnings():
    with pytest.warns(XlfuncsWarning, match="no effect on spot rates"):
        xlfuncs.SMITHWILSON(MATURITIES, RATES, 1, 0.042, options={"frequency": 2})


def test_start_up_imports_no_topic_and_no_topic_a_heavy_library():
    code = (
        "import sys; from xlfuncs.hosts.excel.udfs import FUNCTIONS; print('xlfuncs.core' in sys.modules); "
        "dict(FUNCTIONS); print(*{'scipy', 'pandas', 'lxml', 'pyopenvba', 'llvmlite'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_each_declared_function_is_in_its_topics_list():
    for module in pkgutil.walk_packages(functions.__path__, "xlfuncs.functions."):
        importlib.import_module(module.name)
    assert {name: function.run.__module__ for name, function in REGISTRY.items()} == functions._MODULES
