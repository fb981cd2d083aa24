"""What a result keeps for its report, beside the estimates."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from attrs import asdict, field, frozen

from demeco_bhattacharya.life_history import LifeHistory
from demeco_bhattacharya.models.cohorts import Score, Starts
from demeco_bhattacharya.models.elefan_search import Surface
from demeco_bhattacharya.models.joint_summary import Curves
from demeco_bhattacharya.models.lines import Array, Line
from demeco_bhattacharya.models.modes import Mode
from demeco_bhattacharya.models.resolution import Resolution


@frozen
class Sample:
    """`sample` counts from 0. `parts` are the animals expected, by cohort and class.

    `lines` are in the order in which they were taken. `compared` has each number of cohorts that was fitted.
    `profiled` is whether its limits are from the profile likelihood.
    """

    sample: int
    parts: Array
    lines: Sequence[Line]
    chi2: float
    df: int
    p: float | None
    compared: Sequence[Score] | None
    starts: Starts | None = None
    profiled: bool = False

    @property
    def rising_lines(self) -> list[Line]:
        """In the order of the cohorts."""
        return sorted(self.lines, key=lambda line: line.mean)


class Stop(NamedTuple):
    """Where a followed cohort was seen. `sample` counts from 0 and `cohort` from 1; `time` is in years."""

    sample: int
    cohort: int
    time: float
    mean: float


@frozen
class Growth:
    """Where a law could be fitted, its curves hold for each chain a row of times and a row of lengths."""

    chains: Sequence[Sequence[Stop]]
    curves: Array | None = None
    gompertz_curves: Array | None = None


@frozen
class Details:
    samples: Sequence[Sample]
    growth: Growth | None = None

    def present(self) -> dict[str, object]:
        """For `Findings`: a part that the analysis lacks has no key."""
        if self.growth is None:
            return {"samples": self.samples}
        growth = asdict(self.growth, recurse=False, filter=lambda _field, value: value is not None)
        return {"samples": self.samples, "growth": growth}


class Known(NamedTuple):
    """A value from the sheet of --stock that lengths cannot tell, and that a new sheet hands on."""

    value: float
    se: float | None


def known_values(history: LifeHistory) -> dict[str, Known]:
    """Not the factor of weight: its error means nothing without its correlation with the exponent."""
    names = [name for name in ("M", "Lm50", "Lm95", "allometry") if name in history]
    known = {name: Known(history[name], history.se(name)) for name in names}
    for name, value in (("t0", history.t0), ("temperature", history.temperature)):
        if value is not None:
            known[name] = Known(value, None)
    return known


class Form(NamedTuple):
    """A maximum of the joint likelihood. `criterion` counts from the best."""

    recruitments: int
    seasonal: bool
    Linf: float
    K: float
    criterion: float


@frozen(kw_only=True)
class CurveDetails:
    """Growth curves over the `samples` that hold animals, which count from 0 and are dated by `times`.

    `window` is that of ELEFAN's moving average. `correlations` are under keys such as "Linf K".
    """

    samples: Sequence[int]
    times: Array
    curves: Curves
    window: int
    correlations: Mapping[str, float]
    known: Mapping[str, Known] = field(factory=dict)


@frozen(kw_only=True)
class ElefanDetails(CurveDetails):
    """`replicates` are rows of Linf and K. `points` are the first and last class of Wetherall's line."""

    surface: Surface
    replicates: Array | None
    points: tuple[int, int] | None


@frozen(kw_only=True)
class JointDetails(CurveDetails):
    """`observed` and `expected` are the samples' shares of the classes that `edges` bound.

    `region` is a row of Linf and a row of K around their confidence region. Samples are `yearly` if they are
    all from one time of year.
    """

    edges: Array
    observed: Array
    expected: Array
    region: Array | None
    forms: Sequence[Form]
    resolution: Resolution | None = None
    modes: Sequence[Mode] = ()
    yearly: bool = False


@frozen(kw_only=True)
class CatchDetails:
    """By class: its relative age, its point, and the line there. `first` and `last` count from 1.

    `Z_se` is the error behind the limits of Z, which may exceed that of the regression.
    """

    ages: Array
    heights: Array
    line: Array
    first: int
    last: int
    correlations: Mapping[str, float]
    growth: JointDetails | None = None
    Z_se: float | None = None
    known: Mapping[str, Known] = field(factory=dict)
