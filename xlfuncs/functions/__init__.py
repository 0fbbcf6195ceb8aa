"""The worksheet functions, a file per topic: read cells, call the core, lay out the result."""

import importlib
import pkgutil
from collections.abc import Mapping

from xlfuncs.cells.registry import REGISTRY, Function

for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_module.name}")

FUNCTIONS: Mapping[str, Function] = dict(sorted(REGISTRY.items()))
