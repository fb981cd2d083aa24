"""A joint fit in the terms that biologists use, and the measures by which it is judged."""

import math
from collections.abc import Sequence
from typing import Self

import numpy as np
from attrs import frozen

from demeco_bhattacharya.models.joint import AT, clock
from demeco_bhattacharya.models.joint_fits import Joint
from demeco_bhattacharya.models.joint_penalties import Fit
from demeco_bhattacharya.models.lines import Array

REPORTED = (
    *("Linf", "K", "t_anchor", "C", "ts", "phi_prime", "Z", "L50", "L95"),
    *("t_second", "second_share", "log_product", "first_age"),
)
GROWTH = ("Linf", "K")
DATES = ("t_anchor", "ts", "t_second")
"""These are times of year."""

RIVAL_BIC = 8.0  # above the best: beyond it, the evidence against a fit is strong
_ON_BOUND = 1e-6
_RIVAL_AIC = 6.0
_LEAST_REACH = 0.02  # in log Linf or log K: a nearer maximum is no rival, however narrow the limits
_WIDEST_L50_ERROR = 0.08  # over the longest length


def oldest_age(K: Array | float) -> Array:
    """The first whole age beyond 95% of Linf, up to which ELEFAN follows a cohort."""
    return np.asarray(np.ceil(np.log(20) / K))


@frozen
class Curves:
    """Von Bertalanffy curves with Somers' season, from length 0 at each of the `anchors` of every year."""

    Linf: float
    K: float
    sine: float
    cosine: float
    anchors: Sequence[float]

    @classmethod
    def with_season(cls, Linf: float, K: float, *, C: float, ts: float, anchors: Sequence[float]) -> Self:
        """From the strength of the season, and the time of fastest growth."""
        return cls(Linf, K, C * np.cos(2 * np.pi * ts), -C * np.sin(2 * np.pi * ts), anchors)

    def births(self, first: float, last: float) -> Array:
        """Of the cohorts that are alive between two times, and not past the oldest age."""
        births = np.add.outer(np.arange(np.floor(first - self.oldest) - 1, last + 1), self.anchors).ravel()
        return np.asarray(births[(births < last) & (births > first - self.oldest)])

    @property
    def oldest(self) -> float:
        return float(oldest_age(self.K))

    def lengths(self, times: Array, births: Array) -> Array:
        """By time and birth; NaN before it, and past the oldest age."""
        age = np.subtract.outer(times, births)
        grown = np.subtract.outer(*(clock(each, self.sine, self.cosine) for each in (times, births)))
        return np.where(
            (age > 0) & (age <= self.oldest), self.Linf * -np.expm1(-self.K * grown.clip(0)), np.nan
        )


def date_of(time: float, sine: float, cosine: float) -> float:
    """The date at which the clock of growth shows this time."""
    low, high = float(time) - 0.5, float(time) + 0.5
    sine, cosine = float(sine) / math.tau, float(cosine) / math.tau
    for _halving in range(52):
        middle = (low + high) / 2
        # As `clock`, in plain floats, which are quicker than numpy for one date.
        shown = middle + sine * math.sin(math.tau * middle) + cosine * math.cos(math.tau * middle)
        low, high = (middle, high) if shown < time else (low, middle)
    return (low + high) / 2


def reported(joint: Joint, theta: Array) -> Array:
    """The values of `REPORTED`, with times not yet brought into a year.

    The main recruitment is the one that is stronger in the best fit.
    """
    Linf, K, Z, span, second = np.exp(theta[[AT[name] for name in ("Linf", "K", "Z", "span", "second")]])
    anchor, sine, cosine, lag, L50 = theta[[AT[name] for name in ("anchor", "sine", "cosine", "lag", "L50")]]
    main = date_of(anchor, sine, cosine)
    other = date_of(anchor + lag, sine, cosine)
    other_share = second / (1 + second)
    if joint.best.value("second") > 0:
        main, other, other_share = other, main, 1 - other_share
    Linf *= joint.scale
    values = {
        "Linf": Linf,
        "K": K,
        "t_anchor": main,
        "C": np.hypot(sine, cosine),
        "ts": np.arctan2(-cosine, sine) / (2 * np.pi),
        "phi_prime": np.log10(K * Linf**2),
        "Z": Z,
        "L50": joint.scale * L50,
        "L95": joint.scale * (L50 + span),
        "t_second": other,
        "second_share": other_share,
        "log_product": np.log(Linf * K),
        "first_age": _first_age(joint, theta),
    }
    return np.array([values[name] for name in REPORTED])


def _first_age(joint: Joint, theta: Array) -> float:
    """The time from length 0 to the first sample, for the youngest cohort in it."""
    anchor, sine, cosine, lag = theta[[AT[name] for name in ("anchor", "sine", "cosine", "lag")]]
    cohort = joint.youngest
    born = cohort.year + date_of(anchor + lag if cohort.later else anchor, sine, cosine)
    return float(joint.best.model.survey.times.min() - born)


def aligned(values: Array, like: Array) -> Array:
    """With each time of year moved by whole years, to the nearest of that in `like`."""
    return np.asarray(values - np.round(values - like) * np.isin(REPORTED, DATES))


def curves(joint: Joint) -> Curves:
    fit = joint.best
    values = dict(zip(REPORTED, reported(joint, fit.theta).tolist(), strict=True))
    anchors = [values["t_anchor"] % 1, values["t_second"] % 1][: fit.model.recruitments]
    return Curves(values["Linf"], values["K"], fit.value("sine"), fit.value("cosine"), anchors)


def rivals(joint: Joint, reach: Array) -> list[Fit]:
    """Maxima that fit nearly as well, with a log Linf or log K further than `reach` from the best.

    BIC is quick to drop a season or a second recruitment that the data do not rule out, so AIC has a say too.
    """
    best = joint.best
    near = [fit for fit in joint.others if fit.bic < best.bic + RIVAL_BIC or fit.aic < best.aic + _RIVAL_AIC]
    return [
        fit
        for fit in near
        if (np.abs(fit.theta[:2] - joint.best.theta[:2]) > np.maximum(reach, _LEAST_REACH)).any()
    ]


def region(values: Array, covariance: Array, quantile: float) -> Array:
    """Around Linf and K: the ellipse, in their logarithms, whose shadows on the axes are their intervals."""
    variances, axes = np.linalg.eigh(covariance / np.outer(values, values))
    angles = np.linspace(0, 2 * np.pi, 61)
    circle = quantile * np.array([np.cos(angles), np.sin(angles)])
    return np.asarray(values[:, None] * np.exp((axes * np.sqrt(variances.clip(0)) @ circle).clip(-5, 5)))


def parameters(fit: Fit) -> float:
    """Their effective number: a penalised one counts for as much as the data fix it."""
    return float(fit.free.sum() - np.diag(fit.covariance) @ fit.penalty.precisions)


def progress(fit: Fit) -> float:
    """The scatter of the samples about one fixed histogram, over their scatter about the fit.

    It is near 1 or below where the dates tell nothing. Each is Pearson's chi-square over its expected value.
    """
    survey, state = fit.model.survey, fit.state
    sizes = survey.sizes[:, None]
    pooled = survey.sizes @ survey.shares / survey.sizes.sum()

    def scatter(chances: Array, used: float) -> float:
        expected = sizes * chances
        df = (expected * (1 - chances) / (expected + 1)).sum()
        return float(((sizes * survey.shares - expected) ** 2 / (expected + 1)).sum() / max(df - used, 1))

    filled = (survey.sizes.mean() * pooled / (survey.sizes.mean() * pooled + 1)).sum()
    return scatter(pooled, filled) / max(scatter(state.chances, parameters(fit)), 1e-12)


def at_bound(fit: Fit, name: str) -> bool:
    at = AT[name]
    return bool(
        fit.free[at] and min(fit.theta[at] - fit.lower[at], fit.upper[at] - fit.theta[at]) < _ON_BOUND
    )


def selection_seen(fit: Fit) -> bool:
    """Whether the classes reach down to L50, and cohorts pass there for the gear to miss."""
    L50 = fit.value("L50")
    variance = fit.covariance[AT["L50"], AT["L50"]]
    return bool(fit.model.survey.edges[0] < L50 and variance < min(_WIDEST_L50_ERROR, L50 / 3) ** 2)
