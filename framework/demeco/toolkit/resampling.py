"""Seeded replicates whose numbers do not depend on how many workers there are."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np
from attrs import evolve
from numpy.typing import NDArray

from demeco import Catalogue, Caution, Context, Estimate, EstimateArray
from demeco.toolkit import intervals

__all__ = ["replicate", "with_bootstrap"]

_ = Catalogue("demeco")

Array = NDArray[Any]

_Item = TypeVar("_Item", Estimate, EstimateArray)

_MIN_SHARE = 0.5
_BLOCK = 2**20  # values that are sorted at once
_NO_INTERVAL = _("Most bootstrap replicates failed, so there is no interval.")


def replicate(
    context: Context, draw: Callable[["np.random.Generator", int], Array], count: int, *, batch: int = 250
) -> Array:
    """Stack `count` rows from `draw(rng, size)`, which returns `size` rows with NaN where a replicate failed.

    Each batch has its own random stream. `draw` must be picklable, such as a `partial` of a function.
    """
    tasks = [
        (context.seed, number, min(batch, count - start))
        for number, start in enumerate(range(0, count, batch))
    ]
    return np.concatenate(context.map(partial(_batch, draw), tasks, _("Resampling")))


def _batch(draw: Callable[["np.random.Generator", int], Array], task: tuple[int, int, int]) -> Array:
    seed, number, size = task
    with np.errstate(all="ignore"):
        return draw(np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(1, number))), size)


def with_bootstrap(
    estimates: Sequence[_Item], replicates: Array, level: float
) -> tuple[list[_Item], int, list[Caution]]:
    """Give each estimate the standard deviation and percentile limits of its column of replicates.

    Also return how many replicates failed for some estimate, and a warning if any did. An estimate for
    which most of them failed gets no interval. Give rows, or arrays: these take a column for each cell.
    """
    values: list[Array] = [np.array(each.estimate, float).ravel() for each in estimates]
    known = np.isfinite(np.concatenate([[], *values]))
    good = np.isfinite(replicates)
    if len(known) != good.shape[1]:
        raise ValueError(f"{len(known)} estimates, but {good.shape[1]} columns of replicates")
    lost = known & (good.mean(axis=0) < _MIN_SHARE)
    summary = _summary(replicates, good, known & ~lost, level)
    items = []
    at = 0
    for each, cells in zip(estimates, values, strict=True):
        span = slice(at, at + len(cells))
        at = at + len(cells)
        if isinstance(each, Estimate):
            items.append(_row(each, summary[:, span.start], lost[span.start]))
        else:
            items.append(_array(each, summary[:, span], lost[span]))
    failed = int((~good[:, known]).any(axis=1).sum())
    message = _(
        "{failed} of the {total} bootstrap replicates failed for at least one estimate. The intervals rest "
        "on the others, and may be too narrow.",
        failed=failed,
        total=len(replicates),
    )
    return items, failed, [Caution("failed_replicates", message)] if failed else []


def _row(row: Estimate, summary: Array, lost: bool) -> Estimate:
    row = evolve(row, se=summary[0], lower=summary[1], upper=summary[2])
    return evolve(row, note=_NO_INTERVAL, code=row.code or "no_error") if lost and not row.note else row


def _array(array: EstimateArray, summary: Array, lost: Array) -> EstimateArray:
    array = evolve(array, se=summary[0], lower=summary[1], upper=summary[2])
    if not lost.any():
        return array
    notes, codes = (np.array(each, object) for each in (array.note, array.code))
    notes, codes = (
        (each if each.shape == lost.shape else np.broadcast_to(each, np.shape(array.estimate))).flatten()
        for each in (notes, codes)
    )
    for at in np.flatnonzero(lost):
        if not notes[at]:
            notes[at] = _NO_INTERVAL
            codes[at] = codes[at] or "no_error"
    return evolve(array, note=notes, code=codes)


def _summary(replicates: Array, good: Array, wanted: Array, level: float) -> Array:
    """Rows of errors, lower and upper limits, from the good replicates of the wanted columns."""
    summary = np.full((3, len(wanted)), np.nan)
    whole = good.all(axis=0)
    columns = np.flatnonzero(wanted & whole)
    size = max(1, _BLOCK // len(replicates))
    for start in range(0, len(columns), size):
        block = columns[start : start + size]
        summary[:, block] = _spread(replicates[:, block]), *intervals.percentile(replicates[:, block], level)
    for at in np.flatnonzero(wanted & ~whole):
        kept = replicates[good[:, at], at]
        summary[:, at] = _spread(kept), *intervals.percentile(kept, level)
    return summary


def _spread(values: Array) -> Array:
    """The standard deviation, with wild values pulled in: one near-zero divisor would otherwise set it."""
    low, middle, high = np.quantile(values, [0.025, 0.5, 0.975], axis=0)
    reach = np.where(high > low, 1.5 * (high - low), np.inf)
    return np.asarray(np.std(values.clip(middle - reach, middle + reach), axis=0, ddof=1))
