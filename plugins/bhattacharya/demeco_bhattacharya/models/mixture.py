"""The multinomial likelihood of a mixture of cohorts, the two end classes open, for a batch of fits at once.

A row of `theta` holds the K means, the logs of the spreads (K of them, or one), and K - 1 log odds against
the first cohort. Lengths are in units of the narrowest class, so that nothing depends on the unit of measure.
"""

import math

import numpy as np
from attrs import frozen

from demeco.toolkit.likelihood import ScoredModel
from demeco_bhattacharya.models.lines import Array

FLOOR = 0.5
"""The least standard deviation, in class widths: below it a cohort could shrink into one class."""

_TINY = 1e-200
_FEW = 4000
_SINGULAR = 1e-9  # an eigenvalue of the scaled information
_TOLERANCE = 1e-9


def ndtr(z: Array) -> Array:
    """The normal distribution function. Importing scipy takes longer than a whole fit of a few values."""
    if z.size > _FEW:
        from scipy import special

        return np.asarray(special.ndtr(z))
    doubled = np.fromiter(map(math.erfc, (z.ravel() / -math.sqrt(2)).tolist()), float)
    return np.asarray(doubled.reshape(z.shape) / 2)


@frozen
class Mixture:
    edges: Array
    cohorts: int
    spread: str = "free"
    lognormal: bool = False

    @property
    def size(self) -> int:
        return 2 * self.cohorts - 1 + (self.cohorts if self.spread == "free" else 1)

    @property
    def _spreads(self) -> slice:
        return slice(self.cohorts, self.size - self.cohorts + 1)

    def pack(self, means: Array, sds: Array, shares: Array) -> Array:
        means = np.maximum(means, 1e-3) if self.lognormal or self.spread == "constant-cv" else means
        logs = np.log(sds / means if self.spread == "constant-cv" else sds)
        logs = logs if self.spread == "free" else logs.mean(axis=1, keepdims=True)
        theta = np.hstack([means, logs, np.log(shares[:, 1:] / shares[:, :1])])
        return np.asarray(np.maximum(theta, self.least(theta)))

    def unpack(self, theta: Array) -> tuple[Array, Array, Array]:
        """Means, standard deviations and shares."""
        means = theta[:, : self.cohorts]
        odds = np.ones((len(theta), self.cohorts))
        odds[:, 1:] = np.exp(theta[:, self._spreads.stop :].clip(-200, 200))
        sds = np.exp(theta[:, self._spreads]) * (
            means if self.spread == "constant-cv" else np.ones_like(means)
        )
        return means, sds, odds / odds.sum(axis=1, keepdims=True)

    def least(self, theta: Array) -> Array:
        """For each coefficient: only the spreads have a bound."""
        relative = self.spread == "constant-cv"
        smallest = theta[:, : self.cohorts].min(axis=1, keepdims=True) if relative else 1
        least = np.full(theta.shape, -np.inf)
        least[:, self._spreads] = np.log(FLOOR / smallest)
        return least

    def at_floor(self, theta: Array) -> Array:
        """Which coefficients are held by the least standard deviation."""
        return np.asarray(theta <= self.least(theta) + 1e-9)

    def chances(self, theta: Array) -> tuple[Array, Array]:
        """The probability of each cohort and class, and the derivatives of the classes' by theta."""
        m, s, shares = (each[..., None] for each in self.unpack(theta))
        if self.lognormal:
            variance = np.log1p((s / m) ** 2)
            sigma = np.sqrt(variance)
            stretch = s**2 / (s**2 + m**2)
            z = (np.log(np.maximum(self.edges[1:-1], _TINY) / m) + variance / 2) / sigma
            by_spread = stretch * (1 - z / sigma) / sigma
            by_mean = -(1 / sigma + by_spread) / m
        else:
            z = (self.edges[1:-1] - m) / s
            by_spread, by_mean = -z, -1 / s
        if self.spread == "constant-cv":
            by_mean = by_mean + by_spread / m
        density = shares * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
        tail = ndtr(-np.abs(z))

        def by_class(values: Array, end: float = 0) -> Array:
            steps = np.full((*values.shape[:-1], values.shape[-1] + 1), end, float)
            steps[..., :-1] = values
            steps[..., 1:] -= values
            return steps

        parts = shares * (by_class(np.where(z < 0, tail, -tail)) + by_class(z >= 0, 1))  # exact in both tails
        spreads = by_class(density * by_spread)
        spreads = spreads if self.spread == "free" else spreads.sum(axis=1, keepdims=True)
        odds = (parts - shares * parts.sum(axis=1, keepdims=True))[:, 1:]
        return parts, np.concatenate([by_class(density * by_mean), spreads, odds], axis=1)

    def score(self, theta: Array, counts: Array) -> tuple[Array, Array, Array]:
        """-2 log L, the gradient of log L, and a matrix close to the information."""
        parts, slopes = self.chances(theta)
        chance = np.maximum(parts.sum(axis=1), _TINY)
        slopes = slopes / chance[:, None]
        weights = (counts + counts.sum(axis=1, keepdims=True) * chance) / 2
        value = -2 * (counts * np.log(chance)).sum(axis=1)
        return (
            np.where(np.isfinite(value), value, np.inf),
            (slopes @ counts[..., None])[..., 0],
            (slopes * weights[:, None]) @ slopes.swapaxes(1, 2),
        )

    def fit(self, theta: Array, counts: Array, rounds: int = 400) -> tuple[Array, Array, Array]:
        """From each row of `theta`, on its row of `counts`: theta, -2 log L and whether the fit converged."""
        return Samples(self, counts).maximise(theta, rounds, _TOLERANCE)

    def covariance(self, theta: Array, counts: Array) -> Array | None:
        """The inverse of the observed information of one fit; `None` where it is singular."""
        steps = 1e-5 * np.eye(self.size)
        free = ~self.at_floor(theta[None])[0]
        up, down = (
            self.score(theta + sign * steps, counts[None].repeat(self.size, axis=0))[1] for sign in (1, -1)
        )
        hessian = ((down - up + (down - up).T) / 4e-5)[np.ix_(free, free)]
        scale = np.sqrt(np.abs(np.diag(hessian)))
        if (
            not (np.isfinite(hessian).all() and scale.all())
            or np.linalg.eigvalsh(hessian / np.outer(scale, scale))[0] < _SINGULAR
        ):
            return None
        covariance = np.zeros((self.size, self.size))
        covariance[np.ix_(free, free)] = np.linalg.inv(hessian)
        return covariance


@frozen
class Samples(ScoredModel):
    """A row of `counts` for each start."""

    mixture: Mixture
    counts: Array

    def score(self, points: Array, starts: Array) -> tuple[Array, Array, Array]:
        return self.mixture.score(points, self.counts[starts])

    def bounds(self, points: Array) -> tuple[Array, Array]:
        return self.mixture.least(points), np.array(np.inf)
