"""The cohorts of one sample as estimates, with their limits and the test of fit."""

from collections.abc import Iterator

import numpy as np
from attrs import evolve

from demeco import Catalogue, Context, Estimate, Findings
from demeco.toolkit.intervals import chi_square_tail
from demeco.toolkit.likelihood import checked, spanning
from demeco.toolkit.resampling import replicate, with_bootstrap
from demeco_bhattacharya.dataset import Lengths
from demeco_bhattacharya.details import Sample
from demeco_bhattacharya.models.cohorts import PARAMETERS, Cut, chi_square
from demeco_bhattacharya.models.lines import Array
from demeco_bhattacharya.models.sample_checks import about, cautions, rival_fit, vague_means

_ = Catalogue("demeco_bhattacharya")

_FIRST = _("The first cohort has none before it.")
_HELD = _("Held at half a class width, the least that the fit allows.")


def tail(chi2: float, df: int) -> float | None:
    return chi_square_tail(chi2, df) if df else None


def of_sample(data: Lengths, at: int, cut: Cut, context: Context) -> Findings:
    index = {"sample": data.label(at)} if data.samples else {}
    profile = None
    if cut.profiled and not context.bootstrap:
        with np.errstate(all="ignore"):
            profile = cut.profiled(context.z)
    rows = list(_rows(cut, index, context.z, profile))
    counts = np.array(data.counts[at], float)
    chi2, df = chi_square(counts / cut.raised, cut.parts.sum(axis=0) / cut.raised, cut.size)
    statistics: dict[str, float] = {"cohorts": len(cut.parts), "chi2": chi2, "df": df}
    if cut.fit:
        statistics |= {"neg2loglik": cut.fit.neg2loglik, "parameters": cut.size, "bic": cut.fit.bic}
    warnings = list(cautions(cut, counts.sum(), tail(chi2, df)))
    if context.bootstrap:
        replicates = replicate(
            context, cut.redraw, context.bootstrap, batch=max(1, min(250, 10**6 // cut.parts.size))
        )
        rows, statistics["failed_replicates"], failed = with_bootstrap(rows, replicates, context.level)
        warnings += failed
    warnings += vague_means(rows, data.edges, counts)
    for gap, rival in cut.rivals:
        rows, widened = spanning(rows, _nearest(rival, cut, index, np.sqrt(max(context.z**2 - gap, 0))))
        if widened:
            warnings.append(rival_fit(rival, cut, widened))
    return Findings(
        rows,
        statistics=statistics,
        warnings=[evolve(each, message=about(data, at, each.message)) for each in warnings],
        details=Sample(
            at, cut.parts, cut.lines, chi2, df, tail(chi2, df), cut.compared, cut.starts, profile is not None
        ),
    )


def _rows(cut: Cut, index: dict[str, str], z: float, profile: Array | None = None) -> Iterator[Estimate]:
    """Normal limits stand in for any that the `profile` did not find."""
    se, lower, upper = cut.limits(z)
    if profile is not None:
        lower, upper = np.where(np.isnan(profile), [lower, upper], profile)
    for (p, k), value in np.ndenumerate(cut.values):
        name = PARAMETERS[p]
        place = {**index, "cohort": k + 1}
        if np.isnan(value):
            yield Estimate(name, place, None, note=_FIRST, code="undefined")
        elif name == "sd" and se[p, k] == 0:
            yield Estimate(name, place, value, note=_HELD, code="boundary")
        else:
            row = checked(name, place, value, se.item(p, k), lower.item(p, k), upper.item(p, k))
            yield evolve(row, se=se[p, k])  # other programs give it, even where a limit is open


def _nearest(rival: Cut, cut: Cut, index: dict[str, str], z: float) -> Iterator[Estimate]:
    """The rows of a rival, for the cohort that is nearest to each of those reported."""
    nearest = np.abs(np.subtract.outer(cut.values[0], rival.values[0])).argmin(axis=1)
    errors = None if rival.errors is None else rival.errors[:, nearest]
    return _rows(evolve(rival, values=rival.values[:, nearest], errors=errors), index, z)
