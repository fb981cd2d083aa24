"""Estimate the parameters of animal populations.

`load` a file, `analyse` it, then `render` or `save` the result. The other names are for plugins.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from demeco._core.analysis import analyse, simulate
    from demeco._core.context import Context
    from demeco._core.dataset import Ask, Caution, Dataset, Datum
    from demeco._core.declarations import (
        Adapter,
        Estimator,
        Example,
        Format,
        Method,
        Reporter,
        Simulator,
        hookimpl,
    )
    from demeco._core.errors import (
        DataError,
        DemecoError,
        EstimationError,
        OptionError,
        OutputError,
        PluginError,
        Problem,
    )
    from demeco._core.loading import load, load_result
    from demeco._core.messages import Catalogue
    from demeco._core.options import Option, number_list
    from demeco._core.output import render, save
    from demeco._core.planning import Plan, plan
    from demeco._core.registry import Registry
    from demeco._core.result import Estimate, Findings, Result, Simulation
else:
    # Names load on first use, so that `demeco --help` pays only for the declarations.
    _HOMES = {
        "analysis": "analyse simulate",
        "context": "Context",
        "dataset": "Ask Caution Dataset Datum",
        "declarations": "Adapter Estimator Example Format Method Reporter Simulator hookimpl",
        "errors": "DataError DemecoError EstimationError OptionError OutputError PluginError Problem",
        "loading": "load load_result",
        "messages": "Catalogue",
        "options": "Option number_list",
        "output": "render save",
        "planning": "Plan plan",
        "registry": "Registry",
        "result": "Estimate Findings Result Simulation",
    }

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"demeco._core.{module}"), name)
        raise AttributeError(f"module 'demeco' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


__all__ = [
    "Adapter",
    "Ask",
    "Catalogue",
    "Caution",
    "Context",
    "DataError",
    "Dataset",
    "Datum",
    "DemecoError",
    "Estimate",
    "EstimationError",
    "Estimator",
    "Example",
    "Findings",
    "Format",
    "Method",
    "Option",
    "OptionError",
    "OutputError",
    "Plan",
    "PluginError",
    "Problem",
    "Registry",
    "Reporter",
    "Result",
    "Simulation",
    "Simulator",
    "analyse",
    "hookimpl",
    "load",
    "load_result",
    "number_list",
    "plan",
    "render",
    "save",
    "simulate",
]
