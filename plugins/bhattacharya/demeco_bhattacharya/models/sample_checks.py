"""What is doubtful about the cohorts of one sample."""

from collections.abc import Iterator, Sequence

import numpy as np

from demeco import Catalogue, Caution, Estimate, Remedy
from demeco.report import p_phrase
from demeco_bhattacharya.dataset import Lengths
from demeco_bhattacharya.models.cohorts import PARAMETERS, Cut
from demeco_bhattacharya.models.lines import SEPARATED, Array

_ = Catalogue("demeco_bhattacharya")

POOR_FIT = 0.01
"""The P below which a fit is called poor. At 0.05, most series of a dozen samples would have a warning."""

_UNEXPLAINED = 0.1  # of the animals


def about(data: Lengths, at: int, message: str) -> str:
    return (
        _("Sample {name}: {message}", name=data.label(at), message=message)
        if len(data.counts) > 1
        else message
    )


def raised_counts(factors: Sequence[float]) -> Iterator[Caution]:
    """`factors` are what one animal of a random sample counts for, in each sample."""
    if found := [each for each in factors if each != 1]:
        yield Caution(
            "raised_counts",
            _(
                "The counts seem to be raised, or scatter more than those of a random sample. For errors, "
                "tests and the choice of a model, they were divided by about {factor:.4g}.",
                factor=float(np.median(found)),
            ),
        )


def rival_fit(rival: Cut, cut: Cut, widened: Sequence[Estimate]) -> Caution:
    message = _(
        "Cohorts with means of {means:.4g} fit nearly as well. The limits of these cohorts span both fits: "
        "{names}.",
        means=rival.values[0],
        names=sorted({row.index["cohort"] for row in widened}),
    )
    return Caution("local_maxima" if len(rival.parts) == len(cut.parts) else "close_variant", message)


def vague_means(rows: Sequence[Estimate], edges: Sequence[float], counts: Array) -> Iterator[Caution]:
    """Cohorts whose mean might be nothing, or lie anywhere among the lengths that were measured."""
    first, last = np.flatnonzero(counts)[[0, -1]]
    span = edges[last + 1] - edges[first]

    def is_vague(row: Estimate) -> bool:
        if row.lower is None or row.upper is None:
            return row.code in ("one_sided", "confounded")
        return row.lower == 0 or row.upper - row.lower > span

    vague = [row.index["cohort"] for row in rows if row.parameter == "mean" and is_vague(row)]
    if vague:
        yield Caution(
            "sparse_data",
            _(
                "The data hardly fix the mean of these cohorts: {names}. Such a cohort may only stand for a "
                "few stray lengths. Try fewer, with --cohorts.",
                names=vague,
            ),
        )


def cautions(cut: Cut, total: float, p: float | None) -> Iterator[Caution]:
    separations = cut.values[PARAMETERS.index("separation")]
    if close := [f"{k}-{k + 1}" for k, index in enumerate(separations) if index < SEPARATED]:
        yield Caution(
            "poor_separation",
            _(
                "Cohorts {names} have a separation index below 2. They overlap too much to be told apart "
                "with confidence.",
                names=close,
            ),
        )
    if cut.at_floor:
        yield Caution(
            "boundary",
            _(
                "A standard deviation is held at half a class width. The classes are too wide for that "
                "cohort."
            ),
        )
    if cut.fit and cut.errors is None:
        yield Caution(
            "not_estimable",
            _(
                "The likelihood is flat in some direction, so there are no standard errors. Take fewer "
                "cohorts."
            ),
        )
    if cut.set_aside:
        yield Caution(
            "local_maxima",
            _(
                "A mixture with means of {means:.4g} fits clearly better. It was set aside, since one of its "
                "components is a spike, nearly empty or inside another. The cohorts that are given may be "
                "wrong: try --spread constant-cv, or --distribution lognormal.",
                means=cut.set_aside,
            ),
            remedies=[Remedy.using(spread="constant-cv"), Remedy.using(distribution="lognormal")],
        )
    if cut.unseen:
        yield Caution(
            "cohorts_missed",
            _(
                "A likelihood fit finds {n} more cohorts, for which no line could be drawn. Try --model ml.",
                n=cut.unseen,
            ),
            remedies=[Remedy.using(model="ml")],
        )
    if p is not None and p < POOR_FIT:
        yield Caution(
            "lack_of_fit",
            _(
                "The cohorts do not account for the counts ({chance}). The errors may be too small, and "
                "a small cohort may only be making up for the shape of the others.",
                chance=p_phrase(p),
            ),
        )
    if cut.lines and abs(cut.parts.sum() / total - 1) > _UNEXPLAINED:
        yield Caution(
            "unexplained",
            _(
                "The cohorts account for {share:.0%} of the animals. Look at the residual frequencies.",
                share=cut.parts.sum() / total,
            ),
        )
