"""Builds xlfuncs.xlam for one Python installation, on any system."""

import re
import sys
import tempfile
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from pyopenvba import ExcelFile

from xlfuncs.errors import InputError
from xlfuncs.functions import FUNCTIONS
from xlfuncs.hosts.excel import vba
from xlfuncs.hosts.excel.protocol import ERROR_MARKER, SERVER_MODULE, UDF_MODULE
from xlfuncs.storage.package import Package

FILE_NAME = "xlfuncs.xlam"
_ENTRY_POINT = re.compile(r"Function XLPyDLLActivateAuto Lib (\"[^\"]+\") \((.*)\) As Long")


@dataclass(frozen=True)
class Installation:
    """The interpreter that the add-in starts, and the folder of the xlwings DLLs that start it."""

    python: str
    dll_folder: str

    @classmethod
    def current(cls) -> "Installation":
        dlls = [file for file in metadata.files("xlwings") or () if file.suffix == ".dll"]
        return cls(sys.executable, str(Path(dlls[0].locate()).resolve().parent) if dlls else sys.prefix)

    @property
    def command(self) -> str:
        """No shell is involved. -E and -P keep the environment and the working folder off Python's path."""
        if '"' in self.python or "$(" in self.python:
            raise InputError(f'Python is at {self.python}, and xlwings cannot start it from a path with " or $(.')
        return f'"{self.python}" -E -P -m {SERVER_MODULE} $(CLSID)'


def build_addin(installation: Installation) -> bytes:
    values = {"xlwings_version": metadata.version("xlwings"), "udf_module": UDF_MODULE, "error_marker": ERROR_MARKER}
    modules = vba.read_modules(values)
    _check_entry_point(modules["XlfuncsServer"])
    modules["XlfuncsFunctions"] = vba.wrappers(FUNCTIONS.values())
    modules["XlfuncsPaths"] = "\n".join(
        [
            "Option Explicit\nOption Private Module\n\n' Written by xlfuncs install.\n",
            vba.text_function("ServerCommand", installation.command),
            vba.text_function("DllFolder", installation.dll_folder),
        ]
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, FILE_NAME)
        with ExcelFile.create_new(path) as addin:
            project = addin.vba_project()
            for name, source in modules.items():
                project.add_module(name, source.replace("\n", "\r\n"))
            project.delete_module("Module1")
            addin.save()
        package = Package(path.read_bytes())
    properties = package.xml("docProps/core.xml")
    for author in properties.iter("{*}creator", "{*}lastModifiedBy"):
        author.text = "xlfuncs"
    package.replace("docProps/core.xml", properties)
    return package.to_bytes()


def _check_entry_point(source: str) -> None:
    """A DLL called with the wrong arguments crashes Excel, so compare our declaration with xlwings' own."""

    def declarations(text: str) -> set[tuple[str, tuple[tuple[str, str], ...]]]:
        found = _ENTRY_POINT.findall(text)
        return {(dll, tuple(re.findall(r"(ByRef|ByVal) \w+ As (\w+)", parameters))) for dll, parameters in found}

    stock = Path(str(metadata.distribution("xlwings").locate_file("xlwings/xlwings.bas")))
    if not stock.is_file() or declarations(source) != declarations(stock.read_text(encoding="latin-1")):
        raise InputError(
            f"xlwings {metadata.version('xlwings')} starts Python in a way that this add-in does not know. "
            'Run: pip install "xlwings==0.37.*"'
        )
