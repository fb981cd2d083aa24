"""The report of a yield analysis, and the comparison of several."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import PureWindowsPath

import numpy as np
from attrs import evolve

from demeco import Catalogue, Estimate, Remedy, Result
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
    quote,
    tabulate,
)
from demeco_bevertonholt import advice_report, figures, picks, wording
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
    "yield_per_recruit": _("Yield per recruit, in the sheet's unit of weight"),
    "biomass_per_recruit": _("Biomass per recruit, from first capture on"),
    "mean_weight": _("Mean weight in the catch"),
    "mean_age": _("Mean age in the catch"),
    "relative_yield": _("Relative yield per recruit"),
    "relative_biomass": _("Biomass, as a share of the unfished one"),
}
_CURRENT = {
    **{name: advice_report.TITLES[name] for name in "ZMFE"},
    "current_yield": _("Yield per recruit"),
    "current_depletion": _("Biomass, as a share of the unfished one"),
    "current_F_F01": "F / F01",
    "current_SPR": advice_report.TITLES["current_SPR"],
}
_KEYS = {"Lc_Linf": "Lc/Linf"}
_SPR = _("Spawners per recruit, as a share of the unfished ones (SPR)")
_UNWEIGHED = _("The sheet gives no weights, so yields and biomasses are shares of Winf.")
_ROUGH = _("With an error as large as that of an estimated M, it is rough: --bootstrap 200 is better.")
_LAWS = {"constant": _("constant"), "homographic": _("homographic"), "exponential": _("exponential")}
_MOST_ROWS, _MOST_COLUMNS = 41, 12  # of a grid
_MOST_STOCKS = 12  # in one figure


def build(result: Result) -> Iterator[Block]:
    data = result.dataset
    details = result.details_as(Details)
    laws, scenarios = details.laws, details.scenarios
    assert isinstance(data, Stock)
    yield Section(_("Reference points"), _points(result, laws, rough=data.needs_estimate))
    if result.select("current_depletion"):
        yield Section(_("The measured fishery"), _current(result, data, scenarios))
    elif data.needs_estimate:
        yield Section(
            _("Natural mortality"), [tabulate(result.select("M"), level=result.level, titles=_CURRENT)]
        )
    if result.select("scenario_yield"):
        yield Section(_("The scenario"), [_scenario(result)])
    main, *others = (name for name in _GRIDS if name.startswith("relative") == scenarios.relative)
    yield Section(_("Yield"), _yield(result, details, main, weighed=data.has_weights))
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
    recruitment = _RECRUITMENT if result.select("F30", "E30") else _RECRUITMENT_WITHOUT_MATURITY
    yield Section(_("Assumptions"), [Bullets([recruitment, *_ASSUMPTIONS])], background=True)


def _yield(result: Result, details: Details, name: str, *, weighed: bool) -> Iterator[Block]:
    if not (weighed or details.scenarios.relative):
        yield Paragraph(_UNWEIGHED)
    yield Figure(
        _("Yield against fishing, for each first capture."),
        partial(figures.curves, result, details),
        pick=picks.on_curves(details),
    )
    tried = next(((row.index["F"], row.index["tc"]) for row in result.select("scenario_yield")), None)
    yield Figure(
        _("Isopleths: lines of equal yield per recruit."),
        partial(figures.isopleths, details, tried),
        height=4.4,
        pick=picks.on_isopleths(details),
    )
    yield from _grid(result, details.scenarios, name, limits=True)
    yield from _eumetric(result)


def _scenario(result: Result) -> Table:
    """Beside the measured fishery, if there is one."""
    tried = result.get("scenario_yield").index
    rows = []
    for name, title in _CURRENT.items():
        if name.startswith("current"):
            both = [*result.select(name), *result.select(name.replace("current", "scenario"))]
            if both:
                rows.append([title, *map(quote, wording.plain(both))])
    columns = [_("Quantity"), _("Scenario")]
    if result.select("current_yield"):
        columns.insert(1, _("Measured fishery"))
    note = _("The scenario's F is a choice, and has no error. It changes nothing in what was measured.")
    return Table(columns, rows, caption=_("At F = {F:.4g} and tc = {tc:.4g}", **tried), notes=[note])


def _current(result: Result, data: Stock, scenarios: Scenarios) -> Iterator[Block]:
    now = scenarios.fishery
    caption = _("At F = {F:.4g} and tc = {tc:.4g}", F=now[0], tc=now[1]) if now else ""
    rows = [row for name in _CURRENT for row in result.select(name) if name != "M" or not data.needs_fit]
    yield tabulate(wording.plain(rows), level=result.level, titles=_CURRENT, caption=caption)
    if data.K:
        yield Paragraph(
            _("For one page on where this fishery stands, use --model advice."),
            remedies=[Remedy.using(model="advice")],
        )


def _points(result: Result, laws: Laws, *, rough: bool) -> Iterator[Block]:
    columns = {name: found for name in _POINTS if (found := result.select(name))}
    first = columns["Emax"]
    rows = [
        [*first[at].index.values(), *(Cell.of(each[at]) for each in columns.values())]
        for at in _thinned(len(first), _MOST_ROWS)
    ]
    stub = [Column(key.replace("_", "/"), ".4g") for key in first[0].index]
    notes = []
    if laws.mortality != "constant":
        notes.append(_("E is computed with M at old age."))
    if "logistic" in result.options:
        notes.append(_("Selection is logistic: first capture is where half are retained."))
    heads = [*stub, *(Column(name, digits(each)) for name, each in columns.items())]
    yield Table(
        heads, rows, caption=_("Reference points for each first capture"), notes=notes, stub=len(stub)
    )
    yield Bullets(_POINTS[name] for name in columns)
    yield from _errors(result, columns, rough=rough)


def _errors(result: Result, points: Mapping[str, Sequence[Estimate]], *, rough: bool) -> Iterator[Block]:
    """Of the points in F; or of those in E, where there are no others."""
    letter = "F" if "F01" in points else "E"
    uncertain = []
    for name, rows in points.items():
        shown = [rows[at] for at in _thinned(len(rows), _MOST_COLUMNS)]
        if name.startswith(letter):
            uncertain += [_rounded_index(row) for row in shown if wording.has_error(row)]
    if not uncertain:
        yield Paragraph(
            _("The inputs are taken as exact. For intervals, give their errors, as in K = 0.52 ± 0.04.")
        )
        return
    draws = result.options.get("bootstrap")
    if draws:
        how = _("From the errors of the inputs, by {n} random draws.", n=draws)
    else:
        how = _("From the errors of the inputs, by the delta method.")
    caption = _("Standard errors and intervals")
    yield tabulate(uncertain, level=result.level, titles=_KEYS, caption=caption, notes=[how])
    if rough and not draws:
        yield Paragraph(_ROUGH, remedies=[Remedy.using(bootstrap=200)])


def _rounded_index(row: Estimate) -> Estimate:
    return evolve(row, index={key: float(f"{value:.4g}") for key, value in row.index.items()})


def _thinned(count: int, most: int) -> range:
    """At most so many of the rows, evenly spaced."""
    return range(0, count, math.ceil(count / most))


def _known(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


def _grid(result: Result, scenarios: Scenarios, name: str, *, limits: bool = False) -> Iterator[Block]:
    """It reads whole columns: a grid may have far more rows than the table shows."""

    def column(field: str) -> Array:
        return result.column(name, field).reshape(len(scenarios.fishing), len(scenarios.first))

    values, reasons = column("estimate"), column("note")
    down = _thinned(len(scenarios.fishing), _MOST_ROWS)
    across = _thinned(len(scenarios.first), _MOST_COLUMNS)
    titles = [figures.first_capture(scenarios, at) for at in across]
    lead = Column("E" if scenarios.relative else "F", "")
    notes = []
    if len(down) * len(across) < values.size:
        notes.append(_("The table shows part of the grid. The CSV and JSON formats hold all of it."))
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
    rows = [[_LAWS[law], *map(fit.get, keys)] for law, fit in fits.items()]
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
    columns = [Column("tc", ".4g")]
    for name in names:
        spec = digits(own[name])
        columns += [Column(name, spec), Column(_("{name}, classic", name=name), spec)]
    rows = []
    for at in _thinned(len(own["F01"]), _MOST_COLUMNS):
        row = [own["F01"][at].index["tc"]]
        for name, values in names.items():
            row += [Cell.of(own[name][at]), _known(values[at]) or _("none")]
        rows.append(row)
    yield Table(columns, rows, caption=_("Reference points, and those of the nearest classic model"))


def compare(results: Sequence[Result]) -> Iterator[Block]:
    names = [
        PureWindowsPath(result.dataset.origin.path or str(at)).stem for at, result in enumerate(results, 1)
    ]
    rows = []
    stocks = [result.details_as(Details) for result in results]
    shown = [name for name in _POINTS if any(each.select(name) for each in results)]
    for name, result, details in zip(names, results, stocks, strict=True):
        points = [result.select(each) for each in shown]
        for at in _thinned(len(details.scenarios.first), 5):
            first = figures.first_capture(details.scenarios, at)
            rows.append([name, first, *(Cell.of(each[at]) if each else None for each in points)])
    columns = [Column(name, digits(row for each in results for row in each.select(name))) for name in shown]
    caption = _("Reference points for each first capture")
    table = Table([_("Stock"), _("First capture"), *columns], rows, caption=caption, stub=2)
    yield Section(_("Reference points"), [table])
    if len(results) <= _MOST_STOCKS and len({each.scenarios.relative for each in stocks}) == 1:
        caption = _("Yield against fishing, each stock at its earliest first capture in the table.")
        yield Section(_("Yield"), [Figure(caption, partial(figures.together, stocks, names), lead=True)])


_RECRUITMENT = _("Recruitment does not depend on the stock.")
_RECRUITMENT_WITHOUT_MATURITY = _(
    "Recruitment does not depend on the stock. Yield per recruit cannot warn that too few spawners are "
    "left: for that, give --maturity."
)
_ASSUMPTIONS = [
    _("Growth, mortality and fishing are steady from year to year, and do not depend on density."),
    _("Fishing mortality is the same at every age from first capture on, unless selection is logistic."),
    _("Ages and rates are in the same unit of time, usually years."),
]
