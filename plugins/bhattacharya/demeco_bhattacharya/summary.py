"""An analysis of cohorts in words, and the words that the models of growth share with it."""

from collections.abc import Iterator

from demeco import Catalogue, Estimate, Result
from demeco.report import Summary, p_phrase, quote
from demeco_bhattacharya import references as works
from demeco_bhattacharya.dataset import Lengths
from demeco_bhattacharya.details import Details
from demeco_bhattacharya.models.sample_checks import POOR_FIT

_ = Catalogue("demeco_bhattacharya")

_TITLES = {
    "sample": _("Sample"),
    "cohort": _("Cohort"),
    "mean": _("Mean"),
    "sd": _("SD"),
    "count": _("Animals"),
    "proportion": _("Proportion"),
    "separation": _("Separation"),
    "Linf": _("Linf, asymptotic length"),
    "K": _("K, growth rate per year"),
    "gompertz_Linf": _("Linf (Gompertz)"),
    "gompertz_K": _("K (Gompertz), per year"),
    "phi_prime": _("Phi prime, log10 (K Linf²)"),
    "t_anchor": _("t_anchor, time of year at length 0"),
    "t_second": _("The same, second recruitment"),
    "second_share": _("Share of the second recruitment"),
    "t0": _("t0, age at length 0, in years"),
    "C": _("C, strength of the season"),
    "ts": _("ts, time of year of fastest growth"),
    "Z": _("Z, total mortality per year"),
    "L50": _("L50, length half caught"),
    "L95": _("L95, length 95% caught"),
    "Z_mean_length": _("Z from mean length (Beverton-Holt)"),
    "wetherall_Linf": _("Linf (Powell-Wetherall)"),
    "wetherall_Z_K": _("Z / K (Powell-Wetherall)"),
}
_SIGNIFICANT = 0.05
GIVEN = "fixed"  # the code of a value that the user supplied, with or without an error
_LENGTHS = ("mean", "sd", "Linf", "gompertz_Linf", "L50", "L95", "wetherall_Linf")
_SPREADS = {
    "free": _("free standard deviations"),
    "constant": _("one standard deviation"),
    "constant-cv": _("one coefficient of variation"),
}


def titles(result: Result) -> dict[str, str]:
    """With the unit of length, where the file gives it."""
    unit = lengths_of(result).unit
    return _TITLES | {
        name: _("{title} ({unit})", title=_TITLES[name], unit=unit) for name in _LENGTHS if unit
    }


def of_cohorts(result: Result) -> Summary:
    details = result.details_as(Details)
    answer = [*growth_answer(result), *_cohorts(result, details)]
    return summarised(result, answer, _by_sample(result, details))


def summarised(result: Result, answer: list[str], methods: Iterator[str]) -> Summary:
    main = ["Linf", "K", "Z", "L50", "mean", "proportion"]
    given = {row.parameter for row in result.select("Linf", "K") if row.code == GIVEN}
    return Summary(
        answer=answer,
        methods=[_classes(lengths_of(result)), *methods],
        titles=titles(result),
        main=[name for name in main if name not in given],
    )


def lengths_of(result: Result) -> Lengths:
    assert isinstance(result.dataset, Lengths)
    return result.dataset


def percent(result: Result) -> float:
    """The level of its intervals."""
    return round(100 * result.level, 2)


def with_unit(value: object, unit: str) -> object:
    return _("{value} {unit}", value=value, unit=unit) if unit else value


def estimated(result: Result, name: str, unit: str = "") -> str:
    """The estimate for a sentence. It is empty for what is absent, or was given."""
    rows = [row for row in result.select(name) if row.estimate is not None and row.code != GIVEN]
    return quote(rows, unit) if rows else ""


def is_unreliable(result: Result) -> bool:
    return any(each.code == "growth_unreliable" for each in result.warnings)


def growth_answer(result: Result) -> Iterator[str]:
    """A curve that is not to be trusted has its verdict and the next step, and no numbers."""
    if is_unreliable(result):
        yield from _verdict(result)
        return
    if Linf := estimated(result, "Linf", lengths_of(result).unit):
        yield _("The asymptotic length Linf was {value}.", value=Linf)
    if K := estimated(result, "K", _("per year")):
        yield _("The growth rate K was {value}.", value=K)
    if any(row.code == "not_estimable" for row in result.select("Linf")):
        yield _("No growth curve could be estimated.")
    if C := estimated(result, "C"):
        yield _("Growth varied with the season, with a strength C of {value}.", value=C)


def _verdict(result: Result) -> Iterator[str]:
    if any(result.options.get(name) for name in ("stock", "linf", "k")):
        yield _(
            "Do not rely on this result: even with the values that were given, the growth curve cannot be "
            "trusted. The warnings say why."
        )
        yield _("Next, check the source of those values and their unit.")
        if result.model != "catch-curve" or any(row.code != GIVEN for row in result.select("Linf", "K")):
            yield _(
                "If they are sure, and the samples cover a year, take Z from --model catch-curve with both "
                "Linf and K."
            )
    else:
        yield _(
            "These data do not support a reliable growth curve, so quote neither Linf and K nor a mortality "
            "that rests on them. The warnings say why."
        )
        yield _(
            "Next, take growth from aged or tagged animals (demeco bertalanffy) or from a study of a nearby "
            "stock, and give it to --model growth or catch-curve with --stock, or with --linf and --k."
        )


def _cohorts(result: Result, details: Details) -> Iterator[str]:
    data = lengths_of(result)
    sizes = [len(each.parts) for each in details.samples]
    means = result.select("mean")
    unit = data.unit

    def place(row: Estimate) -> str:
        return _("in sample {name}", name=row.index["sample"])

    if len(sizes) > 1:
        yield (
            _(
                "Each of the {n} samples was split into {least} to {most} cohorts.",
                n=len(sizes),
                least=min(sizes),
                most=max(sizes),
            )
            if min(sizes) < max(sizes)
            else _.plural(
                "Each of the {total} samples held {n} cohort.",
                "Each of the {total} samples held {n} cohorts.",
                total=len(sizes),
                n=sizes[0],
            )
        )
        if not details.growth:
            yield _("Their mean lengths lay {range}.", range=quote(means, unit, place))
        return
    yield _.plural(
        "The lengths formed {n} cohort, with a mean of {means:and}.",
        "The lengths were split into {n} cohorts, with means of {means:and}.",
        n=len(means),
        means=[quote(row, unit) for row in means],
    )
    if len(means) > 1:
        largest = max(result.select("proportion"), key=lambda row: row.estimate or 0)
        yield _(
            "Cohort {n} was the largest, with a proportion of {value}.",
            n=largest.index["cohort"],
            value=quote(largest),
        )
    if (p := details.samples[0].p) is not None:
        yield _fit(p)


def _fit(p: float) -> str:
    if p >= _SIGNIFICANT:
        return _("The counts do not depart significantly from these cohorts (P = {p:.2f}).", p=p)
    if p >= POOR_FIT:
        return _("These cohorts fit the counts only fairly well (P = {p:.2g}).", p=p)
    return _("The counts depart significantly from these cohorts ({chance}).", chance=p_phrase(p))


def _classes(data: Lengths) -> str:
    if data.width is None:
        return _("Lengths were grouped in {n} classes of uneven width.", n=len(data.edges) - 1)
    return _("Lengths were grouped in classes of width {width}.", width=with_unit(data.width, data.unit))


def _raised(result: Result) -> Iterator[str]:
    if any(each.code == "raised_counts" for each in result.warnings):
        yield _("Counts that were raised or overdispersed were scaled down to an effective sample size.")


def _by_sample(result: Result, details: Details) -> Iterator[str]:
    options = result.options
    level = percent(result)
    drawn = options.get("points") or options.get("residual_points")
    by_lines = "neg2loglik" not in result.statistics
    if by_lines:
        yield _(
            "Normal cohorts were separated by least-squares lines through the logarithmic differences of the "
            "counts ({sources}).",
            sources=[works.BHATTACHARYA.cite, works.LEPETIT.cite],
        )
        yield (
            _("The points of the lines were chosen by the analyst.")
            if drawn
            else _(
                "The points of the lines were chosen automatically, guided by a mixture fitted by maximum "
                "likelihood."
            )
        )
    else:
        yield _(
            "A mixture of {shape} cohorts with {spread} was fitted to each sample by multinomial maximum "
            "likelihood ({source}).",
            shape=_("lognormal") if options.get("distribution") == "lognormal" else _("normal"),
            spread=_SPREADS[options.get("spread", "free")],
            source=works.MACDONALD.cite,
        )
    if options.get("cohorts"):
        yield _("The number of cohorts was set to {n}.", n=options["cohorts"])
    elif not drawn:
        yield _("The number of cohorts was chosen by BIC ({source}).", source=works.SCHWARZ.cite)
    yield from _raised(result)
    if result.statistics["df"]:
        yield _(
            "The fit was assessed by Pearson's χ² ({chi2:.1f} on {df} df), pooling the classes that expected "
            "under five animals.",
            chi2=result.statistics["chi2"],
            df=result.statistics["df"],
        )
    if (replicates := options.get("bootstrap")) and by_lines and not drawn:
        yield _(
            "The {level}% intervals of the cohorts are from a basic bootstrap of {n} replicates, in each of "
            "which the points were chosen again.",
            level=level,
            n=replicates,
        )
    elif replicates:
        yield _(
            "The {level}% intervals of the cohorts are percentiles of {n} bootstrap replicates.",
            level=level,
            n=replicates,
        )
    elif all(each.profiled for each in details.samples):
        yield _(
            "The {level}% intervals of the cohorts are from the profile likelihood, and take their number as "
            "known.",
            level=level,
        )
    elif not by_lines:
        yield _(
            "The {level}% intervals of the cohorts are normal, on the log scale for standard deviations and "
            "on the logit scale for proportions, and take their number as known.",
            level=level,
        )
        if profiled := sum(each.profiled for each in details.samples):
            yield _(
                "In {n} of the samples, where cohorts overlap or hold few animals, they are from the profile "
                "likelihood instead.",
                n=profiled,
            )
    if details.growth:
        yield from _through_means(result, level)


def _through_means(result: Result, level: float) -> Iterator[str]:
    yield _(
        "Cohorts were linked from sample to sample {how}. A von Bertalanffy curve ({source}) and a Gompertz "
        "curve were fitted to their means by generalised least squares.",
        how=_("by the analyst") if result.options.get("link") else _("automatically"),
        source=works.BERTALANFFY.cite,
    )
    if "season_C" in result.statistics:
        yield _(
            "A seasonal oscillation ({source}) was taken from a joint fit of all samples.",
            source=works.SOMERS.cite,
        )
    if estimated(result, "Linf"):
        yield _("The {level}% limits are Fieller's for Linf, and from Student's t for K.", level=level)
