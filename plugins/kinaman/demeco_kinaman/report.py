"""The report of a stage-frequency analysis."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate, takewhile
from operator import mul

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
    Section,
    Table,
    digits,
    tabulate,
)
from demeco_kinaman import figures, fit_report
from demeco_kinaman.dataset import StageCounts
from demeco_kinaman.details import Details
from demeco_kinaman.words import titles

_ = Catalogue("demeco_kinaman")

_MEANINGS = {
    "stage_survival": _("the share of those entering a stage that reach the next"),
    "duration": _("the days that an animal spends in the stage, if it lives"),
    "theta": _("deaths per animal and per day"),
    "entry_time": _("the mean day of entry, on the scale of the sampling days"),
    "entering": _("in the unit of the counts: for one sample's area or effort"),
    "daily_survival": _("the chance of living through one day, exp(-θ)"),
}
_IN_DEGREE_DAYS = {
    "duration": _("the degree-days that an animal spends in the stage, if it lives"),
    "theta": _("deaths per animal and per degree-day"),
    "entry_time": _("the mean sum of degree-days at entry"),
    "daily_survival": _("the chance of living through one degree-day, exp(-θ)"),
}
_OTHERS = ("entry_sd", "detection", "b2")


def build(result: Result) -> Iterator[Block]:
    data = result.dataset
    assert isinstance(data, StageCounts)
    fitted = result.model in ("likelihood", "proportions")
    yield Section(_("Estimates"), _estimates(result, data, fitted))
    if any(row.se is not None for row in result.estimates):
        yield Section(_("Precision"), _fit_precision(result, data) if fitted else _precision(result, data))
    if any(row.estimate is not None for row in result.select("stage_survival")):
        yield Section(_("Life table"), [_life_table(result, data)])
    if fitted:
        yield Section(_("The fit"), fit_report.fit(result, data))
    yield Section(_("Stage-frequency curves"), [_figure(result, data, fitted)])
    assumptions = fit_report.assumptions if fitted else _assumptions
    yield Section(_("Assumptions"), [Bullets(assumptions(result.model))], background=True)


def _figure(result: Result, data: StageCounts, fitted: bool) -> Figure:
    totals = [sum(filter(None, counts)) for counts in zip(*data.counts, strict=True)]
    bars = Bars(
        [data.label(at + 1) for at in range(len(totals))], totals, _("Animals counted, over all samples")
    )
    if result.model == "proportions":
        curves = _("The share of each stage in the samples, and the fitted curves.")
    elif fitted:
        curves = _("The counts of each stage, and the fitted curves.")
    else:
        curves = _("The counts of each stage, and the curves that the estimates give if entry is normal.")
    caption = _(
        "{curves} The symbols along the top mark the mean times of entry. Below, 19 residuals in 20 should "
        "lie in the band.",
        curves=curves,
    )
    return Figure(caption, partial(figures.curves, result, data), height=4.4, fallback=bars)


def _format(result: Result, name: str) -> str:
    """The paper prints four decimals."""
    return ".4f" if result.options.get("as_published") else digits(result.select(name))


def _estimates(result: Result, data: StageCounts, fitted: bool) -> Iterator[Block]:
    shown = [name for name in _MEANINGS if result.select(name)]
    cells = {(row.parameter, row.index.get("stage")): Cell.of(row) for row in result.estimates}
    stages = list(range(1, len(data.stages) + 1))
    notes = []
    if result.model == "complete":
        stages.pop()
        notes.append(_("The last stage has no estimates: it has no next one to be compared with."))
    rows = [
        [data.label(stage), *(cells.get((name, stage)) or cells[name, None] for name in shown)]
        for stage in stages
    ]
    if data.unit != "day":
        notes.append(_("Times are in degree-days."))
    elif data.start:
        notes.append(_("Day 0 is {date}.", date=data.start))
    named = titles(data)
    columns = [_("Stage"), *(Column(named[name], _format(result, name)) for name in shown)]
    yield Table(columns, rows, caption=_("Parameters of each stage"), notes=notes)
    meanings = _MEANINGS if data.unit == "day" else _MEANINGS | _IN_DEGREE_DAYS
    yield Bullets(_("{title}: {meaning}.", title=named[name], meaning=meanings[name]) for name in shown)
    if not (fitted or result.options.get("jackknife") or result.options.get("bootstrap")):
        yield Paragraph(
            _("For standard errors and intervals, add --bootstrap 2000 or --jackknife all."),
            remedies=[Remedy.using(bootstrap=2000), Remedy.using(jackknife="all")],
        )


def _intervals(rows: Sequence[Estimate], result: Result, data: StageCounts) -> Table:
    named = [
        evolve(row, index={"stage": data.label(row.index["stage"])} if row.index else {}) for row in rows
    ]
    return tabulate(
        named,
        level=result.level,
        titles=titles(data),
        format=".4f" if result.options.get("as_published") else None,
        caption=_("Standard errors and intervals"),
    )


def _fit_precision(result: Result, data: StageCounts) -> Iterator[Block]:
    yield from fit_report.precision(result)
    rows = [row for row in result.select(*_MEANINGS, *_OTHERS) if row.se is not None]
    for name in ("theta", "daily_survival"):  # a rate that every stage shares is listed once
        same = [row for row in rows if row.parameter == name]
        if len(same) > 1 and len({row.estimate for row in same}) == 1:
            rows = [evolve(row, index={}) if row is same[0] else row for row in rows if row not in same[1:]]
    yield _intervals(rows, result, data)


def _precision(result: Result, data: StageCounts) -> Iterator[Block]:
    details = result.details_as(Details)
    groups = details.groups
    if not groups:
        yield Paragraph(
            _(
                "Percentile limits from {n} bootstrap replicates, of which {failed} failed.",
                n=result.options["bootstrap"],
                failed=result.statistics["failed_replicates"],
            )
        )
    elif result.options.get("as_published"):
        yield Paragraph(
            _(
                "Jackknife over {n} groups, as published: the counts of a group are set to zero.",
                n=len(groups),
            )
        )
    else:
        yield Paragraph(
            _(
                "Jackknife over {n} groups, corrected: the dates of a group are dropped and the areas "
                "redrawn. The estimate is the mean pseudo-value. In simulations these intervals are too wide "
                "(they hold the truth more often than their level says); those of --bootstrap are closer to "
                "it.",
                n=len(groups),
            )
        )
    rows = [row for row in result.select(*_MEANINGS) if row.estimate is not None]
    table = _intervals(rows, result, data)
    if groups:
        beside = [
            Cell(details.plain[details.key(row)], format=_format(result, row.parameter)) for row in rows
        ]
        table = evolve(
            table,
            columns=[*table.columns, _("Plain estimate")],
            rows=[[*row, value] for row, value in zip(table.rows, beside, strict=True)],
        )
    yield table
    if groups and any(len(group) > 1 for group in groups):
        days = [
            (number, _("{days}", days=[int(day) if day == int(day) else day for day in group]))
            for number, group in enumerate(groups, 1)
        ]
        yield Table([_("Group"), data.clock], days, caption=_("The random partition (--seed changes it)"))


def _life_table(result: Result, data: StageCounts) -> Table:
    """Over the first run of stages whose survival is known."""
    survivals = [row.estimate for row in result.select("stage_survival")]
    first = next(at for at, each in enumerate(survivals) if each is not None)
    known = [each or 0 for each in takewhile(lambda each: each is not None, survivals[first:])]
    alive = list(accumulate(known, mul, initial=1000.0))
    k_values = [row.estimate or 0 for row in result.select("k_value")][first : first + len(known)]
    rows: list[list[object]] = [
        [data.label(first + at + 1), alive[at], alive[at] - alive[at + 1], 1 - known[at], k_values[at]]
        for at in range(len(known))
    ]
    reached = first + len(known)
    rows.append([data.label(reached + 1) if reached < len(data.stages) else _("missing stage"), alive[-1]])
    rows.append([_("Total"), None, alive[0] - alive[-1], 1 - alive[-1] / alive[0], sum(k_values)])
    columns = [
        _("Stage"),
        Column(_("Entering"), ".0f"),
        Column(_("Dying"), ".0f"),
        Column(_("Mortality"), _format(result, "stage_survival")),
        Column(_("k-value"), _format(result, "k_value")),
    ]
    note = _("The k-value is -log10 of the stage survival. The largest marks the stage that kills most.")
    caption = _("The fate of 1000 animals entering the first stage")
    if first:
        caption = _("The fate of 1000 animals entering {stage}", stage=data.label(first + 1))
    return Table(columns, rows, caption=caption, notes=[note])


def _assumptions(model: str) -> Iterator[str]:
    yield _("The samples follow one generation, from before it appears until it is gone, with no migration.")
    yield _("Every stage is sampled with the same efficiency, and lasts the same time for every animal.")
    yield (
        _("No animal dies in the counted stages.")
        if model == "no-mortality"
        else _("Daily survival is the same in every stage, and on every day.")
    )
    if model == "complete":
        yield _("Animals leave the last stage only by dying.")
    else:
        yield _(
            "The estimators of this case are derived from equations 1 and 3 of Lardeux (1989), who does not "
            "give them."
        )
