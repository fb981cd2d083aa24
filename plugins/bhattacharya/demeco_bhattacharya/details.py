"""What a result keeps for its report, beside the estimates."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from attrs import asdict, frozen

from demeco_bhattacharya.models.cohorts import Score
from demeco_bhattacharya.models.joint_summary import Curves
from demeco_bhattacharya.models.lines import Array, Line


@frozen
class Sample:
    """`sample` counts from 0. `parts` are the animals expected, by cohort and class.

    `lines` are in the order in which they were taken. `compared` has each number of cohorts that was fitted.
    """

    sample: int
    parts: Array
    lines: Sequence[Line]
    chi2: float
    df: int
    p: float | None
    compared: Sequence[Score] | None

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


class Form(NamedTuple):
    """A summit of the joint likelihood. `criterion` counts from the best."""

    recruitments: int
    seasonal: bool
    Linf: float
    K: float
    criterion: float


@frozen(kw_only=True)
class JointDetails:
    """`samples`, from 0, are those with animals, and `times` their dates in years.

    `observed` and `expected` are their shares of the classes that `edges` bound. `region` is a row of Linf
    and a row of K around their confidence region. `correlations` are under keys such as "Linf K".
    """

    samples: Sequence[int]
    times: Array
    curves: Curves
    window: int
    edges: Array
    observed: Array
    expected: Array
    region: Array | None
    forms: Sequence[Form]
    correlations: Mapping[str, float]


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
