"""One penalised fit of the joint model, and what the data say of its weights and penalties.

The objective is the deviance of the samples, each at its effective size, plus normal penalties: on the
strengths and delays of the cohorts, whose spreads are estimated, and weak ones on what lengths fix poorly.
Linf, K and the anchor have none.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from attrs import evolve, frozen

from demeco.toolkit.likelihood import ScoredModel
from demeco_bhattacharya.models.joint import AT, FIXED, Model, Survey
from demeco_bhattacharya.models.lines import Array

WEAK_PENALTIES = {
    "sine": (0.0, 1.0),
    "cosine": (0.0, 1.0),
    "Z": (0.0, 3.0),
    "blur": (np.log(0.01), 1.0),
    "cv_Linf": (np.log(0.07), 0.7),
    "cv_K": (np.log(0.07), 0.8),
    "birth_sd": (np.log(0.07), 1.0),
    "Linf_skew": (1.5, 2.0),
    "birth_skew": (0.0, 0.7),
    "lag": (0.5, 0.3),
    "second": (0.0, 1.5),
    "L50": (0.2, 0.4),
    "span": (np.log(0.08), 1.0),
}
"""The centre and the standard deviation of each weak penalty."""

USUAL_SPREADS = (0.5, 0.04)
"""Of the cohorts' log strengths, and of their delays in years. Each counts for a few cohorts."""

_USUAL_WEIGHT = 2.0  # in cohorts
_WIDEST = (1.0, 0.12)  # beyond these, the cohorts would be free to stand in for the curve
_FURTHEST = (8.0, 0.45)  # a log strength, and a delay: by half a year, a cohort would be its neighbour
_NO_PENALTY = 1e3  # as a standard deviation
_SHORT_SD = 0.04  # of the penalty on a log Linf that is below `SHORT`
_MIN_AGES, _MAX_AGES = 4, 30
_GROWN = 5  # K times age: within 1% of Linf
_DEAD = 7.5  # Z times the years since entry: one in two thousand is left
SHORT = 0.75
"""A Linf below this share of the longest length is hard to believe."""


class Penalty(NamedTuple):
    centres: Array
    precisions: Array


@frozen(slots=False)
class Fit:
    """`lower` and `upper` bound the named coefficients; where they are equal, one is held.

    `spreads` are as `USUAL_SPREADS`, and zero holds every cohort to the trend. `jitter` moves the centres of
    the penalties by so many standard deviations, for a bootstrap.
    """

    model: Model
    theta: Array
    lower: Array
    upper: Array
    spreads: tuple[float, float]
    jitter: Array | float = 0.0

    @cached_property
    def box(self) -> tuple[Array, Array]:
        reach = np.repeat(_FURTHEST * np.sign(self.spreads), len(self.model.labels))
        return np.append(self.lower, -reach), np.append(self.upper, reach)

    @cached_property
    def free(self) -> Array:
        return np.asarray(self.box[0] < self.box[1])

    @cached_property
    def penalty(self) -> Penalty:
        centre = np.zeros(len(self.theta))
        sd = np.full(len(self.theta), _NO_PENALTY)
        at = [AT[name] for name in WEAK_PENALTIES]
        centre[at], sd[at] = np.transpose(list(WEAK_PENALTIES.values()))
        sd[FIXED:] = np.repeat([each or 1 for each in self.spreads], len(self.model.labels))
        centre += np.where(sd < _NO_PENALTY, self.jitter * sd, 0)
        return Penalty(centre, self.free / sd**2)

    @cached_property
    def state(self) -> "State":
        return State(
            self.model.survey,
            *self.model.chances(self.theta),
            self.theta - self.penalty.centres,
            self.penalty.precisions,
        )

    @cached_property
    def covariance(self) -> Array:
        """The inverse of the penalised information, with zeros for what is held."""
        covariance = np.zeros((len(self.theta),) * 2)
        free = np.ix_(self.free, self.free)
        covariance[free] = np.linalg.inv(self.state.information[free])
        return covariance

    @cached_property
    def criterion(self) -> float:
        """The evidence against it; and a Linf far below the longest animals must fit much better to win."""
        return self.bic + (max(np.log(SHORT) - self.value("Linf"), 0) / _SHORT_SD) ** 2

    @cached_property
    def aic(self) -> float:
        """On the effective sizes, with the cohorts' own terms integrated out (Laplace)."""
        own = FIXED + np.flatnonzero(self.free[FIXED:])
        sd = self.penalty.precisions[own] ** -0.5
        volume = np.linalg.slogdet(self.state.information[np.ix_(own, own)] * np.outer(sd, sd))[1]
        return float(self.state.value + volume + 2 * self.free[:FIXED].sum())

    @property
    def bic(self) -> float:
        return float(self.aic + self.free[:FIXED].sum() * (np.log(self.model.survey.sizes.sum()) - 2))

    def value(self, name: str) -> float:
        return float(self.theta[AT[name]])


@frozen(slots=False)
class State:
    """The objective at one place. `offsets` are from the centres of the penalties."""

    survey: Survey
    chances: Array
    slopes: Array
    offsets: Array
    precisions: Array

    @cached_property
    def deviance(self) -> float:
        shares = self.survey.shares
        return float(
            2 * self.survey.sizes @ (shares * np.log(np.maximum(shares, 1e-300) / self.chances)).sum(1)
        )

    @cached_property
    def value(self) -> float:
        value = self.deviance + self.precisions @ self.offsets**2
        return float(value) if np.isfinite(value) else np.inf

    @cached_property
    def scores(self) -> Array:
        """The gradient of the log likelihood of each sample."""
        ratios = self.survey.sizes[:, None] * self.survey.shares / self.chances
        return np.asarray((ratios[:, None] @ self.slopes)[:, 0])

    @cached_property
    def roots(self) -> Array:
        """For each sample, a matrix whose square is its information."""
        return np.asarray(self.slopes * np.sqrt(self.survey.sizes[:, None] / self.chances)[..., None])

    @cached_property
    def information(self) -> Array:
        flat = self.roots.reshape(-1, self.roots.shape[2])
        return np.asarray(flat.T @ flat + np.diag(self.precisions))


class _Penalised(ScoredModel):
    """It searches among the coefficients that are free. `best` is the best fit that it has seen."""

    ridge = 30

    def __init__(self, fit: Fit) -> None:
        self._free = np.flatnonzero(fit.free)
        self.best = fit

    def score(self, points: Array, starts: Array) -> tuple[Array, Array, Array]:
        theta = self.best.theta.copy()
        theta[self._free] = points[0]
        size = len(self._free)
        fit = self.best if np.array_equal(theta, self.best.theta) else evolve(self.best, theta=theta)
        state = fit.state
        if state.value > self.best.state.value:  # the step will be refused, so nothing more is needed
            return np.array([state.value]), np.zeros((1, size)), np.zeros((1, size, size))
        self.best = fit
        gradient = state.scores.sum(axis=0) - state.precisions * state.offsets
        return (
            np.array([state.value]),
            gradient[None, self._free],
            state.information[np.ix_(self._free, self._free)][None],
        )

    def bounds(self, points: Array) -> tuple[Array, Array]:
        return self.best.box[0][self._free], self.best.box[1][self._free]

    def shortened(self, steps: Array) -> Array:
        return np.asarray(steps / max(1, np.abs(steps[:, self._free < FIXED]).max()))


def maximised(fit: Fit, rounds: int = 60, tolerance: float = 1e-4) -> Fit:
    """Until a step would gain less than the tolerance."""
    inside = np.where(fit.free, fit.theta.clip(*fit.box), fit.theta)
    model = _Penalised(fit if np.array_equal(inside, fit.theta) else evolve(fit, theta=inside))
    model.maximise(inside[None, fit.free], rounds, tolerance)
    return model.best


def placed(survey: Survey, named: Array, recruitments: int) -> Model:
    """With cohorts up to the age at which they have stopped growing, or hardly any are left."""
    K, Z = np.exp(named[[AT["K"], AT["Z"]]])
    first_caught = max(named[AT["L50"]], survey.edges[0]) / np.exp(named[AT["Linf"]])
    entry = -np.log1p(-min(first_caught, 0.8)) / K
    oldest = np.ceil(min(_GROWN / K, entry + _DEAD / Z))
    ages = int(np.clip(oldest + 2, _MIN_AGES, _MAX_AGES))
    return Model(survey, float(named[AT["anchor"]]), ages, recruitments)


def moved(fit: Fit, survey: Survey) -> Fit:
    """The same curve and cohorts, on other samples or weights."""
    model = placed(survey, fit.theta, fit.model.recruitments)
    own = np.zeros((2, len(model.labels)))
    _labels, new, old = np.intersect1d(model.labels, fit.model.labels, return_indices=True)
    own[:, new] = fit.theta[FIXED:].reshape(2, -1)[:, old]
    return evolve(fit, model=model, theta=np.append(fit.theta[:FIXED], own))


def spreads(fit: Fit) -> tuple[float, float]:
    """From the squares of the cohorts' own terms, over the number of them that the data fix."""
    own = fit.theta[FIXED:].reshape(2, -1)
    known = (1 - np.diag(fit.covariance) * fit.penalty.precisions)[FIXED:].reshape(2, -1).sum(axis=1)
    found = np.sqrt(
        ((own**2).sum(axis=1) + _USUAL_WEIGHT * np.square(USUAL_SPREADS)) / (known + _USUAL_WEIGHT)
    )
    strengths, delays = np.minimum(found, _WIDEST) * np.sign(fit.spreads)
    return float(strengths), float(delays)


def effective_sizes(fit: Fit, most: Array) -> Array:
    """The size of a random sample that would scatter about the fit as each one does, up to `most`.

    It is Pearson's, with classes that expect under one animal counting for less. The samples' factors are
    drawn towards their mean, as far as chance explains their differences.
    """
    survey, state = fit.model.survey, fit.state
    expected = survey.sizes[:, None] * state.chances
    squares = ((survey.sizes[:, None] * survey.shares - expected) ** 2 / (expected + 1)).sum(axis=1)
    used = ((state.roots @ fit.covariance) * state.roots).sum(axis=(1, 2))
    df = np.maximum((expected * (1 - state.chances) / (expected + 1)).sum(axis=1) - used, 0.5)
    factors = np.maximum(squares / df, 1e-3) * most / survey.sizes

    # The log of a chi-square over its df is biased low, and has about this variance.
    logs = np.log(factors) + 1 / (df + 1)
    noise = 2 / df + 2 / df**2
    centre = np.average(logs, weights=1 / noise)
    between = max(np.average((logs - centre) ** 2 - noise, weights=1 / noise), 0)
    centre = np.average(logs, weights=1 / (noise + between))
    shrunk = centre + between / (between + noise) * (logs - centre)
    return np.asarray(most / np.exp(shrunk).clip(1))
