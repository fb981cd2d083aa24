"""The fitting engine: maximum likelihood for models whose parameters follow formulas.

A `Model` declares its parameters and gives its log-likelihood; a `TableModel` does so for independent rows.
The engine finds the maximum, checks every estimate, ranks and averages candidates, and writes the report.

Its parts serve alone too. A parameter lies on a `Grid`, as a `Probability` or as `Shares`. `maximise` fits
any `Likelihood`, and `infer` says what the data can and cannot tell.
"""

from typing import TYPE_CHECKING

from demeco._kernel.lazy import loader as _loader

if TYPE_CHECKING:
    from demeco.toolkit.likelihood._average import average
    from demeco.toolkit.likelihood._checks import checked, spanning
    from demeco.toolkit.likelihood._classes import Classes
    from demeco.toolkit.likelihood._criteria import criteria
    from demeco.toolkit.likelihood._details import Candidate, Ranking
    from demeco.toolkit.likelihood._grid import Grid, Variable
    from demeco.toolkit.likelihood._hidden import HiddenStates, Histories
    from demeco.toolkit.likelihood._inference import Inference, infer
    from demeco.toolkit.likelihood._links import Probability, Shares
    from demeco.toolkit.likelihood._model import Model
    from demeco.toolkit.likelihood._optimum import Likelihood, Optimum, maximise
    from demeco.toolkit.likelihood._parameters import Derived, Parameter
    from demeco.toolkit.likelihood._quantities import Quantities
    from demeco.toolkit.likelihood._report import FitReport
    from demeco.toolkit.likelihood._scored_profile import profile_limits
    from demeco.toolkit.likelihood._scoring import ScoredModel
    from demeco.toolkit.likelihood._selection import Fit, select
    from demeco.toolkit.likelihood._table_model import TableModel
    from demeco.toolkit.likelihood._terms import count_coefficients
else:
    # Names load on first use, so that a model which takes no formulas does not pay for them.
    _HOMES = {
        "_average": "average",
        "_checks": "checked spanning",
        "_classes": "Classes",
        "_criteria": "criteria",
        "_details": "Candidate Ranking",
        "_grid": "Grid Variable",
        "_hidden": "HiddenStates Histories",
        "_inference": "Inference infer",
        "_links": "Probability Shares",
        "_model": "Model",
        "_optimum": "Likelihood Optimum maximise",
        "_parameters": "Derived Parameter",
        "_quantities": "Quantities",
        "_report": "FitReport",
        "_scored_profile": "profile_limits",
        "_scoring": "ScoredModel",
        "_selection": "Fit select",
        "_table_model": "TableModel",
        "_terms": "count_coefficients",
    }
    __getattr__ = _loader(__name__, _HOMES)

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "Candidate",
    "Classes",
    "Derived",
    "Fit",
    "FitReport",
    "Grid",
    "HiddenStates",
    "Histories",
    "Inference",
    "Likelihood",
    "Model",
    "Optimum",
    "Parameter",
    "Probability",
    "Quantities",
    "Ranking",
    "ScoredModel",
    "Shares",
    "TableModel",
    "Variable",
    "average",
    "checked",
    "count_coefficients",
    "criteria",
    "infer",
    "maximise",
    "profile_limits",
    "select",
    "spanning",
]
