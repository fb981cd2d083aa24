"""The report of a Jolly-Seber analysis."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial

from attrs import asdict

from demeco import Catalogue, Result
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
from demeco_capture.modelling import curve_figures, estimate_tables, fit_tables, limits_note
from demeco_jollyseber import figures
from demeco_jollyseber.dataset import Captures
from demeco_jollyseber.details import ClosedDetails, ClosedFormDetails, LikelihoodDetails
from demeco_jollyseber.models import background
from demeco_jollyseber.models.fit_test_findings import FIT_TESTS
from demeco_jollyseber.models.jolly import Counts
from demeco_jollyseber.summary import TITLES

_ = Catalogue("demeco_jollyseber")

_MEANINGS = {
    "alpha": _("α is the share of marked animals in the catch."),
    "M": _("M is the number of marked animals alive just before the occasion."),
    "N": _("N is the size of the population just before the occasion."),
    "phi": _("φ is the chance of surviving, and staying, from this occasion to the next."),
    "B": _("B is the number that join before the next occasion, and are alive at it."),
    "p": _("p is the chance that an animal present is caught."),
}
_PLOTS = {name: TITLES[name] for name in ("N", "phi", "B", "p")}
_SYMBOLS = {"alpha": "α", "M": "M", "N": "N", "phi": "φ", "B": "B", "p": "p"}
_CAPTIONS = {
    "phi": _("Survival φ: the chance of surviving, and staying, for one unit of time from the occasion"),
    "p": _("Capture probability p: the chance that an animal present is caught"),
    "pi": _("The share of the animals in the first class, which is the less catchable"),
    "emigration": _("Temporary emigration: the chance of being away for a primary period"),
    "gamma": _("Seniority γ: the chance that an animal was already there one unit of time earlier"),
    "lambda": _("Growth rate λ = φ / γ, per unit of time from the occasion"),
    "recruitment": _("Recruitment λ − φ: newcomers for each animal present, per unit of time"),
    "phi_product": _("Survival across occasions that were not sampled"),
    "phi_p": _("The product φ p: the chance of surviving and being caught at the next sample"),
    "pent": _("Entry: the share of all animals that join after the occasion (0: there from the start)"),
    "N_super": _("Superpopulation: all the animals that were ever present"),
    "N": _("Population size N, just before the occasion"),
    "B": _("Recruitment B: animals that join before the next occasion"),
    "B_gross": _("Gross recruitment: B, and those that join and are gone before the next occasion"),
    "N_gross": _("Gross superpopulation: with the animals that came and went between two occasions"),
}

_OWN_CAPTIONS = {
    "closed": {
        "N": _("Population size N"),
        "N_total": _("Population size of all the groups together"),
        "N_chapman": _("For comparison, Chapman's estimate with exact limits"),
        "N_schnabel": _("For comparison, Schnabel's estimate with exact Poisson limits"),
        "p": _CAPTIONS["p"],
        "pi": _CAPTIONS["pi"],
    },
    "robust": _CAPTIONS | {"N": _("Population size N: the animals present in each primary period")},
}


def build(result: Result) -> Iterator[Block]:
    model = result.model.removeprefix("demeco-")
    if model == "closed":
        yield from _closed(result, result.details_as(ClosedDetails))
    elif "candidates" in result.details:
        details = result.details_as(LikelihoodDetails)
        tests = [Section(_("Fit tests"), _tests(result, details))] if "gof" in result.statistics else []
        yield from tests * details.tests_first
        yield Section(_("Model"), fit_tables(result))
        tables = estimate_tables(result, _OWN_CAPTIONS.get(model, _CAPTIONS))
        yield Section(_("Estimates"), [*tables, limits_note(result), *map(Paragraph, _notes(result, model))])
        yield from _figures(result, TITLES, curve_figures(result, TITLES))
        yield from tests * (not details.tests_first)
    else:
        counted = result.details_as(ClosedFormDetails)
        yield Section(_("Estimates"), _closed_form(result, counted.counts))
        yield from _figures(result, _PLOTS, ())
        if "gof" in result.statistics:
            yield Section(_("Fit tests"), _tests(result, counted))
    yield Section(_("Assumptions"), [Bullets(background.assumptions(model))], background=True)


def _figures(result: Result, plots: Mapping[str, str], curves: Iterable[Figure]) -> Iterator[Block]:
    titles = {
        name: title
        for name, title in plots.items()
        if any(row.estimate is not None for row in result.select(name))
    }
    sizes = [
        row for row in result.select("N") if row.estimate is not None and list(row.index) == ["occasion"]
    ]
    bars = Bars(
        [str(row.index["occasion"]) for row in sizes],
        [round(row.estimate or 0) for row in sizes],
        _PLOTS["N"],
    )
    caption = _(
        "Estimates with their {level:.0%} intervals. A very long interval runs off its panel.",
        level=result.level,
    )
    if titles:
        draw, height = partial(figures.series, result, titles), 2.6 * -(-len(titles) // 2)
        yield Section(
            _("Figures"), [Figure(caption, draw, height=height, fallback=bars if sizes else None), *curves]
        )


def _notes(result: Result, model: str) -> Iterator[str]:
    if model == "cjs" and result.select("N"):
        yield _("N is the number caught over p. It takes unmarked animals to be as catchable as marked ones.")
    elif model == "popan" and result.details.get("realised"):
        yield _(
            "The limits of N and B are for the animals that were really there. Their standard errors are for "
            "the numbers that the model expects, as in MARK; --limits link gives limits for those."
        )
    elif model == "popan":
        yield _(
            "The errors and limits of N and B are for the numbers that the model expects. The real numbers "
            "depart from those by the chance of birth and death."
        )
    elif model == "robust":
        yield _(
            "An occasion here is a primary period. Emigration is per period, however long the interval "
            "before it."
        )


def _closed(result: Result, details: ClosedDetails) -> Iterator[Block]:
    if details.tallies is None:
        form = (
            _(
                "This is Huggins' likelihood, given that an animal was caught. N is the sum, over the "
                "animals caught, of one over their chance of that."
            )
            if details.conditional
            else _("This is the full likelihood of Otis et al. (1978), with N as a parameter.")
        )
        yield Section(_("Model"), [*fit_tables(result), Paragraph(form)])
        yield Section(
            _("Estimates"), [*estimate_tables(result, _OWN_CAPTIONS["closed"]), limits_note(result)]
        )
        yield from _figures(
            result, {name: _PLOTS[name] for name in ("N", "p")}, curve_figures(result, _PLOTS)
        )
        return
    titles, note = _CENSUSES[details.census or ""]
    table = Table(
        [
            _("Occasion"),
            *(Column(title, ".0f") for title in (_("Caught n"), _("Recaptures m"), _("Marked at large M"))),
        ],
        [[at, *row] for at, row in enumerate(details.tallies.T.tolist(), 1)],
        caption=_("Counts behind the estimates"),
    )
    estimates = tabulate(
        list(result.estimates), level=result.level, titles=titles, caption=_PLOTS["N"], notes=[note]
    )
    yield Section(
        _("Estimates"), [estimates, table, Paragraph(_("For a likelihood model, add a formula: --p time."))]
    )


_CENSUSES = {
    "chapman": (
        {"N": _("Chapman: (M + 1)(n + 1) / (m + 1) − 1"), "N_petersen": _("Petersen: M n / m")},
        _("The limits are exact, from the hypergeometric law of the recaptures."),
    ),
    "schnabel": (
        {"N": _("Schnabel: Σ n M / Σ m"), "N_corrected": _("With less bias: Σ n M / (Σ m + 1)")},
        _(
            "The limits are exact for a Poisson number of recaptures. They are too wide if many of the "
            "animals are marked."
        ),
    ),
}


def _format(result: Result, name: str) -> str:
    """As published, the digits are the paper's. M and α have no errors, and go with N and p."""
    if result.options.get("as_published"):
        return ".1f" if name in ("M", "N", "B") else ".4f"
    return digits(result.select({"M": "N", "alpha": "p"}.get(name, name)))


def _closed_form(result: Result, counts: Counts) -> Iterator[Block]:
    rows = {name: result.select(name) for name in (*_MEANINGS, "N_estimation_se", "phi_estimation_se")}
    occasions, tallies = range(len(rows["N"])), asdict(counts)
    symbols = {name: (symbol, _format(result, name)) for name, symbol in _SYMBOLS.items()}
    yield Table(
        [_("Occasion"), *(Column(*symbols[name]) for name in _MEANINGS)],
        [[i + 1, *(Cell.of(rows[name][i]) for name in _MEANINGS)] for i in occasions],
        caption=_("Estimates at each occasion"),
    )
    yield Bullets(_MEANINGS.values())
    errors = [Column(_("SE({name})", name=symbols[name][0]), symbols[name][1]) for name in _PLOTS]
    parts = [
        Column(_("SE({name}), estimation", name=symbols[name][0]), symbols[name][1]) for name in ("N", "phi")
    ]
    yield Table(
        [_("Occasion"), *errors, *parts],
        [
            [
                i + 1,
                *(rows[name][i].se for name in _PLOTS),
                rows["N_estimation_se"][i].estimate,
                rows["phi_estimation_se"][i].estimate,
            ]
            for i in occasions[:-1]
        ],
        caption=_("Standard errors"),
        notes=[
            _(
                "The last two columns are the error of estimation alone, without the chance of birth and "
                "death."
            ),
            _slips(result),
        ],
    )
    ends = [
        Column(title, symbols[name][1])
        for name in _PLOTS
        for title in (_("{name} from", name=symbols[name][0]), _("{name} to", name=symbols[name][0]))
    ]
    manly = result.model == "corrected" and result.level == 0.95
    yield Table(
        [_("Occasion"), *ends],
        [
            [i + 1, *(end for name in _PLOTS for end in (rows[name][i].lower, rows[name][i].upper))]
            for i in occasions[:-1]
        ],
        caption=_("{level:.0%} intervals", level=result.level),
        notes=[
            _("The limits of N and φ are Manly's.")
            if manly
            else _(
                "The limits of N and φ are normal on the log scale. Manly's are given by --model corrected, "
                "at 95% only."
            )
        ],
    )
    table = Table(
        [_("Occasion"), *(Column(name, ".0f") for name in tallies)],
        [[i + 1, *(values[i] for values in tallies.values())] for i in occasions],
        notes=[
            _(
                "n caught; m marked among them; R released; r of those caught again; z caught before and "
                "after, but not at this occasion."
            )
        ],
    )
    yield Section(_("Counts behind the estimates"), [table], background=True, folded=True)


def _slips(result: Result) -> str:
    if result.model == "corrected":
        return (
            _("These estimators are not in the paper, so --as-published does not apply.")
            if result.options.get("as_published")
            else _("The variances are those of Pollock et al. (1990).")
        )
    if result.options.get("as_published"):
        return _("As published: SE(B) and the last SE(N) carry the slips of the paper's program.")
    return _(
        "SE(B) and the last SE(N) follow Jolly, not the slips of the paper's program (see --as-published)."
    )


def _tests(result: Result, details: ClosedFormDetails | LikelihoodDetails) -> Iterator[Block]:
    caption = _("Tests of the model in which survival and capture vary with time")
    yield from FIT_TESTS.blocks(result.statistics, details.test_groups, caption)
    if isinstance(details, LikelihoodDetails) and details.expected is not None:
        assert isinstance(result.dataset, Captures)
        observed = result.dataset.summary.recaptures[:, 0, :, 0].tolist()
        cells = [
            [
                i + 1,
                *(
                    None if j <= i else _("{seen} ({expected:.1f})", seen=observed[i][j], expected=row[j])
                    for j in range(1, len(row))
                ),
            ]
            for i, row in enumerate(details.expected.tolist())
        ]
        columns = [_("Released at"), *(Column(str(j + 1), numeric=True) for j in range(1, len(observed)))]
        caption = _("Occasion of next capture: observed (expected under the fitted model)")
        yield Section(_("Fit tests"), [Table(columns, cells, caption=caption)], folded=True)
