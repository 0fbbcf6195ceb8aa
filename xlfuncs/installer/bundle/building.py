"""Lays out the bundle and packs it. Equal components give an equal file."""

import fnmatch
import tomllib
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path

import xlfuncs
from xlfuncs._version import __version__
from xlfuncs.errors import InputError
from xlfuncs.hosts.excel.addin import FILE_NAME, STOCK_MODULE, USER_FOLDER, Xlwings, build_bundled_addin
from xlfuncs.hosts.live.resources import filled
from xlfuncs.installer.bundle.components import Component, component_table
from xlfuncs.installer.bundle.interpreter import LIBRARY_FOLDER
from xlfuncs.installer.bundle.libraries import unmet
from xlfuncs.installer.bundle.places import LISTING
from xlfuncs.installer.listing import digest, format_listing
from xlfuncs.installer.resources import shipped_resources
from xlfuncs.storage.package import zipped
from xlfuncs.storage.shipped import SHIPPED, shipped_files

_SHIPPED_FOLDERS = ("addin", "docs", "workbooks")


def build_bundle(python: Component, libraries: Sequence[Component]) -> bytes:
    components = [_ourselves(), python, *libraries]
    versions = {library.name: library.version for library in libraries}
    for component in components:
        if wanting := unmet(component.requirements, versions, python.version):
            raise InputError(f"{component.name} needs {', '.join(wanting)}. Add that to the list of libraries.")

    files = {f"python/{path}": data for component in components for path, data in component.files.items()}
    files |= _cpp_runtime(files)
    resources = shipped_resources()
    xlwings = Xlwings(versions["xlwings"], files.get(f"python/{LIBRARY_FOLDER}/{STOCK_MODULE}", b""))
    files[FILE_NAME] = build_bundled_addin(xlwings, resources.templates)
    files |= {f"manual/{path}": data for path, data in resources.files.items()}
    files |= {f"licences/{item.name}/{path}": data for item in components for path, data in item.licence_files.items()}
    files["components.csv"] = component_table(components)
    values = {"version": __version__, "user_folder": USER_FOLDER, "listing": LISTING}
    for name, source in shipped_files("addin/windows", ".cmd", ".txt").items():
        # Command Prompt needs its own line ends, and Notepad a mark before Korean.
        files[name] = filled(source, values).replace("\n", "\r\n").encode("ascii" if ".cmd" in name else "utf-8-sig")
    files = dict(sorted(files.items()))
    files[LISTING] = format_listing({path: digest(data) for path, data in files.items()})
    return zipped(files)


def requirements() -> list[str]:
    """Those of xlfuncs. In a checkout, what pip noted at installation may be out of date."""
    project = SHIPPED / "pyproject.toml"
    if project.is_file():
        return list(tomllib.loads(project.read_text(encoding="utf-8"))["project"]["dependencies"])
    return metadata.requires("xlfuncs") or []


def _ourselves() -> Component:
    """This xlfuncs as its wheel holds it, also if it runs from a checkout."""
    package = Path(xlfuncs.__file__).parent
    paths = {path.relative_to(package).as_posix(): path for path in package.rglob("*")}
    shipped = [SHIPPED / "README.md", *(path for name in _SHIPPED_FOLDERS for path in (SHIPPED / name).rglob("*"))]
    paths |= {f"_shipped/{path.relative_to(SHIPPED).as_posix()}": path for path in shipped}
    files = {
        f"{LIBRARY_FOLDER}/xlfuncs/{name}": path.read_bytes()
        for name, path in sorted(paths.items())
        if path.is_file() and "__pycache__" not in name and not path.name.startswith((".", "~$"))
    }
    sha256 = digest(format_listing({f"python/{path}": digest(data) for path, data in files.items()}))
    source = f"the lines of {LISTING} for python/{LIBRARY_FOLDER}/xlfuncs/"
    return Component("xlfuncs", __version__, "not stated", source, sha256, files, {}, requirements())


def _cpp_runtime(files: dict[str, bytes]) -> dict[str, bytes]:
    """Several libraries need msvcp140.dll, which neither Windows nor Python has. llvmlite has it by a longer name."""
    copies = fnmatch.filter(files, "*/llvmlite.libs/msvcp140-*.dll")
    return {"python/msvcp140.dll": files[copies[0]]} if copies else {}
