"""Profile-likelihood limits for a `ScoredModel`: both limits of every quantity, in one stack of searches.

Each search minimises the deviance plus a spring that pulls one quantity towards an aim. Wherever it ends is a
point of that quantity's profile. The aim is moved until the root of the rise in deviance is the one wanted.
"""

from collections.abc import Callable

import numpy as np
from attrs import frozen

from demeco.toolkit.likelihood._scale import Array
from demeco.toolkit.likelihood._scoring import ScoredModel

_STIFFNESS = 10  # of the spring, over that of the likelihood
_ROUNDS, _SCORING_ROUNDS = 25, 80
_GAIN = 1e-5  # in -2 log L, under which a search stops
_ON_TARGET = 5e-3  # in the root of the deviance
_CLOSE = 5e-3  # of a standard error: two aims so near are one, and the profile has a step there
_MOST_GROWTH = 2.0  # of the distance from the estimate to the aim, in one round
_INNER_SHARE = 0.1  # of a bracket: a new aim is no nearer than this to either of its ends
_STEP = 1e-6


@frozen
class _Pulled(ScoredModel):
    """For each start, the quantity `which` is pulled towards its aim."""

    model: ScoredModel
    quantities: Callable[[Array], Array]
    which: Array
    aims: Array
    stiffness: Array

    def bounds(self, points: Array) -> tuple[Array, Array]:
        return self.model.bounds(points)

    def score(self, points: Array, starts: Array) -> tuple[Array, Array, Array]:
        values, gradients, information = self.model.score(points, np.zeros_like(starts))
        size = points.shape[1]
        shifted = points[:, None] + _STEP * np.eye(size + 1, size, -1)
        every = self.quantities(shifted.reshape(-1, size)).reshape(len(points), size + 1, -1)
        own = every[np.arange(len(points)), :, self.which[starts]]
        slopes = (own[:, 1:] - own[:, :1]) / _STEP
        stretch = own[:, 0] - self.aims[starts]
        stiffness = self.stiffness[starts]
        return (
            values + stiffness * stretch**2,
            gradients - (stiffness * stretch)[:, None] * slopes,
            information + stiffness[:, None, None] * slopes[:, :, None] * slopes[:, None],
        )


@np.errstate(all="ignore")
def profile_limits(
    model: ScoredModel,
    point: Array,
    quantities: Callable[[Array], Array],
    *,
    units: Array,
    ends: Array,
    reach: Array | float,
) -> Array:
    """The lower limits, then the upper, of `quantities` of a stack of points, about the maximum at `point`.

    `units` are about their standard errors. A limit is where the deviance has risen by `reach` squared. It is
    infinite if that is beyond the quantity's `ends`, and NaN if the search fails.
    """
    count = len(units)
    which = np.tile(np.arange(count), 2)
    sides = np.repeat([-1, 1], count)
    units, reach = units[which], np.broadcast_to(reach, count)[which]
    estimates = quantities(point[None])[0, which]
    least = model.score(point[None], np.zeros(1, int))[0][0]
    furthest = sides * (np.ravel(ends) - estimates)

    # Each limit lies between an inner and an outer aim, both as distances from the estimate.
    inner, inner_root = np.zeros(2 * count), np.zeros(2 * count)
    outer, outer_root = np.full(2 * count, np.inf), np.full(2 * count, np.inf)
    within = point[None].repeat(2 * count, axis=0)
    distances = reach * units
    limits = np.where(furthest > 0, np.nan, sides * np.inf)
    active = np.flatnonzero(furthest > 0)
    for _round in range(_ROUNDS):
        if not len(active):
            break
        aims = estimates + sides * distances
        pulled = _Pulled(model, quantities, which[active], aims[active], _STIFFNESS / units[active] ** 2)
        found = pulled.maximise(within[active], _SCORING_ROUNDS, _GAIN).points
        values = quantities(found)[np.arange(len(active)), which[active]]
        roots = np.sqrt(np.maximum(model.score(found, np.zeros_like(active))[0] - least, 0))

        is_inside = roots < reach[active]
        inside, outside = active[is_inside], active[~is_inside]
        inner[inside], inner_root[inside] = distances[inside], roots[is_inside]
        outer[outside], outer_root[outside] = distances[outside], roots[~is_inside]
        within[inside] = found[is_inside]

        gone = sides[active] * (values - estimates[active])
        is_open = is_inside & (gone > furthest[active] - _CLOSE * units[active])
        is_found = np.abs(roots - reach[active]) < _ON_TARGET
        is_found |= outer[active] - inner[active] < _CLOSE * units[active]
        limits[active[is_found]] = values[is_found]
        limits[active[is_open]] = sides[active[is_open]] * np.inf
        active = active[~(is_found | is_open)]
        distances = _next(inner, outer, inner_root, outer_root, reach)
    return limits.reshape(2, count)


def _next(inner: Array, outer: Array, inner_root: Array, outer_root: Array, reach: Array) -> Array:
    """Where the root would be `reach` if it rose in a line: within the bracket, or else a step outwards."""
    share = np.nan_to_num((reach - inner_root) / (outer_root - inner_root))
    between = inner + (outer - inner) * share.clip(_INNER_SHARE, 1 - _INNER_SHARE)
    further = inner * np.fmin(reach / inner_root, _MOST_GROWTH)
    return np.where(np.isfinite(outer), between, further)
