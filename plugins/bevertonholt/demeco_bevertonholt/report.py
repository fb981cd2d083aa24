"""The report of a yield analysis, and the comparison of several."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import PureWindowsPath

import numpy as np
from attrs import evolve

from demeco import Catalogue, Estimate, Result
from demeco.report import (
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
from demeco_bevertonholt import advice, figures, picks
from demeco_bevertonholt.dataset import Stock
from demeco_bevertonholt.details import Classic, Details
from demeco_bevertonholt.models.laws import Array, Laws
from demeco_bevertonholt.models.scenarios import Scenarios

_ = Catalogue("demeco_bevertonholt")

_POINTS = {
    "Fmax": _("Fmax gives the greatest yield per recruit."),
    "F01": _(
        "F01 is where more fishing adds only a tenth of what the first fishing added: a more cautious target."
    ),
    "F05": _("F05 halves the biomass per recruit, from first capture on."),
    "F30": _("F30 leaves 30% of the unfished spawners per recruit: a usual limit."),
    "F40": _("F40 leaves 40% of them: a usual target."),
    "Emax": _("Emax is Fmax as an exploitation rate, E = F / (F + M)."),
    "E01": _("E01 is where the slope of the yield against E falls to a tenth. It is not F01 converted."),
    "E05": _("E05 is the exploitation rate that halves the biomass."),
    "E30": _("E30 leaves 30% of the unfished spawners per recruit: a usual limit."),
    "E40": _("E40 leaves 40% of them: a usual target."),
}
_GRIDS = {
    "yield_per_recruit": _("Yield per recruit, in the unit of Winf"),
    "biomass_per_recruit": _("Biomass per recruit, from first capture on"),
    "mean_weight": _("Mean weight in the catch"),
    "mean_age": _("Mean age in the catch"),
    "relative_yield": _("Relative yield per recruit"),
    "relative_biomass": _("Biomass, as a share of the unfished one"),
}
_CURRENT = {
    **{name: advice.TITLES[name] for name in "ZMFE"},
    "current_yield": _("Yield per recruit"),
    "current_depletion": _("Biomass, as a share of the unfished one"),
    "current_F_F01": "F / F01",
    "current_SPR": advice.TITLES["current_SPR"],
}
_SPR = _("Spawners per recruit, as a share of the unfished ones (SPR)")
_UNWEIGHED = _("The sheet gives no weights, so yields and biomasses are shares of Winf.")
_ROUGH = _("With an error as large as that of an estimated M, it is rough: --bootstrap 200 is better.")
_SHOWN = 41, 12


def build(result: Result) -> Iterator[Block]:
    data, details = result.dataset, result.details_as(Details)
    laws, scenarios = details.laws, details.scenarios
    assert isinstance(data, Stock)
    yield Section(_("Reference points"), _points(result, laws, rough=data.needs_estimate))
    if result.select("current_depletion"):
        yield Section(_("Current fishery"), _current(result, data, scenarios))
    elif data.needs_estimate:
        yield Section(_("Natural mortality"), [tabulate(result.select("M"), level=result.level)])
    curves = Figure(
        _("Yield against fishing, for each first capture."),
        partial(figures.curves, result, details),
        pick=picks.on_curves(details),
    )
    isopleths = Figure(
        _("Isopleths: lines of equal yield per recruit."),
        partial(figures.isopleths, details),
        height=4.4,
        pick=picks.on_isopleths(details),
    )
    main, *others = (name for name in _GRIDS if name.startswith("relative") == scenarios.relative)
    unweighed = [Paragraph(_UNWEIGHED)] * (not scenarios.relative and not data.has_weights)
    yield Section(
        _("Yield"),
        [*unweighed, curves, isopleths, *_grid(result, scenarios, main, limits=True), *_eumetric(result)],
    )
    if result.select("F30", "E30"):
        yield Section(_("Spawning potential"), _grid(result, scenarios, "SPR"))
    if details.mortality_fits:
        yield Section(_("Mortality fitted to the observations"), _fits(result, details.mortality_fits))
    if details.classic:
        yield Section(_("Beside the classic model"), _classic(result, details.classic))
    if not scenarios.relative:
        figure = Figure(
            _("Growth and natural mortality against age."),
            partial(figures.life, details, data.observed),
            height=2.4,
        )
        yield Section(_("Growth and mortality"), [figure], background=True)
    yield Section(
        _("Biomass and catch"),
        [table for name in others for table in _grid(result, scenarios, name)],
        background=True,
        folded=True,
    )
    yield Section(_("Assumptions"), [Bullets(_ASSUMPTIONS)], background=True)


def _current(result: Result, data: Stock, scenarios: Scenarios) -> Iterator[Block]:
    now = scenarios.fishery
    caption = _("At F = {F:.4g} and tc = {tc:.4g}", F=now[0], tc=now[1]) if now else ""
    rows = [row for name in _CURRENT for row in result.select(name) if name != "M" or not data.needs_fit]
    yield tabulate(rows, level=result.level, titles=_CURRENT, caption=caption)
    if data.K:
        yield Paragraph(_("For one page on where this fishery stands, use --model advice."))


def _points(result: Result, laws: Laws, *, rough: bool) -> Iterator[Block]:
    columns = {name: found for name in _POINTS if (found := result.select(name))}
    first = columns["Emax"]
    rows = [
        [*first[at].index.values(), *(Cell.of(each[at]) for each in columns.values())]
        for at in _thinned(len(first), _SHOWN[0])
    ]
    stub = [Column(key.replace("_", "/"), ".4g") for key in first[0].index]
    notes = [_("E is computed with M at old age.")] * (laws.mortality != "constant")
    notes += [_("Selection is logistic: first capture is where half are retained.")] * (
        "logistic" in result.options
    )
    heads = [*stub, *(Column(name, digits(each)) for name, each in columns.items())]
    yield Table(
        heads, rows, caption=_("Reference points for each first capture"), notes=notes, stub=len(stub)
    )
    yield Bullets(_POINTS[name] for name in columns)
    if uncertain := [
        evolve(rows[at], index={key: float(f"{value:.4g}") for key, value in rows[at].index.items()})
        for name, rows in columns.items()
        if name[0] == next(iter(columns))[0]
        for at in _thinned(len(rows), _SHOWN[1])
        if rows[at].se is not None
    ]:
        how = (
            _("From the errors of the inputs, by {n} random draws.", n=result.options["bootstrap"])
            if "bootstrap" in result.options
            else _("From the errors of the inputs, by the delta method.")
        )
        yield tabulate(
            uncertain,
            level=result.level,
            caption=_("Standard errors and intervals"),
            notes=[how, *[_ROUGH] * (rough and "bootstrap" not in result.options)],
        )
    else:
        yield Paragraph(
            _("The inputs are taken as exact. For intervals, give their errors, as in K = 0.52 ± 0.04.")
        )


def _thinned(count: int, most: int) -> range:
    return range(0, count, -(-count // most))


def _known(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


def _grid(result: Result, scenarios: Scenarios, name: str, *, limits: bool = False) -> Iterator[Block]:
    """It reads whole columns: a grid may have far more rows than the table shows."""

    def column(field: str) -> Array:
        return result.column(name, field).reshape(len(scenarios.fishing), len(scenarios.first))

    values, reasons = column("estimate"), column("note")
    down, across = _thinned(len(scenarios.fishing), _SHOWN[0]), _thinned(len(scenarios.first), _SHOWN[1])
    titles = [figures.first_capture(scenarios, at) for at in across]
    lead = Column("E" if scenarios.relative else "F", "")
    notes = [_("The table shows part of the grid. The CSV and JSON formats hold all of it.")] * (
        len(down) * len(across) < values.size
    )
    errors = column("se")
    spec = digits(Estimate(name, {}, values[i, j], errors[i, j]) for i in down for j in across)
    cells = [
        [scenarios.fishing[i], *(Cell(_known(values[i, j]), reasons[i, j], spec) for j in across)]
        for i in down
    ]
    yield Table([lead, *titles], cells, caption=_GRIDS.get(name, _SPR), notes=notes)
    if limits and np.isfinite((lower := column("lower"))[-1, -1]):
        ends = ((_("lower"), lower), (_("upper"), column("upper")))
        table = Table(
            [lead, _("Limit"), *(Column(title, spec) for title in titles)],
            [
                [scenarios.fishing[i], end, *(_known(each[i, j]) for j in across)]
                for i in down
                for end, each in ends
            ],
            caption=_("{level:.0%} intervals of the yield", level=result.level),
            stub=2,
        )
        yield Section(_("Yield"), [table], folded=True)


def _eumetric(result: Result) -> Iterator[Block]:
    rows = [row for row in result.select("best_tc", "best_Lc_Linf") if row.estimate is not None]
    if rows:
        yield tabulate(
            [rows[at] for at in _thinned(len(rows), 13)],
            level=result.level,
            caption=_("The eumetric line: the first capture that gives most"),
        )
    for row in result.select("critical_age"):
        yield Paragraph(
            _(
                "An unfished cohort weighs most at age {age:.3g}: the best age of first capture when "
                "fishing is very heavy.",
                age=row.estimate,
            )
        )


def _fits(result: Result, fits: Mapping[str, Mapping[str, float | None]]) -> Iterator[Block]:
    keys = ("M", "M_b", "M_a", "rmse", "aic")
    rows = [[law, *map(fit.get, keys)] for law, fit in fits.items()]
    yield Table(
        [
            _("Law"),
            *(Column(key, ".4g") for key in keys[:3]),
            Column(_("Typical error"), ".4f"),
            Column("AIC", ".2f"),
        ],
        rows,
        caption=_("Least-squares fits of the three laws"),
    )
    if used := result.select(*keys[:3]):
        yield tabulate(
            used, level=result.level, caption=_("The fit that is used: the law that the sheet names")
        )
    else:
        yield Paragraph(_("The yields use the coefficients of the sheet. Remove those to use the fit."))


def _classic(result: Result, classic: Classic) -> Iterator[Block]:
    names = {"Fmax": classic.Fmax, "F01": classic.F01, "F05": classic.F05}
    yield Paragraph(
        _(
            "The nearest classic model has von Bertalanffy growth (Winf = {Winf:.4g}, K = {K:.3g}, t0 = "
            "{t0:.3g}), an exponent of 3, and the mean mortality of the fished ages, M = {M:.3g}. To "
            "compare with a classic sheet of your own, give both files.",
            Winf=classic.laws.Winf,
            K=classic.laws.K,
            t0=classic.laws.t0,
            M=classic.laws.M,
        )
    )
    own = {name: result.select(name) for name in names}
    rows = [
        [
            own["F01"][at].index["tc"],
            *(
                cell
                for name in names
                for cell in (Cell.of(own[name][at]), _known(names[name][at]) or _("none"))
            ),
        ]
        for at in _thinned(len(own["F01"]), _SHOWN[1])
    ]
    yield Table(
        [
            Column("tc", ".4g"),
            *(
                Column(title, digits(own[name]))
                for name in names
                for title in (name, _("{name}, classic", name=name))
            ),
        ],
        rows,
        caption=_("Reference points, and those of the nearest classic model"),
    )


def compare(results: Sequence[Result]) -> Iterator[Block]:
    names = [
        PureWindowsPath(result.dataset.origin.path or str(at)).stem for at, result in enumerate(results, 1)
    ]
    rows, stocks = [], [result.details_as(Details) for result in results]
    shown = [
        name for name in _POINTS if name[1:] not in ("30", "40") or any(each.select(name) for each in results)
    ]
    for name, result, details in zip(names, results, stocks, strict=True):
        points = [result.select(each) for each in shown]
        for at in _thinned(len(details.scenarios.first), 5):
            first = figures.first_capture(details.scenarios, at)
            rows.append([name, first, *(Cell.of(each[at]) if each else None for each in points)])
    yield Section(
        _("Reference points"),
        [
            Table(
                [
                    _("Stock"),
                    _("First capture"),
                    *(
                        Column(name, digits(row for each in results for row in each.select(name)))
                        for name in shown
                    ),
                ],
                rows,
                caption=_("Reference points for each first capture"),
                stub=2,
            )
        ],
    )
    if len(results) <= 12 and len({each.scenarios.relative for each in stocks}) == 1:
        caption = _("Yield against fishing, each stock at its earliest first capture in the table.")
        yield Section(_("Yield"), [Figure(caption, partial(figures.together, stocks, names), lead=True)])


_ASSUMPTIONS = [
    _(
        "Recruitment does not depend on the stock. Yield per recruit cannot warn that too few spawners are "
        "left: for that, give --maturity."
    ),
    _("Growth, mortality and fishing are steady from year to year, and do not depend on density."),
    _("Fishing mortality is the same at every age from first capture on, unless selection is logistic."),
    _("Ages and rates are in the same unit of time, usually years."),
]
