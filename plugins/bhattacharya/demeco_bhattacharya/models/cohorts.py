"""One sample cut into cohorts, by lines or by likelihood, with errors and a test of fit."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from attrs import evolve, frozen

from demeco import Catalogue, EstimationError, Problem, Remedy
from demeco.toolkit import intervals
from demeco_bhattacharya.models import lines as by_line
from demeco_bhattacharya.models.lines import Array, Line

if TYPE_CHECKING:
    from demeco_bhattacharya.models.mixture import Mixture

_ = Catalogue("demeco_bhattacharya")

PARAMETERS = ("mean", "sd", "count", "proportion", "separation")

BY_LIKELIHOOD = Remedy(_("cohorts by maximum likelihood"), {"model": "ml"})

_CLOSE_BIC = 2.0  # the usual bound of a difference that is barely worth a mention
_CLOSE_MAXIMUM = 3.84  # in -2 log L: within the 95% likelihood interval
_CLEARLY_BETTER = 6.0  # in BIC: the usual bound of strong evidence
_LEAST_EXPECTED = 5  # animals in a class of the chi-square

Points = Sequence[tuple[int, int]]


@frozen
class Score:
    """Of the best mixture of so many cohorts. The last two are not finite where none was plausible."""

    cohorts: int
    parameters: int
    neg2loglik: float
    bic: float


class Starts(NamedTuple):
    """How many the search had, and how many of them reached the fit that is reported."""

    total: int
    agreeing: int


@frozen(kw_only=True)
class Cut:
    """`values` and `errors` are by parameter, then cohort by rising mean. `parts` is by cohort, then class.

    `redraw(rng, size)` gives bootstrap values, one flat row for each replicate; a mixture's `refit` gives
    them for given samples. `covariance` is the means'.
    `raised` is what the counts were divided by, for the errors, the scores and the number of cohorts.
    `rivals` fit nearly as well. Each comes with how much higher its -2 log L is, or its BIC.
    `profiled(z)` gives a mixture's profile limits, where it needs them. `set_aside` holds the means of a
    mixture that fits clearly better, but whose components are not all cohorts.
    """

    values: Array
    parts: Array
    size: int
    redraw: Callable[[np.random.Generator, int], Array]
    refit: Callable[[Array], Array] | None = None
    errors: Array | None = None
    covariance: Array | None = None
    lines: Sequence[Line] = ()
    unseen: int = 0
    raised: float = 1
    at_floor: bool = False
    fit: Score | None = None
    compared: Sequence[Score] | None = None
    rivals: Sequence[tuple[float, "Cut"]] = ()
    profiled: Callable[[float], Array | None] | None = None
    starts: Starts | None = None
    set_aside: Sequence[float] = ()

    def limits(self, z: float) -> tuple[Array, Array, Array]:
        """Errors, then normal limits: on the log scale for sd, and the logit for a count or a proportion.

        Those of a mean stop at a length of 0.
        """
        se = np.full(self.values.shape, np.nan) if self.errors is None else self.errors
        mean, sd, count, share, separation = self.values
        part = np.where(share < 1, intervals.logit(share, se[3], z), 1 + se[3])
        lower, upper = np.stack(
            [
                np.clip(intervals.wald(mean, se[0], z), np.minimum(mean, 0), None),
                intervals.log(sd, se[1], z),
                part * count / share,
                part,
                intervals.wald(separation, se[4], z),
            ],
            axis=1,
        )
        return se, lower, upper


def _table(means: Array, sds: Array, counts: Array) -> Array:
    """For a batch of cuts: each parameter by cohort. Separation is from the cohort before."""
    order = means.argsort(axis=1)
    means, sds, counts = (np.take_along_axis(each, order, axis=1) for each in (means, sds, counts))
    separation = np.pad(
        2 * np.diff(means) / (sds[:, 1:] + sds[:, :-1]), ((0, 0), (1, 0)), constant_values=np.nan
    )
    return np.stack([means, sds, counts, counts / counts.sum(axis=1, keepdims=True), separation], axis=1)


def _resampled(counts: Array, rng: np.random.Generator, size: int) -> Array:
    return rng.multinomial(max(round(counts.sum()), 1), counts / counts.sum(), size).astype(float)


def by_lines(
    edges: Array, counts: Array, points: Points, residual_points: Points, *, cohorts: int | None, seed: int
) -> Cut:
    unseen = 0
    if points or residual_points:
        lines = by_line.cut(edges, counts, points, residual_points)
        redraw = partial(_redraw_lines, edges, counts, points, residual_points)
    else:
        guide = by_likelihood(
            edges, counts, (), (), cohorts=cohorts, seed=seed, spread="free", distribution="normal"
        )
        lines = _follow(edges, counts, guide.values)
        unseen = guide.values.shape[1] - len(lines)
        if not lines:
            message = _("No run of log differences falls like a cohort's. Wider classes may show one.")
            raise EstimationError(Problem(message, remedies=[BY_LIKELIHOOD]))
        redraw = partial(_redraw_choice, edges, guide, _line_table(lines))
    return Cut(
        values=_line_table(lines),
        parts=np.array([each.expected(edges) for each in sorted(lines, key=lambda each: each.mean)]),
        size=3 * len(lines) - 1,
        redraw=redraw,
        lines=lines,
        unseen=unseen,
    )


def _line_table(lines: Sequence[Line]) -> Array:
    return np.asarray(
        _table(*np.array([[[each.mean, each.sd, each.count] for each in lines]]).transpose(2, 0, 1))[0]
    )


def _redraw_lines(
    edges: Array, counts: Array, points: Points, residual_points: Points, rng: np.random.Generator, size: int
) -> Array:
    rows = np.full((size, len(PARAMETERS) * (len(points) + len(residual_points))), np.nan)
    # A class that comes out empty would have no logarithm, so it gets half an animal.
    for row, drawn in zip(rows, np.maximum(_resampled(counts, rng, size), counts.clip(max=0.5)), strict=True):
        try:
            row[:] = _line_table(by_line.cut(edges, drawn, points, residual_points)).ravel()
        except EstimationError:
            continue
    return rows


def _follow(edges: Array, counts: Array, guide: Array) -> list[Line]:
    from demeco_bhattacharya.models.points import choose

    return choose(edges, counts, [Line(0, 0, False, *each) for each in guide[:3].T.tolist()])


def _redraw_choice(edges: Array, guide: Cut, found: Array, rng: np.random.Generator, size: int) -> Array:
    """The program chooses the points anew in each replicate: its choice is part of the estimate.

    The samples are drawn from the guide's mixture, so that the guide is their truth. Each one's error from
    it is taken off the lines that were `found`, as in the basic bootstrap: as a ratio, for the sd and the
    count. Samples drawn from the data would count the error of those lines twice.
    """
    assert guide.refit is not None
    means = found[0]
    samples = _resampled(guide.parts.sum(axis=0), rng, size)
    guides = guide.refit(samples).reshape(size, len(PARAMETERS), -1)
    kept = np.abs(np.subtract.outer(means, guide.values[0])).argmin(axis=1)
    rows = np.full((size, len(PARAMETERS) * len(means)), np.nan)
    for row, drawn, values in zip(rows, samples, guides, strict=True):
        lines = _follow(edges, drawn, values[:, kept]) if np.isfinite(values[:3]).all() else []
        if len(lines) == len(means):
            own = _line_table(lines)[:3]
            centre = guide.values[:3, kept]
            mirrored = np.vstack([means + centre[0] - own[0], found[1:3] * centre[1:] / own[1:]])
            row[:] = _table(*mirrored[:, None]).ravel()
    return rows


def by_likelihood(
    edges: Array,
    counts: Array,
    points: Points,
    residual_points: Points,
    *,
    cohorts: int | None,
    seed: int,
    spread: str,
    distribution: str,
) -> Cut:
    """Lines that the user drew are one of the starts, and set the number of cohorts unless it is given."""
    from demeco_bhattacharya.models.mixture import Mixture
    from demeco_bhattacharya.models.mixture_fits import search

    unit = np.diff(edges).min()
    if edges[1] <= 0 and (distribution == "lognormal" or spread == "constant-cv"):
        raise EstimationError(_("A lognormal shape and a constant CV need lengths above zero."))
    lines = by_line.cut(edges / unit, counts, points, residual_points)
    cohorts = cohorts or len(lines) or None
    fits = search(Mixture(edges / unit, 1, spread, distribution == "lognormal"), counts, cohorts, seed, lines)
    if np.count_nonzero(counts) < 2 or (not cohorts and all(fit.theta is None for fit in fits)):
        raise EstimationError(_("No cohort can be made out. It takes more animals, or narrower classes."))
    if len(fits) < (cohorts or 1):
        raise EstimationError(
            _(
                "There are too few classes with animals for {n} cohorts. Take fewer cohorts, narrower "
                "classes or --spread constant.",
                n=cohorts,
            )
        )
    best = fits[-1] if cohorts else min(fits, key=lambda fit: fit.bic)
    mixture, theta = best.mixture, best.theta
    if theta is None:
        raise EstimationError(
            _(
                "No fit of {n} cohorts was found without a spike, an empty cohort or one nested in another. "
                "Take fewer cohorts, or --spread constant or constant-cv.",
                n=mixture.cohorts,
            )
        )
    others = [(fit.bic - best.bic, fit.mixture, fit.theta) for fit in fits if fit is not best and not cohorts]
    rivals = [each for each in others if each[0] < _CLOSE_BIC]
    if best.rival and best.rival[1] < _CLOSE_MAXIMUM:
        rivals.append((best.rival[1], mixture, best.rival[0]))
    unrestricted = best if cohorts else min(fits, key=lambda fit: fit.highest.bic)
    is_outdone = unrestricted.highest.bic < best.bic - _CLEARLY_BETTER
    return evolve(
        _mixture_cut(mixture, theta, unit, counts),
        fit=Score(mixture.cohorts, mixture.size, best.neg2loglik, best.bic),
        compared=[Score(fit.mixture.cohorts, fit.mixture.size, fit.neg2loglik, fit.bic) for fit in fits],
        rivals=[(gap, _mixture_cut(other, at, unit, counts)) for gap, other, at in rivals if at is not None],
        starts=Starts(best.starts, best.agreeing),
        set_aside=(unit * unrestricted.highest.means).tolist() if is_outdone else (),
    )


def _mixture_cut(mixture: "Mixture", theta: Array, unit: float, counts: Array) -> Cut:
    from demeco_bhattacharya.models.mixture_limits import MixtureLimits

    total = counts.sum()
    errors = None
    of_means = None
    profiled = None
    if (covariance := mixture.covariance(theta, counts)) is not None:
        slopes = intervals.jacobian(lambda at: _mixture_table(mixture, unit, total, at[None])[0], theta, 1e-6)
        errors = intervals.delta(slopes, covariance)
        of_means = slopes[0] @ covariance @ slopes[0].T
        profiled = MixtureLimits(mixture, theta, covariance, counts, unit).profiled
    refit = partial(_refit_mixture, mixture, unit, theta, total)
    return Cut(
        values=_mixture_table(mixture, unit, total, theta[None])[0],
        errors=errors,
        covariance=of_means,
        parts=total * mixture.chances(theta[None])[0][0, theta[: mixture.cohorts].argsort()],
        size=mixture.size,
        redraw=partial(_redraw_mixture, refit, counts),
        refit=refit,
        profiled=profiled,
        at_floor=bool(mixture.at_floor(theta[None]).any()),
    )


def _mixture_table(mixture: "Mixture", unit: float, total: float, theta: Array) -> Array:
    means, sds, shares = mixture.unpack(theta)
    return _table(unit * means, unit * sds, total * shares)


def _refit_mixture(mixture: "Mixture", unit: float, theta: Array, total: float, samples: Array) -> Array:
    fitted, _values, converged = mixture.fit(theta[None].repeat(len(samples), axis=0), samples)
    rows = _mixture_table(mixture, unit, total, fitted).reshape(len(samples), -1)
    return np.where(converged[:, None], rows, np.nan)


def _redraw_mixture(
    refit: Callable[[Array], Array], counts: Array, rng: np.random.Generator, size: int
) -> Array:
    return refit(_resampled(counts, rng, size))


def chi_square(counts: Array, expected: Array, parameters: int) -> tuple[float, int]:
    """Pearson's, with neighbouring classes pooled until each expects five animals."""
    pools = [np.zeros(2)]
    for pair in np.column_stack([counts, expected]):
        if pools[-1][1] >= _LEAST_EXPECTED:
            pools.append(np.zeros(2))
        pools[-1] = pools[-1] + pair
    if pools[-1][1] < _LEAST_EXPECTED and len(pools) > 1:
        pools[-2:] = [pools[-2] + pools[-1]]
    observed, expected = np.transpose(pools)
    return float(((observed - expected) ** 2 / expected).sum()), max(len(pools) - 1 - parameters, 0)
