"""Which limits an estimate gets: symmetric on its link, or from the profile likelihood."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from attrs import frozen

from demeco.toolkit import intervals
from demeco.toolkit.likelihood._grid import Array
from demeco.toolkit.likelihood._links import Probability
from demeco.toolkit.likelihood._profile import Profile, Target, cell_logit, differenced
from demeco.toolkit.likelihood._quantities import Quantities, joined

# Work is counted in evaluations of a small model, so that the same data always get the same limits.
_WORK = {"auto": 100, "profile": 5000}
_CELLS_IN_ONE = 5000
_FAR = 10.0


@frozen
class Scale:
    """The `link`, `floor` and `least` of a quantity."""

    link: str
    floor: float
    least: float

    def forward(self, value: float) -> float:
        if self.link == "identity":
            return value
        excess = value - self.floor
        return float(np.log(np.divide(excess, 1 - value if self.link == "logit" else 1)))

    def back(self, h: float) -> float:
        if self.link == "identity":
            return h
        return float(1 / (1 + np.exp(-h)) if self.link == "logit" else self.floor + np.exp(h))


def link_limits(link: Array, value: Array, se: Array, z: float, floor: Array) -> Array:
    """A row of lower limits, and one of upper limits."""
    return np.select(
        [link == "logit", link == "log"],
        [intervals.logit(value, se, z), intervals.log(value, se, z, floor=floor)],
        intervals.wald(value, se, z),
    )


def errors_for_limits(limits: str, groups: Sequence[Quantities], se: Array, chat: float) -> Array:
    """The standard errors; but by default, those about the real numbers where a model has them."""
    variances = np.concatenate(
        [
            each.realised() if each.realised and limits == "auto" else np.zeros(len(each.values))
            for each in groups
        ]
    )
    return np.where((variances > 0) & np.isfinite(se), np.sqrt(chat * variances), se)


def chosen_rows(
    limits: str, groups: Sequence[Quantities], parts: Sequence[Probability], edge: Array, link_se: Array
) -> list[int]:
    """The rows to profile, kind by kind while the work allows. `link_se` is NaN for what has no estimate."""
    direct = np.repeat([each.source is not None for each in groups], [len(each.values) for each in groups])
    able = joined(groups, "profile") & (joined(groups, "variance") == 0) & (edge | np.isfinite(link_se))
    wanted = able & ~edge & (limits == "profile" or direct & (link_se > joined(groups, "vague")))
    size = sum(each.size for each in parts)
    cost = 1 + sum(each.fixed.size for each in parts) / _CELLS_IN_ONE + (size / 50) ** 2
    left, rows = _WORK.get(limits, 0) / cost, []
    for kind, each in [
        (able & edge & direct, 1),
        (wanted & direct, 2),
        ((able & edge | wanted) & ~direct, size),
    ]:
        if limits != "link" and (kind.sum() * each <= left or (limits == "profile" and each <= 2)):
            left -= kind.sum() * each
            rows += np.flatnonzero(kind).tolist()
    return rows


def profile_limits(
    profile: Profile,
    parts: Sequence[Probability],
    quantities: Callable[[Array], Sequence[Quantities]],
    groups: Sequence[Quantities],
    rows: Sequence[tuple[int, Scale, float]],
) -> Iterator[tuple[int, float, float]]:
    """`rows` gives the position of each, its scale, and its error on the link, which is NaN at an edge."""
    places = [(number, at) for number, each in enumerate(groups) for at in range(len(each.values))]
    starts = np.cumsum([0, *(each.size for each in parts)]).tolist()
    for row, scale, se in rows:
        number, at = places[row]

        def h(beta: Array, number: int = number, at: int = at, scale: Scale = scale) -> float:
            return scale.forward(quantities(beta)[number].values[at])

        source, estimate = groups[number].source, scale.forward(groups[number].values[at])
        link = (
            cell_logit(source[0], starts[parts.index(source[0])], source[1][at]) if source else differenced(h)
        )
        unit = se if scale.link == "identity" else float(np.fmin(se, 1))
        ends = {"logit": (-_FAR, _FAR), "log": (-_FAR / 2, max(estimate, 0) + _FAR)}.get(
            scale.link, (estimate - 30 * unit, estimate + 30 * unit)
        )
        lower, upper = (
            profile.limit(Target(link, estimate, unit, ends, None if source else h), side) for side in (-1, 1)
        )
        if not np.isnan(lower) and not np.isnan(upper):
            yield row, scale.back(lower), scale.back(upper)
