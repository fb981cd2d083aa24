"""Cutting a sample whose counts were raised to the catch, as the random sample that they stand for.

Otherwise noise that is a hundred times too large for its counts would be taken for more cohorts.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from attrs import evolve

from demeco_bhattacharya.models import raised
from demeco_bhattacharya.models.cohorts import PARAMETERS, Cut, Points, chi_square
from demeco_bhattacharya.models.lines import Array

_CLEAR = 3.1  # standard deviations by which a chi-square must be too large: one chance in a thousand
_LEAST_DF = 5
_FEW = 5  # animals in the thinnest class
_SETTLED = 0.15  # the relative change in the factor
_COUNT = PARAMETERS.index("count")


def deflated(
    method: Callable[..., Cut],
    edges: Array,
    counts: Array,
    points: Points,
    residual_points: Points,
    *,
    thorough: bool,
    seed: int,
    **options: Any,
) -> Cut:
    """The cut of `method`, on the counts over their step, and over their dispersion if that fit is poor.

    A sample that has a class of very few animals was not raised: its poor fit is the model's. Lines that the
    user drew need no dispersion unless they are to have errors, which `thorough` says.
    """
    cut_of = partial(method, edges, points=points, residual_points=residual_points, seed=seed, **options)
    step = raised.step(counts)
    measured = counts / step
    cut, factor = cut_of(measured), 1.0
    drawn_by_hand = (points or residual_points) and not cut.fit
    needed = thorough or not drawn_by_hand
    may_be_raised = measured[measured > 0].min() >= _FEW
    if needed and may_be_raised and _poor(*chi_square(measured, cut.parts.sum(axis=0), cut.size)):
        factor = dispersion(edges, measured, seed)
        cut = cut if factor == 1 else cut_of(measured / factor)
    return cut if step * factor == 1 else _scaled(cut, step * factor)


def _poor(chi2: float, df: int) -> bool:
    """By Wilson and Hilferty's normal form of the chi-square."""
    return df >= _LEAST_DF and (chi2 / df) ** (1 / 3) > 1 - 2 / (9 * df) + _CLEAR * (2 / (9 * df)) ** 0.5


def dispersion(edges: Array, counts: Array, seed: int) -> float:
    """Chi-square over df of the mixture that leaves least; or 1, if one fits as well as chance allows.

    The search for mixtures depends on it in turn, so it is done again on the divided counts.
    """
    from demeco_bhattacharya.models.mixture import Mixture
    from demeco_bhattacharya.models.mixture_fits import search

    factor = 1.0
    for _round in range(4):
        divided = counts / factor
        tests = [
            chi_square(
                divided,
                divided.sum() * fit.mixture.chances(fit.theta[None])[0][0].sum(axis=0),
                fit.mixture.size,
            )
            for fit in search(Mixture(edges / np.diff(edges).min(), 1), divided, None, seed)
            if fit.theta is not None
        ]
        tests = [(chi2, df) for chi2, df in tests if df >= _LEAST_DF]
        if not tests or (factor == 1 and not all(_poor(*each) for each in tests)):
            break
        change = min(chi2 / df for chi2, df in tests)
        factor = max(factor * change, 1)
        if abs(np.log(change)) < _SETTLED:
            break
    return factor


def _scaled(cut: Cut, by: float) -> Cut:
    """With its numbers of animals in the unit of the data again."""
    factors = np.where(np.arange(len(PARAMETERS)) == _COUNT, by, 1)[:, None]
    return evolve(
        cut,
        values=cut.values * factors,
        errors=None if cut.errors is None else cut.errors * factors,
        parts=cut.parts * by,
        lines=[evolve(each, count=each.count * by) for each in cut.lines],
        redraw=partial(_redraw, cut.redraw, np.broadcast_to(factors, cut.values.shape).ravel()),
        profiled=cut.profiled and partial(_profiled, cut.profiled, factors),
        raised=by,
        rivals=[(gap, _scaled(each, by)) for gap, each in cut.rivals],
    )


def _redraw(
    redraw: Callable[[np.random.Generator, int], Array], factors: Array, rng: np.random.Generator, size: int
) -> Array:
    return np.asarray(redraw(rng, size) * factors)


def _profiled(profiled: Callable[[float], Array | None], factors: Array, z: float) -> Array | None:
    limits = profiled(z)
    return None if limits is None else limits * factors
