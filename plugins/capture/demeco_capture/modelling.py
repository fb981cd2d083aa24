"""What the likelihood models of capture data share: their variables, their ranking and their report."""

from importlib import import_module
from typing import TYPE_CHECKING

from demeco_capture._account import Account
from demeco_capture._blocks import curve_figures, estimate_tables, fit_tables, limits_note
from demeco_capture._details import Candidate, Ranking
from demeco_capture._fit_tests import FitTests, independence, tested_groups
from demeco_capture._gaps import catches_known, require_catches, without_dots

if TYPE_CHECKING:
    from demeco_capture._abundance import Abundance
    from demeco_capture._candidates import Model, select, standard_formulas
    from demeco_capture._classes import Classes
    from demeco_capture._releases import Fates, Releases
    from demeco_capture._study import Study
else:
    # These load the likelihood toolkit, which estimators in closed form do without.
    _HOMES = {
        "Abundance": "_abundance",
        "Classes": "_classes",
        "Fates": "_releases",
        "Model": "_candidates",
        "Releases": "_releases",
        "Study": "_study",
        "select": "_candidates",
        "standard_formulas": "_candidates",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"demeco_capture.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "Abundance",
    "Account",
    "Candidate",
    "Classes",
    "Fates",
    "FitTests",
    "Model",
    "Ranking",
    "Releases",
    "Study",
    "catches_known",
    "curve_figures",
    "estimate_tables",
    "fit_tables",
    "independence",
    "limits_note",
    "require_catches",
    "select",
    "standard_formulas",
    "tested_groups",
    "without_dots",
]
