"""The report of a length-frequency analysis."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

import numpy as np
from attrs import evolve

from demeco import Catalogue, Estimate, Remedy, Result
from demeco.report import (
    Bars,
    Block,
    Bullets,
    Cell,
    Column,
    Figure,
    Paragraph,
    PickRange,
    Section,
    Table,
    digits,
    p_phrase,
    tabulate,
)
from demeco_bhattacharya import figures
from demeco_bhattacharya.dataset import Lengths
from demeco_bhattacharya.details import Details, Growth, Sample
from demeco_bhattacharya.models.cohorts import Score
from demeco_bhattacharya.models.lines import Line, log_differences
from demeco_bhattacharya.summary import titles

_ = Catalogue("demeco_bhattacharya")

_COLUMNS = ("mean", "sd", "count", "proportion", "separation")
_GROWTH = ("Linf", "K", "t0", "gompertz_Linf", "gompertz_K")
_DRAWN = 24  # samples whose figures are drawn
_LEAST_P = 0.001  # that is printed
_MOST_BARS = 80  # of a histogram in characters
_LEFT_OVER = 0.02  # of the animals: with fewer, no cohort is left for --residual-points


def build(result: Result) -> Iterator[Block]:
    data = result.dataset
    assert isinstance(data, Lengths)
    details = result.details_as(Details)
    if details.growth:
        yield Section(_("Growth"), _growth(result, data, details.growth))
    if several := len(details.samples) > 1:
        yield Section(_("Cohorts"), [_overview(result, data, details.samples)])
    for number, sample in enumerate(details.samples):
        title = (
            _("Sample {n}: {name}", n=sample.sample + 1, name=data.label(sample.sample))
            if data.samples
            else _("Cohorts")
        )
        drawn = _figures(data, sample) if number < _DRAWN else ()
        yield Section(title, [*_cohorts(result, data, sample), *drawn], folded=several)
    notes: list[Block] = [Bullets(_notes(result, len(details.samples)))]
    if result.model == "lines" and "bootstrap" not in result.options:
        text = _("For standard errors and intervals, use --model ml, or add --bootstrap 1000.")
        notes.append(Paragraph(text, remedies=[Remedy.using(model="ml"), Remedy.using(bootstrap=1000)]))
    yield Section(_("How to read the tables"), notes)
    yield Section(
        _("Residual frequencies"),
        [_residuals(data, sample) for sample in details.samples[:_DRAWN]],
        background=len(data.counts) > 1,
        folded=True,
    )
    yield Section(_("Assumptions"), [Bullets(_ASSUMPTIONS)], background=True)


def _overview(result: Result, data: Lengths, samples: Sequence[Sample]) -> Table:
    spec = digits(result.select("mean"))
    most = max(len(each.parts) for each in samples)
    rows = [
        [
            data.label(each.sample),
            sum(data.counts[each.sample]),
            _chance(each.p),
            *(Cell.of(row, spec) for row in result.select("mean", sample=data.label(each.sample))),
        ]
        for each in samples
    ]
    columns = [_("Sample"), Column(_("Animals"), ".7g"), Column(_("P of the fit"), numeric=True)]
    caption = _("The mean length of each cohort")
    return Table(
        [*columns, *(_("Cohort {n}", n=at + 1) for at in range(most))],
        rows,
        caption=_("{title} ({unit})", title=caption, unit=data.unit) if data.unit else caption,
        notes=[_("Cohorts are numbered anew in each sample. Each sample's own tables are at the end.")],
    )


def _chance(p: float | None) -> Cell:
    return Cell(_("< {least}", least=_LEAST_P) if p is not None and p < _LEAST_P else p, format=".3f")


def _notes(result: Result, samples: int) -> Iterator[str]:
    yield _(
        "Separation is the gap from the cohort before, over their average SD. Below 2 they cannot be told "
        "apart."
    )
    yield _(
        "The chi-square compares the counts with those that the cohorts expect, pooling classes that expect "
        "under five."
    )
    if "bootstrap" in result.options:
        yield _("Limits are percentiles of {n} bootstrap replicates.", n=result.options["bootstrap"])
    if result.model != "lines":
        yield _("Errors and intervals take the number of cohorts as known.")
    elif "bootstrap" in result.options:
        yield _("The bootstrap keeps the points that you gave. Others, it chooses again in each replicate.")
    if samples > _DRAWN:
        yield _("Figures and residuals are given for the first {n} samples.", n=_DRAWN)


def _cohorts(result: Result, data: Lengths, sample: Sample) -> Iterator[Block]:
    index = {"sample": data.label(sample.sample)} if data.samples else {}
    columns = {name: result.select(name, **index) for name in _COLUMNS}
    points = [_points(line) for line in sample.rising_lines]
    rows = [
        [
            at + 1,
            *(None if each[at].code == "undefined" else Cell.of(each[at]) for each in columns.values()),
            *points[at : at + 1],
        ]
        for at in range(len(sample.parts))
    ]
    test = (
        _(
            "Chi-square {chi2:.1f} on {df} df, {chance}.",
            chi2=sample.chi2,
            df=sample.df,
            chance=p_phrase(sample.p),
        )
        if sample.p is not None
        else _("There are too few classes to test the fit.")
    )
    named = titles(result)
    yield Table(
        [
            _("Cohort"),
            *(Column(named[name], _format(name, each)) for name, each in columns.items()),
            *([_("Points")] if points else []),
        ],
        rows,
        caption=_("The cohorts of sample {name}", name=index["sample"]) if index else _("The cohorts"),
        notes=[test, *_search(sample)],
    )
    background = len(data.counts) > 1
    blocks: list[Block] = []
    if sample.profiled or any(row.se is not None for row in columns["mean"]):
        uncertain = [
            evolve(row, index={"cohort": row.index["cohort"]})
            for name in ("mean", "sd", "proportion")
            for row in columns[name]
        ]
        blocks.append(
            tabulate(
                uncertain,
                level=result.level,
                titles=named,
                caption=_("Standard errors and intervals"),
            )
        )
    if sample.compared:
        blocks.append(_compared(sample.compared))
    if background and blocks:
        yield Section(_("Precision"), blocks, background=True)
    else:
        yield from blocks


def _search(sample: Sample) -> Iterator[str]:
    if sample.starts and sample.starts.total > 1:
        yield _(
            "{n} of {total} starts reached this fit.", n=sample.starts.agreeing, total=sample.starts.total
        )
    if sample.profiled:
        yield _("Limits are from the profile likelihood, since cohorts overlap or hold few animals.")


def _points(line: Line) -> str:
    name = f"{line.first}-{line.last}"
    return _("{name} (residual)", name=name) if line.residual else name


def _format(name: str, rows: Sequence[Estimate]) -> str:
    """Animals are whole. Without errors, four figures of a proportion would be too many."""
    if name == "count":
        return ".0f"
    usual = {"proportion": ".3f", "separation": ".1f"}
    return usual[name] if name in usual and all(row.se is None for row in rows) else digits(rows)


def _compared(scores: Sequence[Score]) -> Table:
    least = min(each.bic for each in scores if np.isfinite(each.bic))
    none = Cell(None, _("No fit was found without a spike, an empty cohort or one nested in another."))
    rows = [
        [
            each.cohorts,
            each.parameters,
            *([each.neg2loglik, each.bic, each.bic - least] if np.isfinite(each.bic) else [none]),
        ]
        for each in scores
    ]
    columns = [
        _("Cohorts"),
        _("Parameters"),
        *(Column(title, ".2f") for title in ("-2 log L", "BIC", "Δ BIC")),
    ]
    return Table(columns, rows, caption=_("The number of cohorts: the least BIC is best"))


def _figures(data: Lengths, sample: Sample) -> Iterator[Block]:
    at = sample.sample
    parts = sample.parts
    single = len(data.counts) == 1
    counts = np.array(data.counts[at], float)
    bars = None
    if single:
        bars = Bars(
            [_("{low} to {high}", low=low, high=high) for low, high in pairwise(data.edges)],
            data.counts[at],
            _("Animals by length class"),
        )
        yield Figure(
            _("The histogram of lengths."),
            partial(figures.histogram, data, at),
            height=2.3,
        )
    if sample.lines:
        positions = [(low + high) / 2 for low, high in pairwise(data.edges)][:-1]
        prefix = "" if single else f"{at + 1}:"
        caption = _(
            "The numbered log differences, and the line of each cohort. A dashed line was read off residual "
            "frequencies."
        )
        yield Figure(
            caption,
            partial(figures.differences, data, counts, sample.rising_lines),
            height=3,
            pick=PickRange("points", positions, prefix, linked=["residual_points"]),
        )
    yield Figure(
        _("The histogram cut into cohorts, and the residual frequencies.")
        if single
        else _("{name}: the histogram cut into cohorts.", name=data.label(at)),
        partial(figures.cut if single else figures.small_cut, data, at, parts),
        height=3.6 if single else 2.1,
        fallback=bars if len(counts) <= _MOST_BARS else None,
        lead=True,
    )
    if sample.lines:
        left = counts - parts.sum(axis=0)
        if (
            single
            and left.clip(0).sum() > _LEFT_OVER * counts.sum()
            and np.isfinite(log_differences(left)).sum() > 1
        ):
            caption = _("The log differences of what the cohorts leave, for --residual-points.")
            yield Figure(
                caption,
                partial(figures.differences, data, left, []),
                height=2.3,
                pick=PickRange("residual_points", positions, prefix),
            )


def _residuals(data: Lengths, sample: Sample) -> Table:
    counts = np.array(data.counts[sample.sample])
    expected = np.sum(sample.parts, axis=0)
    steps = [*log_differences(counts).tolist(), None]
    rows = [
        [at + 1, (low + high) / 2, counts[at].item(), steps[at], expected[at], counts[at] - expected[at]]
        for at, (low, high) in enumerate(pairwise(data.edges))
    ]
    columns = [
        _("Point"),
        Column(_("Midpoint"), ".6g"),
        Column(_("Observed"), ""),
        Column(_("Log difference"), ".3f"),
        Column(_("Expected"), ".1f"),
        Column(_("Residual"), ".1f"),
    ]
    return Table(
        columns,
        rows,
        caption=data.label(sample.sample) if data.samples else _("Observed and expected animals, by class"),
    )


def _growth(result: Result, data: Lengths, details: Growth) -> Iterator[Block]:
    found = result.statistics
    notes = [
        _(
            "Linf is the length that growth tends to, and K how fast, per year. The first three are von "
            "Bertalanffy's."
        ),
        _("In simulations with only 100 animals in a sample, these intervals were too narrow."),
    ]
    if "season_C" in found:
        notes.append(
            _(
                "The curves take their season (C = {C:.2f}) from --model growth, as exact.",
                C=found["season_C"],
            )
        )
    if {"von_bertalanffy_aic", "gompertz_aic"} <= found.keys():
        notes.append(
            _(
                "AIC: {a:.2f} for von Bertalanffy, {b:.2f} for Gompertz. The lower fits better.",
                a=found["von_bertalanffy_aic"],
                b=found["gompertz_aic"],
            )
        )
    yield tabulate(
        result.select(*_GROWTH),
        level=result.level,
        titles=titles(result),
        caption=_("Growth parameters"),
        notes=notes,
    )
    caption = _(
        "Each followed cohort over the histograms, with its von Bertalanffy (full) and Gompertz (dashed) "
        "curves."
    )
    yield Figure(caption, partial(figures.growth, data, details), height=4.2, lead=True)
    chains = [
        {sample: _("{mean:.4g} ({n})", mean=mean, n=cohort) for sample, cohort, _time, mean in chain}
        for chain in details.chains
    ]
    rows = [[data.label(at), *(chain.get(at) for chain in chains)] for at in range(len(data.counts))]
    columns = [
        _("Sample"),
        *(Column(_("Link {n}", n=number + 1), numeric=True) for number in range(len(chains))),
    ]
    yield Table(columns, rows, caption=_("The mean of each followed cohort, and its number in the sample"))
    yield Paragraph(
        _(
            "The intervals take these links as right: check them on the figure. Add -o growth.ypr to carry "
            "the fit to bevertonholt."
        )
    )


_ASSUMPTIONS = [
    _("Lengths are normal (or lognormal) within a cohort, and the cohorts are separate enough to be seen."),
    _("The sample is a random one: the gear does not select by length within a cohort."),
    _("The last cohort may hold several ages. If so, it makes growth seem to slow down sooner than it does."),
]
