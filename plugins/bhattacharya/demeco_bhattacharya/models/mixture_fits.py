"""The best mixture of each size, from many starts, leaving out the fits whose components are not cohorts."""

from collections.abc import Iterator, Sequence
from itertools import combinations, count
from typing import NamedTuple

import numpy as np
from attrs import evolve, frozen

from demeco_bhattacharya.models.lines import Array, Line, log_differences
from demeco_bhattacharya.models.mixture import FLOOR, Mixture

MAX_COHORTS = 12
_RANDOM_STARTS = 10
_SAME = 1e-3  # in -2 log L
_FEWEST = 3  # animals in a cohort
_NESTED = 0.9  # standard deviations between two means: nearer, the pair only shapes one cohort
_SPIKE = 2.5  # the sd of a cohort of smaller animals, over that of a spike
_NEXT_WIDER = 1.5  # how much wider than a cohort the next one usually is
_EVEN_STARTS = 3  # of the random starts: those at even quantiles
_PROMISING = 6  # in -2 log L, behind the best
_MOST_PROMISING = 6

_Start = tuple[Array, Array, Array]


class Highest(NamedTuple):
    """The best of all the maxima, whether it is plausible or not."""

    means: Array
    bic: float


@frozen
class Fit:
    """`theta` is `None` where every fit had a spike or a nested component.

    `rival` is the next best maximum, if there is one, with how much higher its -2 log L is. Of the `starts`,
    those that are `agreeing` reached `theta`.
    """

    mixture: Mixture
    theta: Array | None
    neg2loglik: float
    bic: float
    highest: Highest
    rival: tuple[Array, float] | None = None
    starts: int = 0
    agreeing: int = 0


def plausible(mixture: Mixture, theta: Array, total: float) -> Array:
    """Whether each fit has only cohorts: none empty, outside the data, a spike, or nested in another."""
    means, sds, shares = mixture.unpack(theta)
    low, high = mixture.edges[0], mixture.edges[-1]
    bad = (
        (total * shares < min(_FEWEST, total / 20))
        | (means < low - 1)
        | (means > high + 1)
        | (sds > high - low)
    )
    for a, b in combinations(range(mixture.cohorts), 2):
        bad[:, a] |= np.abs(means[:, a] - means[:, b]) < _NESTED * np.maximum(sds[:, a], sds[:, b])
    order = means.argsort(axis=1)
    ranked = np.take_along_axis(sds, order, axis=1)
    # A spike is as narrow as it may be, and far narrower than a cohort of smaller animals, or the next one.
    wider = np.maximum(
        np.maximum.accumulate(ranked, axis=1), np.append(ranked[:, 1:], ranked[:, -1:], axis=1) / _NEXT_WIDER
    )
    bad |= (ranked < 1.001 * FLOOR) & (wider > _SPIKE * ranked)
    return np.asarray(~bad.any(axis=1))


def _from_lines(edges: Array, counts: Array, cohorts: int) -> Iterator[_Start]:
    """Where the smoothed log differences fall through zero, a line would cross: the fullest such places."""
    for reach in {1, 1 + len(counts) // 25}:
        kernel = np.hanning(2 * reach + 3)[1:-1]
        smooth = np.convolve(counts, kernel / kernel.sum())[reach:-reach]
        slopes = log_differences(np.pad(smooth, 1) + 1e-9)
        peaks = np.flatnonzero((slopes[:-1] > 0) & (slopes[1:] <= 0))
        peaks = np.sort(peaks[np.argsort(-smooth[peaks], kind="stable")[:cohorts]])
        if len(peaks) == cohorts:
            sds = np.diff(edges)[peaks] / np.sqrt(slopes[peaks] - slopes[peaks + 1]).clip(0.1, 1.5)
            yield (edges[peaks] + edges[peaks + 1]) / 2, sds, smooth[peaks] * sds


def _from_smaller(smaller: Mixture, theta: Array, counts: Array) -> Iterator[_Start]:
    """Split each cohort in two; or add one where animals are left over."""
    means, sds, shares = (each[0] for each in smaller.unpack(theta[None]))
    for at in range(len(means)):
        split_means = np.append(means, means[at] + 0.7 * sds[at])
        split_sds = np.append(sds, 0.65 * sds[at])
        split_shares = np.append(shares, shares[at] / 2)
        split_means[at] -= 0.7 * sds[at]
        split_sds[at] = split_sds[-1]
        split_shares[at] = split_shares[-1]
        yield split_means, split_sds, split_shares
    expected = counts.sum() * smaller.chances(theta[None])[0][0].sum(axis=0)
    excess = np.convolve(np.sqrt(counts) - np.sqrt(expected), [1, 2, 1])[1:-1]
    for at in np.argsort(-excess)[:3]:
        yield (
            np.append(means, smaller.edges[at : at + 2].mean()),
            np.append(sds, np.median(sds) * 0.7),
            np.append(shares, 0.03),
        )


def _from_quantiles(edges: Array, counts: Array, cohorts: int, rng: np.random.Generator) -> Iterator[_Start]:
    for number in range(_RANDOM_STARTS if cohorts > 1 else 1):
        weights = np.append(0, np.cumsum(counts ** (1, 0.5, 0.1)[number % 3]))
        places = (
            np.arange(cohorts) + (0.5 if number < _EVEN_STARTS else rng.uniform(-0.2, 1.2, cohorts))
        ) / cohorts
        means = np.interp(places.clip(0.01, 0.99), weights / weights[-1], edges)
        span = np.ptp(np.interp([0.01, 0.99], weights / weights[-1], edges))
        yield means, np.full(cohorts, max(span / cohorts / 3.5, 0.7)), np.ones(cohorts)


def search(
    template: Mixture, counts: Array, cohorts: int | None, seed: int, lines: Sequence[Line] = ()
) -> list[Fit]:
    """Fits of 1, 2... cohorts: up to the number given, or until two more have not improved the BIC."""
    rng = np.random.default_rng(seed)
    fits: list[Fit] = []
    parents: list[Array] = []
    filled = int(np.ptp(np.flatnonzero(counts))) + 1
    for size in count(1):
        mixture = evolve(template, cohorts=size)
        best = min(fits, key=lambda fit: fit.bic).mixture.cohorts if fits else 0
        most_cohorts = cohorts or min(best + 2, MAX_COHORTS)
        classes = len(counts) if cohorts or size == 1 else min(filled + 2, len(counts))
        if size > most_cohorts or mixture.size >= classes:
            break
        starts = [
            *_from_lines(mixture.edges, counts, size),
            *_from_quantiles(mixture.edges, counts, size, rng),
        ]
        starts += [start for theta in parents for start in _from_smaller(fits[-1].mixture, theta, counts)]
        if len(lines) == size:
            means, sds, numbers = np.transpose([(each.mean, each.sd, each.count) for each in lines])
            starts.append((means, sds, numbers))
        fit, parents = _best(mixture, starts, counts)
        fits.append(fit)
    return fits


def _best(mixture: Mixture, starts: Sequence[_Start], counts: Array) -> tuple[Fit, list[Array]]:
    """The best plausible fit; and the fits, plausible or not, from which one more cohort is sought."""
    packed = mixture.pack(*map(np.array, zip(*starts, strict=True)))
    theta, values, converged = _maximised(mixture, packed, counts)
    good = np.flatnonzero(converged & plausible(mixture, theta, counts.sum()))
    bics = values + mixture.size * np.log(counts.sum())
    top = values.argmin()
    highest = Highest(np.sort(theta[top, : mixture.cohorts]), bics[top])
    if not len(good):
        return Fit(mixture, None, np.inf, np.inf, highest), [theta[top]]
    at = good[values[good].argmin()]
    poorer = good[values[good] > values[at] + _SAME]
    rival = None
    if len(poorer):
        second = poorer[values[poorer].argmin()]
        rival = theta[second], values[second] - values[at]
    fit = Fit(mixture, theta[at], values[at], bics[at], highest, rival, len(starts), len(good) - len(poorer))
    return fit, [theta[each] for each in {top, at}]


def _maximised(mixture: Mixture, starts: Array, counts: Array) -> tuple[Array, Array, Array]:
    """Every start a little way, then the promising ones to the end: slow ones are mostly degenerate."""
    rows = counts[None].repeat(len(starts), axis=0)
    theta, values, converged = mixture.fit(starts, rows, 40)
    good = plausible(mixture, theta, counts.sum())
    slow = np.flatnonzero(~converged & good & (values < values[good].min(initial=np.inf) + _PROMISING))
    slow = slow[values[slow].argsort()[:_MOST_PROMISING]]
    theta[slow], values[slow], converged[slow] = mixture.fit(theta[slow], rows[slow])
    return theta, values, converged
