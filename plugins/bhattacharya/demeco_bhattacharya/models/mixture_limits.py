"""Profile-likelihood limits of a mixture whose cohorts overlap, or hold few animals.

Their likelihood is far from a parabola, so normal limits may hold the truth only seven times in ten.
"""

from functools import partial

import numpy as np
from attrs import frozen

from demeco.toolkit import intervals
from demeco.toolkit.likelihood import profile_limits
from demeco_bhattacharya.models.lines import Array
from demeco_bhattacharya.models.mixture import FLOOR, Mixture, Samples

_BENT = 0.2  # a standard error: of a mean over its sd, of the log of an sd, or of the logit of a share
_LEAST_LOGIT = -8  # of a share: a smaller cohort is as good as none


@frozen
class MixtureLimits:
    """Of the fit at `theta`. Its lengths are in `unit`s of those of the data."""

    mixture: Mixture
    theta: Array
    covariance: Array
    counts: Array
    unit: float

    def profiled(self, z: float) -> Array | None:
        """The lower limits, then the upper, by parameter and cohort; or `None` if normal ones will do.

        A limit is NaN where it was not found. That of a mean is infinite if it is beyond the lengths.
        """
        cohorts = self.mixture.cohorts
        if cohorts == 1:
            return None
        on_links = partial(_on_links, self.mixture, self.theta[:cohorts].argsort())
        slopes = intervals.jacobian(lambda at: on_links(at[None])[0], self.theta, 1e-6)
        errors = intervals.delta(slopes, self.covariance)
        sizes = np.ones(len(errors))
        sizes[:cohorts] = np.exp(on_links(self.theta[None])[0, cohorts : 2 * cohorts])
        if (errors / sizes)[: 3 * cohorts].max() < _BENT:
            return None
        found = profile_limits(
            Samples(self.mixture, self.counts[None]),
            self.theta,
            on_links,
            units=np.where(errors > 0, np.minimum(errors, sizes), _BENT),
            ends=self._ends(),
            reach=z,
        )
        means, log_sds, logits, separations = np.split(found, np.arange(1, 4) * cohorts, axis=1)
        shares = 1 / (1 + np.exp(-logits))
        separations = np.pad(separations.clip(0), ((0, 0), (1, 0)), constant_values=np.nan)
        lengths = self.unit * means, self.unit * np.exp(log_sds)
        return np.stack([*lengths, self.counts.sum() * shares, shares, separations], axis=1)

    def _ends(self) -> Array:
        """Of each quantity on its link: a limit that is beyond them is open."""
        cohorts = self.mixture.cohorts
        shortest, longest = self.mixture.edges[[0, -1]]
        ends = [
            (shortest, longest),
            (np.log(FLOOR), np.log(longest - shortest)),
            (_LEAST_LOGIT, -_LEAST_LOGIT),
            (0, np.inf),
        ]
        return np.repeat(np.array(ends, float), [cohorts, cohorts, cohorts, cohorts - 1], axis=0).T


def _on_links(mixture: Mixture, order: Array, theta: Array) -> Array:
    """The means, the logs of the sds, the logits of the shares, and the separation indexes.

    Each cohort keeps its place in the `order` of the fit. Otherwise a spare one, which can go anywhere, would
    take the number of each of the others in turn.
    """
    means, sds, shares = (each[:, order] for each in mixture.unpack(theta))
    separations = 2 * np.diff(means) / (sds[:, 1:] + sds[:, :-1])
    return np.hstack([means, np.log(sds), np.log(shares / (1 - shares)), separations])
