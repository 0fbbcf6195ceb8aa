"""The add-in's VBA: the modules in `addin/excel`, filled in, and a wrapper for each function."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

import xlfuncs
from xlfuncs.cells.registry import Function

_LINE_CHARACTERS = 40


def read_modules(values: Mapping[str, str]) -> dict[str, str]:
    """Each module's source by name, with `{{name}}` replaced by its value."""
    package = Path(xlfuncs.__file__).parent
    # A wheel carries the folder inside the package; a checkout has it alongside.
    folder = package / "_addin" if (package / "_addin").is_dir() else package.parent / "addin"
    return {
        path.stem: re.sub(r"\{\{(\w+)\}\}", lambda match: values[match[1]], path.read_text(encoding="ascii"))
        for path in sorted((folder / "excel").glob("*.bas"))
    }


def wrappers(functions: Iterable[Function]) -> str:
    lines = ["Option Explicit", "", "' Generated from the function registry."]
    for function in functions:
        # All optional to VBA, so that a missing argument gets our message and "check" can give it.
        parameters = ", ".join(f"Optional {argument.name} As Variant" for argument in function.arguments)
        values = ", ".join(f"CellValues({argument.name})" for argument in function.arguments)
        lines += [
            "",
            f"Public Function {function.name}({parameters}) As Variant",
            f'    {function.name} = CallPython("{function.name}", Array({values}))',
            "End Function",
        ]
    return "\n".join(lines) + "\n"


def text_function(name: str, text: str) -> str:
    """A VBA function that returns `text`, in ASCII whatever it holds: a module is stored in one code page."""
    units = memoryview(text.encode("utf-16-le", "surrogatepass")).cast("H")
    lines = [f"Public Function {name}() As String", "    Dim result As String"]
    for start in range(0, len(units), _LINE_CHARACTERS):
        runs = re.findall(r"[ -~]+|.", "".join(map(chr, units[start : start + _LINE_CHARACTERS])), re.DOTALL)
        terms = ('"' + run.replace('"', '""') + '"' if " " <= run[0] <= "~" else f"ChrW({ord(run)})" for run in runs)
        lines.append(f"    result = result & {' & '.join(terms)}")
    return "\n".join([*lines, f"    {name} = result", "End Function", ""])
