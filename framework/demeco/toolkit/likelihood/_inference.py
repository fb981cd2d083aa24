"""Standard errors and intervals; and which quantities are confounded, at a bound, or fixed."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np
from attrs import evolve, field, frozen

from demeco import Catalogue, Caution, Estimate
from demeco._kernel.estimates import ONE_SIDED
from demeco.toolkit.likelihood._checks import Key, checked, key_of
from demeco.toolkit.likelihood._estimands import Estimands
from demeco.toolkit.likelihood._limits import WORK, Budget, ProfileLimits
from demeco.toolkit.likelihood._links import Probability
from demeco.toolkit.likelihood._names import Names
from demeco.toolkit.likelihood._open_sides import open_sides
from demeco.toolkit.likelihood._optimum import Likelihood, Optimum, curvature
from demeco.toolkit.likelihood._quantities import Quantities, joined
from demeco.toolkit.likelihood._scale import LOGS, Array, Scale

_ = Catalogue("demeco")

_NO_LIMITS = _("The data set no limit on either side.")
_NEAR_EDGE, _NEAR_FLOOR = 1e-5, 1e-3  # for a probability, and for a value on the log link
_RUNAWAY = 10.0  # a standard error of a logarithm: the search only stopped there because it had to stop
_DRIFT = 1e-3  # the share of a quantity's gradient that may lie along flat axes
_ESCAPE = 0.05  # likewise, along the way to an edge
_MARGIN = 0.1  # of the width of an interval
_NO_CURVATURE = 1e-9  # of the greatest


@frozen
class Inference:
    """`parameters` is the number that can be estimated, for information criteria.

    `profiled` names the estimates whose limits are from the profile likelihood.
    """

    estimates: Sequence[Estimate]
    parameters: int
    profiled: Sequence[Key] = field(default=(), kw_only=True)
    scales: Mapping[Key, Scale] = field(factory=dict, kw_only=True, repr=False)
    _unprofiled: Sequence[Key] = field(default=(), kw_only=True, repr=False)
    """These needed a profile, and the work allowed none."""

    def warnings(self, wording: Names | None = None) -> Iterator[Caution]:
        wording = wording or Names()
        if names := wording.of(row for row in self.estimates if row.code == "confounded"):
            yield Caution(
                "confounded",
                _(
                    "These cannot be estimated one by one, and are left empty: {names}. That would take more "
                    "data, or a simpler model. Where a product of them can be estimated, it is given.",
                    names=names,
                ),
            )
        if names := wording.of(row for row in self.estimates if row.code == "boundary"):
            yield Caution(
                "boundary",
                _(
                    "These are at the edge of their range: {names}. That often means too few data for the "
                    "model; the errors of the others take them as known.",
                    names=names,
                ),
            )


def infer(
    likelihood: Likelihood,
    optimum: Optimum,
    quantities: Callable[[Array], Sequence[Quantities]],
    *,
    z: float,
    chat: float = 1.0,
    limits: str = "link",
    parts: Sequence[Probability] = (),
) -> Inference:
    """`z` is the normal quantile of the intervals, and `chat` multiplies every variance.

    `limits` is `link`, `profile`, or `auto` to profile what is at an edge or vague. A profile needs the
    `parts` that own the first coefficients, in order.
    """
    with np.errstate(all="ignore"):
        return Uncertainty(Estimands(likelihood, quantities, parts), optimum).inference(z, chat, limits)


class Uncertainty:
    """What the curvature at a maximum says of each quantity. Its arrays have a value for each."""

    def __init__(self, estimands: Estimands, optimum: Optimum) -> None:
        self.optimum = optimum
        self.groups = groups = list(estimands.quantities(optimum.beta))
        self._estimands = estimands
        self._size = len(optimum.beta)
        self.values = joined(groups, "values")
        self._link = joined(groups, "link")
        self._slope = np.concatenate([each._scale.slope(np.asarray(each.values, float)) for each in groups])
        self._variance = joined(groups, "variance")
        jacobian = estimands.jacobian(optimum.beta, len(self.values))
        self.root = jacobian @ optimum.root  # times its transpose, it is their covariance
        self._se_of_fit = np.linalg.norm(self.root, axis=1)
        self._inseparable, constant, rank = self._structure(jacobian)
        self._fixed = constant & (self._variance == 0)  # a count over a fixed rate keeps its own variance

        # A quantity is undetermined if it changes along an axis on which the likelihood is flat.
        directions = np.nan_to_num(jacobian / np.linalg.norm(jacobian, axis=1)[:, None])
        drift = directions @ optimum.axes[:, optimum.flat]
        drifts = np.linalg.norm(drift, axis=1) > _DRIFT
        runaway = ~(self._se_of_fit < _RUNAWAY * self._slope)
        self._edge = self._near_edge(drifts | runaway | (self._se_of_fit == 0)) & ~self._fixed
        self._undetermined = (drifts | self._unbounded(directions, runaway)) & ~self._edge & ~self._fixed

        # Each flat axis that leaves something undetermined is one parameter less.
        may_count = np.repeat([_counts(each) for each in groups], self._lengths)
        lost = drift[self._undetermined & drifts & may_count]
        flat_axes = np.linalg.matrix_rank(lost, _DRIFT) if len(lost) else 0
        self.parameters = int(min(rank, self._size - flat_axes))

    def _unbounded(self, directions: Array, runaway: Array) -> Array:
        """Numbers of animals and slopes that grow without end as something else goes to its edge."""
        is_count, has_no_link = self._link == "count", self._link == "identity"
        escapes = np.linalg.norm(directions @ self._outwards(directions), axis=1) > _ESCAPE
        return np.asarray(self._vast | (is_count & runaway) | (escapes & (is_count | has_no_link)))

    @cached_property
    def _vast(self) -> Array:
        """Numbers of animals of which next to none were caught."""
        caught = np.maximum(joined(self.groups, "floor"), joined(self.groups, "least"))
        return np.asarray((self._link == "count") & (caught > 0) & (caught < _NEAR_EDGE * self.values))

    def _outwards(self, directions: Array) -> Array:
        """Axes that move only probabilities which are at their edge, or numbers of animals that ran away.

        They are flat, but a Hessian taken there may be mere rounding, and may not show it. With a slope,
        the values that are listed do not stand for all the animals.
        """
        parts = [each.source[0] if each.source else None for each in self.groups]
        own = np.repeat([each is not None for each in parts], self._lengths)
        sloped = np.repeat([bool(each and each._design.slopes) for each in parts], self._lengths)
        far = own & ~sloped & (self._link == "logit") & (self._slope < _NEAR_EDGE)
        far |= self._vast
        if not far.any():
            return np.zeros((self._size, 0))
        others = directions[own & ~far]
        apart = directions[far] - directions[far] @ np.linalg.pinv(others, _DRIFT) @ others
        return np.asarray(apart.T)

    @property
    def _lengths(self) -> list[int]:
        return [len(each.indexes) for each in self.groups]

    def _structure(self, jacobian: Array) -> tuple[Array, Array, int]:
        """Which quantities no data could tell, which are constants, and how many coefficients could be told.

        It looks at an ordinary point, since at a bound everything seems flat.
        """
        if not self.optimum.flat.any():
            return np.zeros(len(jacobian), bool), np.all(jacobian == 0, axis=1), self._size
        point = self._estimands.ordinary(self._size)[0]
        curvatures, axes = curvature(
            (self._estimands.sketch or self._estimands.likelihood).expected(point), point
        )
        null = curvatures < _NO_CURVATURE * max(curvatures.max(), 1)
        slopes = self._estimands.jacobian(point, len(jacobian))
        inseparable = np.linalg.norm(slopes @ axes[:, null], axis=1) > _DRIFT * np.linalg.norm(slopes, axis=1)
        return inseparable, np.all(slopes == 0, axis=1), int((~null).sum())

    def _near_edge(self, unsure: Array) -> Array:
        """A small value on the log link may just be in a large unit. Then its logarithm is not `unsure`.

        A number of animals has no such excuse.
        """
        is_count = self._link == "count"
        at_floor = np.isin(self._link, LOGS) & (self._slope < _NEAR_FLOOR) & (unsure | is_count)
        return np.asarray(at_floor | (self._link == "logit") & (self._slope < _NEAR_EDGE))

    @cached_property
    def codes(self) -> Array:
        known = np.isfinite(self.values)
        return np.select(
            [
                self._fixed & known,
                self._edge & ~self._inseparable,
                self._inseparable | self._undetermined | ~known,
            ],
            ["fixed", "boundary", "confounded"],
            "",
        )

    def inference(self, z: float, chat: float, limits: str, work: float | None = None) -> Inference:
        se = np.where(self.codes == "", np.sqrt(chat * (self._se_of_fit**2 + self._variance)), np.nan)
        variance = self._beside_fit(limits)
        errors = np.where(np.isfinite(se), np.sqrt(chat * (self._se_of_fit**2 + variance)), np.nan)
        by_group = zip(self.groups, np.split(errors, np.cumsum(self._lengths)[:-1]), strict=True)
        ends = np.hstack([each._scale.limits(each.values, error, z) for each, error in by_group])
        scales = [scale for each in self.groups for scale in each._scales()]
        link_se = np.where(np.isfinite(se), np.sqrt(chat) * self._se_of_fit / self._slope, np.nan)
        wanted = self._needing_profile(limits, link_se)
        done = np.zeros(len(se), bool)
        if wanted.any():
            budget = Budget(self._estimands, WORK[limits] if work is None else work)
            profile = ProfileLimits(
                self._estimands, self.optimum, self.groups, self._estimands.reach(z), chat
            )
            first = self._first_alike(variance)
            added = np.where(self._undetermined, 0, variance)

            def profile_rows(rows: Array) -> None:
                """Rows that are one function of the coefficients share a profile."""
                distinct = np.isin(np.arange(len(first)), first[rows])
                for at in budget.take(distinct, self._edge, self._direct):
                    found = profile.of(at, scales[at], link_se[at], added[at])
                    if not np.isnan(found).any():
                        ends[:, first == at] = np.array(found)[:, None]
                        done[first == at] = True

            profile_rows(wanted)
            refuted, spanned = self._refuted(ends, profile.reached)
            wanted |= refuted
            profile_rows(refuted & ~done)
            ends = np.where(refuted & ~done, spanned, ends)
            if self._estimands.thorough and profile.reached:
                is_open = open_sides(self._estimands, self.groups, profile.reached)
                ends = np.where(is_open & (self.codes == ""), [[-np.inf], [np.inf]], ends)
        rows = self._rows(se, ends, scales)
        done &= [row.lower is not None or row.upper is not None for row in rows]
        keys = list(map(key_of, rows))
        return Inference(
            list(_listed(rows, self.groups)),
            self.parameters,
            profiled=[keys[at] for at in np.flatnonzero(done)],
            scales=dict(zip(keys, scales, strict=True)),
            unprofiled=[keys[at] for at in np.flatnonzero(wanted & ~done & ~self._undetermined)],
        )

    def _refuted(self, ends: Array, points: Sequence[Array]) -> tuple[Array, Array]:
        """The limits that leave out one of these points of a profile, and limits that span them all.

        Each such point is within the limits of everything. Symmetric limits that leave one out are wrong, as
        when they take what is at an edge as known.
        """
        if not (self._estimands.thorough and points):
            return np.zeros(len(self.values), bool), ends
        reached = self._estimands.values(np.array(points))
        lowest, highest = reached.min(axis=0), reached.max(axis=0)
        margin = _MARGIN * (ends[1] - ends[0])
        refuted = self._can_profile & ((lowest < ends[0] - margin) | (highest > ends[1] + margin))
        return refuted, np.array([np.minimum(ends[0], lowest), np.maximum(ends[1], highest)])

    def _beside_fit(self, limits: str) -> Array:
        """The variance that limits allow for beside that of the fit: by default, about the real numbers."""
        real = np.concatenate(
            [
                each.realised() if each.realised and limits == "auto" else np.zeros(len(each.indexes))
                for each in self.groups
            ]
        )
        return np.where(real > 0, real - self._se_of_fit**2, self._variance)

    def _needing_profile(self, limits: str, link_se: Array) -> Array:
        """What is at an edge or vague; and a number of animals that ran away, for its least value."""
        bent = np.isfinite(link_se) if limits == "profile" else link_se > joined(self.groups, "vague")
        runaway = self._undetermined & ~self._inseparable & (self._link == "count") & np.isfinite(self.values)
        return np.asarray(
            self._can_profile & (bent | (self.codes == "boundary") | runaway) & (limits != "link")
        )

    def _first_alike(self, variance: Array) -> Array:
        """For each row, the first that is the same function of the coefficients. They share their limits."""
        values = self._estimands.values(self._estimands.ordinary(self._size, 2))
        traits = [self._link, *values, variance, joined(self.groups, "floor"), self.codes]
        seen: dict[str, int] = {}
        rows = zip(*(each.tolist() for each in traits), strict=True)
        keys = ("{} {:.9g} {:.9g} {:.4g} {} {}".format(*row) for row in rows)
        return np.array([seen.setdefault(key, at) for at, key in enumerate(keys)])

    @cached_property
    def _direct(self) -> Array:
        """Whether each is a parameter, and not derived."""
        return np.repeat(
            [each.source is not None or each._matrix is not None for each in self.groups], self._lengths
        )

    @cached_property
    def _can_profile(self) -> Array:
        """Whether each may get profile limits."""
        asks = np.isfinite(joined(self.groups, "vague"))
        return np.asarray(joined(self.groups, "profile") & ((self._variance == 0) | asks))

    def _rows(self, se: Array, ends: Array, scales: Sequence[Scale]) -> list[Estimate]:
        floor, ceiling = (joined(self.groups, name) for name in ("floor", "ceiling"))
        high = (self._link == "logit") & (2 * self.values > floor + ceiling)
        values = np.select(
            [self.codes == "confounded", self.codes == "boundary"],
            [np.nan, np.where(high, ceiling, floor)],
            self.values,
        )
        # What has no estimate may still have a least value.
        least_only = (self.codes == "confounded") & (ends[0] > floor) & np.isinf(ends[1])
        codes = np.where(least_only, ONE_SIDED, self.codes)
        names = ((each.parameter, index) for each in self.groups for index in each.indexes)
        numbers = np.vstack([values, se, ends]).T.tolist()
        rows = [
            checked(name, index, *each, code=code, least=scale.least)
            for (name, index), each, code, scale in zip(names, numbers, codes.tolist(), scales, strict=True)
        ]
        # A coefficient keeps its value and error where a limit is open: the covariance rests on them.
        is_effect = np.repeat([each._effects is not None for each in self.groups], self._lengths)
        for at in np.flatnonzero(is_effect & np.isinf(ends).any(axis=0) & np.isfinite(se)):
            rows[at] = evolve(rows[at], estimate=values[at], se=se[at])
            if np.isinf(ends[:, at]).all():
                rows[at] = evolve(rows[at], note=_NO_LIMITS, code="unbounded")
        return rows


def _counts(group: Quantities) -> bool:
    """Whether it is a parameter less when it cannot be told. A slope that runs to an edge is not."""
    return group.link != "identity" or group.source is not None


def _listed(rows: Sequence[Estimate], groups: Sequence[Quantities]) -> Iterator[Estimate]:
    """A product is listed once, and only where it stands for something that has no estimate."""
    products = {each.parameter: each.stands_for for each in groups if each.stands_for}
    unknown = [row for row in rows if row.estimate is None and row.parameter in products.values()]
    listed = []
    for row in rows:
        if row.parameter not in products:
            yield row
            continue
        replaced = (each for each in unknown if each.parameter == products[row.parameter])
        is_needed = any(each.index.items() <= row.index.items() for each in replaced)
        if is_needed and row.estimate is not None and row.index not in listed:
            listed.append(row.index)
            yield row
