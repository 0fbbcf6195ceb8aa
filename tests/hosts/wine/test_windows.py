"""The bundle from zip to removal, then installations by pip, on Windows' Python under Wine.

The xlwings DLL, COM, the registry and the scripts are the real ones, and our VBA is interpreted. The tests are the
steps of one story, in order.
"""

import json
import os
import platform
import shutil
from pathlib import Path

import numpy as np
import pytest
from hosts.wine.machine import PYTHON_SHA256, TOOLS, Machine, python_archive
from support import need, opened, run, workbook

from xlfuncs import GMSBCOST, SMITHWILSON, __version__
from xlfuncs.functions import FUNCTIONS
from xlfuncs.hosts.excel.addin import STOCK_MODULE, Installation, Xlwings, build_addin, build_bundled_addin
from xlfuncs.hosts.live import stamp
from xlfuncs.installer.bundle.libraries import TESTED, read_pins
from xlfuncs.installer.listing import digest, format_listing, read_listing
from xlfuncs.storage.package import Package, zipped
from xlfuncs.templates.kit.samples import CALLS

VENV = "C:\\김계리 & Co\\my venv"
SESSION = f"Z:{Path(__file__).with_name('session.py')}"
PACKAGES = "python/Lib/site-packages"
# Other builds of numpy and scipy round differently, and DNSFIT searches for lambda.
CLOSE = {"rel": 1e-6, "abs": 1e-9}
# Wine takes minutes over the bundle's 5,000 files.
slow = pytest.mark.skipif(os.environ.get("XLFUNCS_WINE") != "all", reason="set XLFUNCS_WINE=all (docs/testing.md)")


@pytest.fixture(scope="module")
def machine(tmp_path_factory):
    need(
        platform.machine() == "x86_64" and all(map(shutil.which, TOOLS)), f"needs x86-64 Linux with {', '.join(TOOLS)}"
    )
    machine = Machine(tmp_path_factory.mktemp("windows"))
    try:
        machine.start()
        yield machine
    finally:
        machine.stop()
        shutil.rmtree(machine.folder)


@pytest.fixture(scope="module")
def unpacked(machine, pytestconfig):
    cache, path = pytestconfig.cache.mkdir("windows"), machine.folder / "bundle.zip"
    result = run("bundle", path, "--python", python_archive(cache), "--python-sha256", PYTHON_SHA256, "--wheels", cache)
    assert result.exit_code == 0, result.output
    folder = machine.drive / "받은 파일 & 자료/xlfuncs (1)"
    shutil.unpack_archive(path, folder)
    return folder


@pytest.fixture(scope="module")
def home(machine, unpacked):
    """Installed for a user whose own Python has left packages where any Python 3.11 would look."""
    own = machine.app_data / "Roaming/Python/Python311/site-packages"
    own.mkdir(parents=True)
    (own / "usercustomize.py").write_text("import os; os._exit(9)")
    status, output = machine.double_click(unpacked / "Install.cmd")
    assert status == 0, output
    assert "ok    Excel: the xlwings DLL starts Python" in output
    shutil.rmtree(own)
    return machine.app_data / "Local/Programs/xlfuncs"


@pytest.fixture
def addin(machine):
    return machine.app_data / "Roaming/Microsoft/Excel/XLSTART/xlfuncs.xlam"


def sit(machine, python, addin, *arguments, **settings):
    status, output = machine.run(python, "-E", SESSION, f"Z:{addin}", *arguments, **settings)
    assert (status, output.splitlines()[-1][0]) == (0, "{"), output
    return json.loads(output.splitlines()[-1])


def python_of(machine, bundle):
    return machine.windows_path(bundle / "python/python.exe")


def with_signature(addin):
    """With the part that Excel adds on signing. `doctor` leaves it to Excel to judge its contents."""
    return zipped(Package(addin).parts | {"xl/vbaProjectSignature.bin": b"stand-in"})


def received_folder(machine):
    """A received workbook's, which offers its own Python, modules and settings."""
    folder = machine.drive / "받은 문서"
    for name in ("xlfuncs/__init__.py", "xlwings.py", "numpy.py", "sitecustomize.py", "python.exe", "xlwings.conf"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("raise SystemExit('shadowed')")
    return {"cwd": folder, "PYTHONPATH": "."}


@pytest.fixture(scope="module")
def seen(machine, home):
    return sit(machine, python_of(machine, home), home / "xlfuncs.xlam", "all", **received_folder(machine))


def test_a_double_click_installs_the_bundles_own_addin_and_a_start_menu(machine, unpacked, home, addin):
    assert addin.read_bytes() == (unpacked / "xlfuncs.xlam").read_bytes()
    assert len(list(machine.app_data.glob("Roaming/Microsoft/Windows/Start Menu/Programs/xlfuncs/*.lnk"))) == 4
    assert not (home / PACKAGES / "xlwings/pro").exists()


def test_python_starts_from_a_korean_path_and_takes_nothing_from_the_workbooks_folder(seen):
    assert (seen["check"], seen["folder_is_unchanged"]) == ("OK", True)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_returns_its_table(seen, name):
    ours, expected = seen["results"][name], FUNCTIONS[name](*CALLS[name])
    if isinstance(expected, list):
        assert ours == [[pytest.approx(x, **CLOSE) if isinstance(x, float) else x for x in row] for row in expected]
    else:
        assert ours == pytest.approx(expected, **CLOSE)


def test_blank_omitted_and_error_arguments(seen):
    expected = [SMITHWILSON([1, 10], [0.02, 0.03], [[2, 30]], 0.04, None, output)[0] for output in (None, "discount")]
    assert np.array(seen["cells"][:2]) == pytest.approx(np.array(expected), **CLOSE)
    assert seen["cells"][2:] == [["#VALUE!", None], ["#NUM!", None]]
    assert "holds the error #SPILL!" in seen["spill"]


def test_70000_rows_cross_com_both_ways(seen):
    assert seen["long"] == [70_000, [pytest.approx(SMITHWILSON(10, 0.03, 70, 0.04), **CLOSE)]]


def test_the_buttons_work_over_com(seen):
    assert seen["recalculate"].startswith("2 of 4 xlfuncs formulas calculated without error.\n\nSheet1!A4: ")
    assert seen["explain"].startswith("Sheet1!A1: OK. SMITHWILSON gives 1 by 2 cells.\n\nrates: no rate at 5 years")


def test_one_process_serves_every_workbook_and_restarts(seen):
    assert seen["servers"] == [1, 1]
    assert seen["after_kill"] == ["OK", pytest.approx(SMITHWILSON(10, 0.03, 50, 0.04), **CLOSE)]


def test_recalc_and_the_compiled_libraries_run(machine, home):
    path = machine.drive / "결산 자료.xlsx"
    path.write_bytes(workbook(lambda _, sheet: sheet.write("A1", "=100*SMITHWILSON(10,0.03,50,0.04)")))
    command = "call", "xlfuncs.cmd", "recalc", machine.windows_path(path)
    status, output = machine.run("cmd", "/c", *command, cwd=home)
    assert status == 0, output
    assert opened(path)["S"]["A1"].value == pytest.approx(100 * SMITHWILSON(10, 0.03, 50, 0.04), **CLOSE)
    code = (
        "import xlfuncs, python_calamine, pyarrow.parquet as files, pyarrow;"
        "from xlfuncs.templates.kit.samples import CALLS;"
        "files.write_table(pyarrow.table({'a': [20]}), 'a.parquet');"
        "scenarios = int(files.read_table('a.parquet').to_pandas().a[0]);"
        "print(xlfuncs.GMSBCOST(*CALLS['GMSBCOST'][:6], 'cost', {'engine': 'numba', 'scenarios': scenarios}))"
    )
    status, output = machine.run(python_of(machine, home), "-W", "ignore", "-c", code)
    assert status == 0, output
    expected = GMSBCOST(*CALLS["GMSBCOST"][:6], "cost", {"engine": "numpy", "scenarios": 20})
    assert float(output) == pytest.approx(expected, **CLOSE)


@slow
def test_an_upgrade_signed_by_it_keeps_the_users_files(machine, unpacked, home, addin, monkeypatch):
    version = unpacked / PACKAGES / "xlfuncs/_version.py"
    version.write_text(version.read_text().replace(__version__, "99.0"))
    hashes = read_listing(unpacked / "files.sha256") | {f"{PACKAGES}/xlfuncs/_version.py": digest(version.read_bytes())}
    del hashes["README.txt"]
    (unpacked / "files.sha256").write_bytes(format_listing(hashes))
    status, output = machine.double_click(unpacked / "Install.cmd")
    assert (status, "another version" in output, (home / "README.txt").exists()) == (2, True, True), output
    monkeypatch.setattr(stamp, "__version__", "99.0")
    (pin,) = (pin for pin in read_pins(TESTED) if pin.name == "xlwings")
    xlwings = Xlwings(str(pin.version), (unpacked / PACKAGES / STOCK_MODULE).read_bytes())
    (unpacked / "xlfuncs.xlam").write_bytes(signed := with_signature(build_bundled_addin(xlwings, {})))
    resources = machine.app_data / "Local/xlfuncs-files"
    for path in (home / "python/나의 것.xlsx", home / "manual/workbooks/gmsb-cost.xlsx", resources / "self-test.xlsx"):
        path.write_bytes(b"my work")
    machine.set_value("HKCU\\Software\\Policies\\Microsoft\\Office\\16.0\\Excel\\Security", "RequireAddinSig", 1)

    status, output = machine.double_click(unpacked / "Install.cmd")
    assert (status, "xlfuncs 99.0 on Python" in output, "and is signed" in output) == (0, True, True), output
    assert (addin.read_bytes(), (home / "README.txt").exists()) == (signed, False)
    assert [path.name for path in home.parent.iterdir()] == ["xlfuncs"]
    for path in (
        "python/나의 것.xlsx",
        "manual/workbooks/gmsb-cost.bak1.xlsx",
        "../../xlfuncs-files/self-test.bak1.xlsx",
    ):
        assert (home / path).read_bytes() == b"my work"


@slow
def test_the_same_addin_starts_a_bundle_in_program_files(machine, unpacked, home, addin):
    shared = home.rename(machine.drive / "Program Files/xlfuncs")
    try:
        assert sit(machine, python_of(machine, shared), addin)["check"] == "OK"
        status, output = machine.double_click(unpacked / "Install.cmd")
        assert (status, "for all users" in output, home.exists()) == (2, True, False), output
    finally:
        shared.rename(home)


@slow
def test_uninstall_leaves_the_users_files_and_nothing_else(machine, home):
    status, output = machine.double_click(home / "Uninstall.cmd")
    assert status == 0, output
    left = {
        path.name: path for path in machine.app_data.rglob("*") if path.is_file() and "xlfuncs" in str(path).lower()
    }
    assert set(left) == {"나의 것.xlsx", "gmsb-cost.bak1.xlsx", "self-test.bak1.xlsx"}
    assert {path.read_bytes() for path in left.values()} == {b"my work"}


@pytest.fixture(scope="module")
def venv(machine, unpacked):
    """From here on the machine has a Python of its own, with the libraries where pip would put them."""
    machine.lay_out_python(unpacked)
    return machine.venv(VENV)


def test_a_venv_installs_an_addin_of_its_own(machine, venv, addin):
    status, output = machine.run(venv, "-m", "xlfuncs", "install")
    assert status == 0, output
    assert sit(machine, venv, addin, **received_folder(machine)) == {"check": "OK", "folder_is_unchanged": True}


def check_with(machine, venv, python):
    path = machine.folder / "other.xlam"
    path.write_bytes(build_addin(Installation(python, VENV, "C:\\", "0.0.1-0"), {}))
    return sit(machine, venv, path)["check"]


def test_conda_starts_without_being_activated_and_a_version_mismatch_says_what_to_run(machine, venv):
    python = machine.conda("C:\\R & D\\envs\\life")
    assert machine.run(python, "-c", "import ctypes")[0] != 0
    assert check_with(machine, venv, python).endswith("run xlfuncs install.")


def test_a_python_that_lacks_xlfuncs_says_what_to_run(machine, venv):
    assert "Run xlfuncs doctor" in check_with(machine, venv, "C:\\Python311\\python.exe")


def test_doctor_reads_the_registry(machine, venv, addin):
    office = "HKCU\\Software\\{}\\Office\\16.0\\".format
    defender = "HKLM\\SOFTWARE\\Policies\\Microsoft\\Windows Defender\\Windows Defender Exploit Guard\\ASR\\Rules"
    policy, cloud, own = office("Policies\\Microsoft"), office("Policies\\Microsoft\\Cloud"), office("Microsoft")
    for key, name, value in [
        (policy + "Excel\\Security", "RequireAddinSig", 1),
        (cloud + "Common\\Security\\Trusted Locations", "Allow User Locations", 0),
        (policy + "Excel\\Security\\Trusted Locations\\Location1", "Path", "%APPDATA%\\Microsoft\\Excel\\XLSTART"),
        (defender, "D4F940AB-401B-4EFC-AADC-AD5F3C50688A", "1"),
        (own + "Excel\\Resiliency\\DisabledItems", "1A2B", "c:\\xlstart\\xlfuncs.xlam".encode("utf-16-le")),
        (own + "Excel\\Options", "OPEN1", '"C:\\old\\xlfuncs.xlam"'),
    ]:
        machine.set_value(key, name, value)
    addin.write_bytes(build_addin(Installation("C:\\old\\python.exe", "C:\\", "C:\\"), {}))
    status, output = machine.run(venv, "-m", "xlfuncs", "doctor")
    assert (status, output.count("FAILS")) == (1, 5), output
    for words in ("requireaddinsig", "child processes", "Disabled Items", "also loads C:\\old", "C:\\old\\python.exe"):
        assert words in output


def test_the_command_uninstall_removes_what_was_installed_and_nothing_else(machine, venv, addin):
    resources = machine.app_data / "Local/xlfuncs-files"
    assert (resources / "docs/add-in.html").is_file()
    (resources / "workbooks/gmsb-cost.xlsx").write_bytes(b"my work")
    for words in ("removed", "was not installed"):
        status, output = machine.run(venv, "-m", "xlfuncs", "uninstall")
        assert (status, words in output) == (0, True), output
    assert list(addin.parent.iterdir()) == []
    assert {path.read_bytes() for path in resources.rglob("*") if path.is_file()} == {b"my work"}
