"""Estimate the parameters of animal populations.

`analyse` a DataFrame or a file, then print, `compare`, `render` or `save` the result. Most other names are
for plugins.
"""

from typing import TYPE_CHECKING

from demeco._kernel.lazy import loader as _loader
from demeco._kernel.version import __version__ as __version__

if TYPE_CHECKING:
    from demeco._kernel.command import Command
    from demeco._kernel.context import Context
    from demeco._kernel.dataset import Ask, Caution, Dataset, Datum
    from demeco._kernel.declarations import (
        Adapter,
        Estimator,
        Example,
        Format,
        Method,
        Reporter,
        Simulator,
        hookimpl,
    )
    from demeco._kernel.errors import (
        DataError,
        DemecoError,
        EstimationError,
        OptionError,
        OutputError,
        PluginError,
        Problem,
        Remedy,
    )
    from demeco._kernel.estimates import Estimate, EstimateArray
    from demeco._kernel.messages import Catalogue
    from demeco._kernel.options import Option, number_list
    from demeco._kernel.result import Findings, Result, Simulation
    from demeco._pipeline.api import groups, load, load_result, simulate
    from demeco._pipeline.comparison import Comparison, compare
    from demeco._pipeline.installation import Registry
    from demeco._pipeline.outputs import render, save, save_figures
    from demeco._pipeline.plain_table import PlainTable, column
    from demeco._planning import Plan, plan
    from demeco._signatures import analyse
    from demeco.renderers.template import HtmlTemplate
else:
    # Names load on first use, so that `demeco --help` pays only for the declarations.
    _HOMES = {
        "_kernel.command": "Command",
        "_kernel.context": "Context",
        "_kernel.dataset": "Ask Caution Dataset Datum",
        "_kernel.declarations": "Adapter Estimator Example Format Method Reporter Simulator hookimpl",
        "_kernel.errors": (
            "DataError DemecoError EstimationError OptionError OutputError PluginError Problem Remedy"
        ),
        "_kernel.estimates": "Estimate EstimateArray",
        "_kernel.messages": "Catalogue",
        "_kernel.options": "Option number_list",
        "_kernel.result": "Findings Result Simulation",
        "_pipeline.api": "analyse groups load load_result simulate",
        "_pipeline.comparison": "Comparison compare",
        "_pipeline.plain_table": "PlainTable column",
        "_pipeline.installation": "Registry",
        "_pipeline.outputs": "render save save_figures",
        "_planning": "Plan plan",
        "renderers.template": "HtmlTemplate",
    }

    __getattr__ = _loader(__name__, _HOMES)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


__all__ = [
    "Adapter",
    "Ask",
    "Catalogue",
    "Caution",
    "Command",
    "Comparison",
    "Context",
    "DataError",
    "Dataset",
    "Datum",
    "DemecoError",
    "Estimate",
    "EstimateArray",
    "EstimationError",
    "Estimator",
    "Example",
    "Findings",
    "Format",
    "HtmlTemplate",
    "Method",
    "Option",
    "OptionError",
    "OutputError",
    "PlainTable",
    "Plan",
    "PluginError",
    "Problem",
    "Registry",
    "Remedy",
    "Reporter",
    "Result",
    "Simulation",
    "Simulator",
    "analyse",
    "column",
    "compare",
    "groups",
    "hookimpl",
    "load",
    "load_result",
    "number_list",
    "plan",
    "render",
    "save",
    "save_figures",
    "simulate",
]
