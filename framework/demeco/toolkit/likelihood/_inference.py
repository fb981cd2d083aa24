"""Standard errors and intervals; and which quantities are confounded, at a bound, or fixed."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from attrs import evolve, field, frozen

from demeco import Catalogue, Caution, Estimate
from demeco.toolkit import intervals
from demeco.toolkit.likelihood._grid import Array
from demeco.toolkit.likelihood._limits import (
    Scale,
    chosen_rows,
    errors_for_limits,
    link_limits,
    profile_limits,
)
from demeco.toolkit.likelihood._links import Probability
from demeco.toolkit.likelihood._optimum import STEP, Likelihood, Optimum, curvature
from demeco.toolkit.likelihood._profile import Profile
from demeco.toolkit.likelihood._quantities import Quantities, joined

_ = Catalogue("demeco")

_EDGE = 1e-5
_NOTES = {
    "fixed": _("Fixed, not estimated."),
    "boundary": _("At the edge of its range, where a standard error has no meaning."),
    "confounded": _("The data cannot separate it from other parameters, or say nothing of it."),
}
_TOO_FEW = _("Below the number that was caught. Its limits start from that number.")

Key = tuple[str, tuple[tuple[str, Any], ...]]
"""A parameter and the items of its index."""


@frozen
class Inference:
    """`parameters` is the number that can be estimated, for information criteria.

    `profiled` names the estimates whose limits are from the profile likelihood.
    """

    estimates: Sequence[Estimate]
    parameters: int
    profiled: Sequence[Key] = field(default=(), kw_only=True)
    scales: Mapping[Key, Scale] = field(factory=dict, kw_only=True, repr=False)

    def warnings(self) -> Iterator[Caution]:
        def named(code: str) -> list[str]:
            names = [
                row.parameter
                + (f"[{', '.join(f'{key}={at}' for key, at in row.index.items())}]" if row.index else "")
                for row in self.estimates
                if row.code == code
            ]
            return names if len(names) <= 12 else [*names[:11], "…"]

        if names := named("confounded"):
            yield Caution(
                "confounded",
                _(
                    "These cannot be estimated one by one, and are left empty: {names}. Where their product "
                    "can be, it is given.",
                    names=names,
                ),
            )
        if names := named("boundary"):
            yield Caution(
                "boundary",
                _(
                    "These are at the edge of their range: {names}. That often means too few data for the "
                    "model; the errors of the others take them as known.",
                    names=names,
                ),
            )


def key_of(row: Estimate) -> Key:
    return row.parameter, tuple(row.index.items())


def bounded(row: Estimate, least: float) -> Estimate:
    """No limit is below what is known to be there. An estimate that is below it is kept, and flagged."""
    if row.estimate is None or least == -np.inf:
        return row
    lower, upper = (None if each is None else max(each, least) for each in (row.lower, row.upper))
    row = evolve(row, lower=lower, upper=upper)
    return evolve(row, note=_TOO_FEW, code="out_of_range") if (row.estimate or 0) < least - 1e-3 else row


def infer(
    likelihood: Likelihood,
    optimum: Optimum,
    quantities: Callable[[Array], Sequence[Quantities]],
    *,
    z: float,
    chat: float = 1.0,
    limits: str = "link",
    parts: Sequence[Probability] = (),
) -> Inference:
    """`z` is the normal quantile of the intervals, and `chat` multiplies every variance.

    `limits` is `link`, `profile`, or `auto` to profile what is at an edge or vague. A profile needs the
    `parts` that own the first coefficients, in order.
    """
    with np.errstate(all="ignore"):
        groups = quantities(optimum.beta)
        value, link, floor = (joined(groups, name) for name in ("values", "link", "floor"))
        jacobian = _jacobian(quantities, optimum.beta)
        hidden, fixed, rank = _structure(likelihood, optimum, quantities, jacobian)
        fixed &= (
            joined(groups, "variance") == 0
        )  # a count over a fixed rate still has the variance of the count
        slope = np.select([link == "logit", link == "log"], [value * (1 - value), value - floor], 1.0)
        edge = (link != "identity") & (slope < np.where(link == "log", 1e-3, _EDGE)) & ~fixed
        loose, moving = _undetermined(optimum, jacobian, ~edge & ~fixed, link != "identity")
        firm = ~optimum.flat
        fitted = np.sqrt((jacobian @ optimum.axes[:, firm]) ** 2 @ (1 / optimum.curvatures[firm]))
        se = np.sqrt(chat * (fitted**2 + joined(groups, "variance")))
        codes = np.select(
            [fixed & np.isfinite(value), edge & ~hidden, hidden | loose | ~np.isfinite(value)],
            ["fixed", "boundary", "confounded"],
            "",
        )
        se[codes != ""] = np.nan
        ends = link_limits(link, value, errors_for_limits(limits, groups, se, chat), z, floor)
        scales = list(map(Scale, link.tolist(), floor.tolist(), joined(groups, "least").tolist()))
        wanted = chosen_rows(limits, groups, parts, codes == "boundary", se / slope)
        profile = Profile(likelihood.objective, optimum, parts, z, chat)
        tasks = [(at, scales[at], se[at] / slope[at]) for at in wanted]
        done = {at: pair for at, *pair in profile_limits(profile, parts, quantities, groups, tasks)}
    for at, pair in done.items():
        ends[:, at] = pair
    value = np.select(
        [codes == "confounded", codes != "boundary", link == "logit"], [np.nan, value, value.round()], floor
    )
    named = ((each.parameter, index) for each in groups for index in each.indexes)
    rows = [
        bounded(
            Estimate(name, index, estimate, error, lower, upper, _NOTES.get(code), code or None), scale.least
        )
        for (name, index), estimate, error, lower, upper, code, scale in zip(
            named, value.tolist(), se.tolist(), *ends.tolist(), codes.tolist(), scales, strict=True
        )
    ]
    return Inference(
        list(_listed(rows, groups)),
        int(min(rank, len(optimum.beta) - moving)),
        profiled=[key_of(rows[at]) for at in sorted(done)],
        scales=dict(zip(map(key_of, rows), scales, strict=True)),
    )


def _undetermined(optimum: Optimum, jacobian: Array, inner: Array, counted: Array) -> tuple[Array, int]:
    """Which of the `inner` quantities move along a flat axis, and how many ways the `counted` ones can."""
    drift = np.nan_to_num(
        jacobian @ optimum.axes[:, optimum.flat] / np.linalg.norm(jacobian, axis=1)[:, None]
    )
    loose = (np.linalg.norm(drift, axis=1) > 1e-3) & inner
    return loose, int(np.linalg.matrix_rank(drift[loose & counted], 1e-3)) if (loose & counted).any() else 0


def _listed(rows: Sequence[Estimate], groups: Sequence[Quantities]) -> Iterator[Estimate]:
    products = {each.parameter: each.stands_for for each in groups if each.stands_for}
    unknown, said = [row for row in rows if row.estimate is None and row.parameter in products.values()], []
    for row in rows:
        if row.parameter not in products:
            yield row
        elif (
            row.estimate is not None
            and row.index not in said
            and any(
                each.parameter == products[row.parameter] and each.index.items() <= row.index.items()
                for each in unknown
            )
        ):
            said.append(row.index)
            yield row


def _jacobian(quantities: Callable[[Array], Sequence[Quantities]], beta: Array) -> Array:
    return intervals.jacobian(lambda at: np.concatenate([each.values for each in quantities(at)]), beta, STEP)


def _structure(
    likelihood: Likelihood,
    optimum: Optimum,
    quantities: Callable[[Array], Sequence[Quantities]],
    jacobian: Array,
) -> tuple[Array, Array, int]:
    """Which quantities no data could tell, which are constants, and how many coefficients could be told.

    It looks at an ordinary point, since at a bound everything seems flat.
    """
    if not optimum.flat.any():
        return np.zeros(len(jacobian), bool), np.abs(jacobian).sum(axis=1) == 0, len(optimum.beta)
    point = np.random.default_rng(0).normal(0, 0.15, len(optimum.beta))
    curvatures, axes = curvature(likelihood.expected(point), point)
    null = curvatures < 1e-9 * max(curvatures.max(), 1)
    slopes = _jacobian(quantities, point)
    hidden = np.linalg.norm(slopes @ axes[:, null], axis=1) > 1e-3 * np.linalg.norm(slopes, axis=1)
    return hidden, np.abs(slopes).sum(axis=1) == 0, int((~null).sum())
