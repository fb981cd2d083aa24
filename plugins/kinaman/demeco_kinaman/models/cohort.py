"""The number alive in each stage, when animals enter, develop and die independently of one another.

Animals enter at normal times, to which an exponential delay is added if the entry is skewed. A stage lasts a
normal time of mean `a` and variance `v a`, and kills at the rate `theta`. Those who live through it still
leave it at normal times, so a stage holds those who came in less those who went out, each thinned by its own
`theta` since they did. This is derived here, in the spirit of Manly (1990).
"""

import numpy as np
from attrs import frozen
from scipy.special import log_ndtr, ndtr

from demeco_kinaman.models.curves import Array, Parameters

_SAME_RATE = 1e-7  # a smaller gap between two rates would divide 0 by 0
_LARGEST_LOG = 600  # beyond it, one factor would overflow and the other be 0


@frozen
class Cohort:
    """The last axis runs over the stages, or has one value. Any axes before it run over several cohorts.

    `duration` is one shorter than `theta` if only death ends the last stage.
    """

    entering: Array
    entry_time: Array
    entry_sd: Array
    skewness: Array
    v: Array
    duration: Array
    theta: Array
    detection: Array

    def losses(self) -> Array:
        """Minus the log of each stage's survival, the mean of exp(-theta D) over the durations D."""
        theta = self.theta[..., : self.duration.shape[-1]]
        return theta * self.duration * (1 - theta * self.v / 2)

    def parameters(self) -> Parameters:
        stages = self.theta.shape[-1]
        losses = self.losses()
        return {
            "stage_survival": np.exp(-losses),
            "duration": self.duration,
            "theta": self.theta,
            "entry_time": (self.entry_time + _before(self.duration))[..., :stages],
            "entering": (self.entering * np.exp(-_before(losses)))[..., :stages],
            "daily_survival": np.exp(-self.theta),
            "k_value": losses / np.log(10),
        }

    def counts(self, times: Array) -> Array:
        """The expected counts for one unit of effort, by time and stage."""
        stages, ended = self.theta.shape[-1], self.duration.shape[-1]
        delay = self.entry_sd * np.cbrt(self.skewness / 2)
        # At each change of stage: how many pass it, and the normal part of the times at which they do.
        passing = (self.entering * np.exp(-_before(self.losses())))[..., None, :]
        lived = self.duration * (1 - self.theta[..., :ended] * self.v)
        since = times[:, None] - (self.entry_time - delay + _before(lived))[..., None, :]
        variance = (self.entry_sd**2 - delay**2 + self.v * _before(self.duration))[..., None, :]
        theta = self.theta[..., None, :]
        delay = delay[..., None]
        waiting = thinned(since, variance, 1 / delay) if delay.any() else None

        def stock(changes: slice, rate: Array) -> Array:
            share = thinned(since[..., changes], variance[..., changes], rate)
            if waiting is not None:
                gap = 1 - rate * delay
                close = np.abs(gap) < _SAME_RATE  # 0 / 0: take the slope a little way off
                if close.any():
                    gap = np.where(close, _SAME_RATE, gap)
                    share = thinned(since[..., changes], variance[..., changes], (1 - gap) / delay)
                share = (share - waiting[..., changes]) / gap
            return passing[..., changes] * share

        alive = stock(slice(stages), theta)
        alive[..., :ended] -= stock(slice(1, None), theta[..., :ended])
        return np.maximum(alive, 0) * self.detection[..., None, :]


def thinned(since: Array, variance: Array, rate: Array) -> Array:
    """Of animals that arrive at normal times, the share that has come and not yet been lost at this rate."""
    shift = rate * variance
    lost = rate * (shift / 2 - since)
    come = (since - shift) / np.sqrt(variance)
    if lost.max() < _LARGEST_LOG:  # usual, and quicker than on the log scale
        return np.asarray(np.exp(lost) * ndtr(come))
    return np.asarray(np.exp(lost + log_ndtr(come)))


def _before(values: Array) -> Array:
    """The sum over the earlier stages: 0 for the first, and the whole sum after the last."""
    sums = np.zeros((*values.shape[:-1], values.shape[-1] + 1))
    np.cumsum(values, axis=-1, out=sums[..., 1:])
    return sums
