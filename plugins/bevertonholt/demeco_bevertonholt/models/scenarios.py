"""What is asked of a stock: the F and first captures to try, and the numbers that each gives."""

import math
from collections.abc import Sequence

import numpy as np
from attrs import frozen
from numpy.typing import ArrayLike

from demeco import Catalogue, EstimationError, OptionError
from demeco_bevertonholt.models import reference
from demeco_bevertonholt.models.integrals import Maturity, Selection, Spawners, cohort_of
from demeco_bevertonholt.models.laws import Array, Laws

_ = Catalogue("demeco_bevertonholt")

MAX_GRID = 250_000
MOST_F, MOST_E = 10_000, 0.9999
ROUNDING = 1e-9  # years
_MAX_FIRST_CAPTURES = 2000
_TYPED_DECIMALS = 4
_USUAL_STEP = 1.6  # in F, times the fished life: about a third of M, so that twelve steps reach four times M


def round_step(rough: float) -> float:
    """The nearest of 1, 2, 2.5 and 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(rough))
    return min((each * power for each in (1, 2, 2.5, 5, 10)), key=lambda step: abs(math.log(step / rough)))


def _steps(start: float, step: float, count: int) -> list[float]:
    return [float(f"{start + at * step:.10g}") for at in range(count)]


def _first_age(tr: float, step: float) -> float:
    """That of recruitment. One that was worked out from a length is rounded up, to a tenth of a step."""
    if round(tr, _TYPED_DECIMALS) == tr:
        return tr
    return math.ceil(10 * tr / step) * step / 10


def check_first_capture(age: float, laws: Laws) -> None:
    if age < laws.tr - ROUNDING:
        raise EstimationError(
            _(
                "First capture at age {tc:.4g} comes before recruitment at {tr}. Give a later one, or lower "
                "tr.",
                tc=age,
                tr=laws.tr,
            )
        )
    if age >= laws.last:
        raise EstimationError(
            _(
                "First capture at age {tc:.4g} leaves nothing to catch: the oldest age is {tm:.4g}. Give an "
                "earlier one.",
                tc=age,
                tm=laws.last,
            )
        )


@frozen
class Scenarios:
    """`fishing` holds F, or E if `relative`. `first` holds ages, lengths or Lc / Linf, as `axis` says."""

    fishing: Sequence[float]
    first: Sequence[float]
    axis: str
    logistic: float | None = None
    current: tuple[float, float] | None = None

    @property
    def relative(self) -> bool:
        return self.axis == "Lc_Linf"

    @property
    def fishery(self) -> tuple[float, float] | None:
        """The current F and tc, where both are known: `current` holds NaN for an F that is not."""
        return self.current if self.current and not math.isnan(self.current[0]) else None

    @classmethod
    def for_stock(
        cls,
        laws: Laws,
        fishing: Sequence[float] | None,
        first: Sequence[float] | None,
        axis: str,
        logistic: float | None,
        current: tuple[float, float] | None,
    ) -> "Scenarios":
        if axis == "Lc_Linf":
            fishing = fishing or _steps(0, 0.1, 10)
            first = first or _steps(0.3, 0.1, 5)
        life = laws.horizon - laws.first
        fishing = fishing or _steps(0, round_step(_USUAL_STEP / life), 13)
        if not first:
            step = round_step(life / 10)
            ages = _steps(_first_age(laws.tr, step), step, 5)
            first = sorted({*ages, current[1]}) if current else ages
        if len(fishing) * len(first) > MAX_GRID or len(first) > _MAX_FIRST_CAPTURES:
            raise EstimationError(
                _(
                    "The grid is {n} by {k}. The limits are {points} points and {limit} first captures: "
                    "take larger steps.",
                    n=len(fishing),
                    k=len(first),
                    points=MAX_GRID,
                    limit=_MAX_FIRST_CAPTURES,
                )
            )
        if min(fishing) < 0 or max(fishing) > (MOST_E if axis == "Lc_Linf" else MOST_F):
            raise OptionError(_("F must lie from 0 to 10,000, and E from 0 to just under 1."))
        scenarios = cls(list(dict.fromkeys(fishing)), list(dict.fromkeys(first)), axis, logistic, current)
        scenarios._check(laws)
        return scenarios

    def _check(self, laws: Laws) -> None:
        by_length = self.axis != "tc"
        if by_length and (min(self.first) <= 0 or max(self.first) >= (laws.Linf or 0)):
            raise EstimationError(
                _("A length at first capture must lie between 0 and Linf, which the sheet must give.")
            )
        for age in self.ages(laws):
            check_first_capture(age, laws)
        if self.current:
            check_first_capture(self.current[1], laws)

    def ages(self, laws: Laws) -> Array:
        first = np.array(self.first, float)
        return first if self.axis == "tc" else laws.age(first / (laws.Linf or 1))

    def selection(self, laws: Laws) -> Selection | None:
        if self.logistic is None:
            return None
        if self.axis == "tc":
            return Selection(self.logistic)
        return Selection(self.logistic / (laws.Linf or 1), by_length=True)

    def rates(self, laws: Laws) -> Array:
        fishing = np.array(self.fishing, float)
        return laws.M * fishing / (1 - fishing) if self.relative else fishing

    def evaluate(self, laws: Laws, maturity: Maturity | None = None) -> dict[str, Array]:
        """Every result, by parameter. `index` labels their values."""
        F, selection = self.rates(laws), self.selection(laws)
        cohort = cohort_of(laws, np.maximum(self.ages(laws), laws.tr), selection)
        biomass = cohort.surface(F, cohort.biomass)
        points = reference.fishing_points(laws, cohort)
        best = reference.best_tc(laws, F, selection)
        spawning = self._spawning(laws, maturity) if maturity else {}
        if self.relative:
            return {
                "relative_yield": F[:, None] * biomass,
                "relative_biomass": biomass / cohort.biomass.sum(axis=1),
                **{name: points[name] for name in ("Emax", "E01", "E05")},
                "best_Lc_Linf": laws.size(best),
                **spawning,
            }
        numbers = cohort.surface(F, cohort.numbers)
        return {
            "yield_per_recruit": F[:, None] * biomass,
            "biomass_per_recruit": biomass,
            "mean_weight": biomass / numbers,
            "mean_age": cohort.surface(F, cohort.aged(cohort.numbers)) / numbers,
            **points,
            "best_tc": best,
            "critical_age": reference.critical_age(laws),
            **spawning,
        }

    def _spawning(self, laws: Laws, maturity: Maturity) -> dict[str, Array]:
        spawners = Spawners(laws, np.maximum(self.ages(laws), laws.tr), self.selection(laws), maturity)
        points = reference.spawning_points(laws, spawners)
        if self.relative:
            points = {name.replace("F", "E"): F / (F + laws.M) for name, F in points.items()}
        return {
            "SPR": spawners.surface(self.rates(laws), spawners.biomass) / spawners.biomass.sum(axis=1),
            **points,
        }

    def index(self, parameter: str, laws: Laws) -> dict[str, ArrayLike]:
        """Each key broadcasts to the values of the parameter: fishing runs down, and first capture across."""
        fishing = "E" if self.relative else "F"
        first: dict[str, ArrayLike] = {self.axis: self.first}
        if self.axis == "Lc":
            first["tc"] = [float(f"{age:.10g}") for age in self.ages(laws)]
        if parameter.startswith(("current", "critical")) or parameter == "M":
            return {}
        if parameter.startswith("best"):
            return {fishing: self.fishing}
        if parameter.startswith(("F", "E")):
            return first
        return {fishing: np.array(self.fishing)[:, None], **first}
