"""Coefficients that have no limit on one side, because a rate that they describe can reach its edge."""

from collections.abc import Iterator, Sequence

import numpy as np

from demeco.toolkit.likelihood._estimands import Estimands
from demeco.toolkit.likelihood._links import Probability, Shares
from demeco.toolkit.likelihood._quantities import Quantities
from demeco.toolkit.likelihood._scale import Array

_AT_THE_EDGE = 8.0  # a logit
_FURTHER = 10.0  # likewise, beyond that
_NO_COST = 0.05  # in log L
_NO_MOVE = 1e-6
_NO_CURVATURE = 1e-10  # of the greatest


def open_sides(estimands: Estimands, groups: Sequence[Quantities], points: Sequence[Array]) -> Array:
    """For each row of `groups`, whether it has no lower limit; then likewise for the upper.

    The `points` are within the limits. Where some cells of a rate are at their edge in one, they may go on
    outwards for ever at no cost, while the other cells stay. The coefficients go with them.
    """
    size = len(points[0])
    matrix = np.vstack(
        [np.zeros((len(each.indexes), size)) if each._effects is None else each._effects for each in groups]
    )
    objective = estimands.likelihood.objective
    found = np.zeros((2, len(matrix)), bool)
    first = 0
    for part in estimands.parts:
        own = slice(first, first + part.size)
        first = own.stop
        for at, way in _ways_out(part, np.array(points)[:, own]):
            step = np.zeros(size)
            step[own] = way
            if objective(points[at] + step)[0] < objective(points[at])[0] + _NO_COST:
                found |= [matrix @ step < -_NO_MOVE, matrix @ step > _NO_MOVE]
    return found


def _ways_out(part: Probability, points: Array) -> Iterator[tuple[int, Array]]:
    """The number of a point, and a step that takes its cells at an edge further out, and moves no other."""
    if not part.size or part._scale.link != "logit" or isinstance(part, Shares):
        return
    design = part._design
    seen = set[bytes]()
    for at, point in enumerate(points):
        logits = design.by_row(point)
        sides = np.sign(logits).astype(np.int8) * (np.abs(logits) > _AT_THE_EDGE)
        if not sides.any() or sides.tobytes() in seen:
            continue
        seen.add(sides.tobytes())
        # The steps that move no cell inside are the flat axes of the sum of their squared moves.
        squares = [
            design.gradient_from_rows(design.by_row(axis) * (sides == 0)) for axis in np.eye(part.size)
        ]
        curvatures, axes = np.linalg.eigh(squares)
        free = axes[:, curvatures <= _NO_CURVATURE * curvatures.max()]
        way = free @ (free.T @ design.gradient_from_rows(sides.astype(float)))
        if (longest := np.abs(design.by_row(way)).max()) > _NO_MOVE:
            yield at, way * _FURTHER / longest
