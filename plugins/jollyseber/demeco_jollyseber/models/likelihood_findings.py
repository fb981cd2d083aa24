"""Runs the likelihood models of open populations: the fit tests, then the candidates."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from demeco import Catalogue, Caution, Context, EstimationError, Findings
from demeco_capture.modelling import Study, select, standard_formulas, tested_groups, without_dots
from demeco_jollyseber.dataset import Captures
from demeco_jollyseber.models.cjs import CJS
from demeco_jollyseber.models.fit_test_findings import FIT_TESTS, fit_test_findings
from demeco_jollyseber.models.popan import POPAN
from demeco_jollyseber.models.pradel import Pradel
from demeco_jollyseber.models.robust import Robust, by_period

_ = Catalogue("demeco_jollyseber")

Formulas = Mapping[str, Sequence[str]]


def _estimate(
    kind: type[CJS] | type[Robust],
    data: Captures,
    context: Context,
    *,
    gof: bool,
    chat: float | None,
    intervals: str | None,
    covariate: Sequence[str],
    fix: Sequence[str],
    standard: bool,
    average: bool,
    limits: str,
    predict: Sequence[str],
    initial_age: str | None = None,
    **given: Sequence[str],
) -> Findings:
    study = Study.of(
        data,
        [*given, *["pi"] * (kind is Robust)],
        intervals=intervals,
        covariate=covariate,
        fix=fix,
        initial_age=initial_age,
        design="robust" if kind is Robust else "open",
    )
    formulas, tests = _with_standard(kind, data, given) if standard else given, Findings([])
    if gof or chat is None or standard:
        tests = _tests(kind, study, formulas, needed=gof or chat is None)
    if standard and kind is CJS and data.histories and tests.statistics:
        formulas = _with_remedies(formulas, tests.statistics)
        tests = _tests(kind, study, formulas, needed=True)
    model, optimum, found = select(
        study,
        kind,
        formulas,
        context,
        FIT_TESTS.chat(tests.statistics) if chat is None else chat,
        size=None if kind is CJS else int(data.summary.caught.sum()),
        limits=limits,
        average=average,
        predict=predict,
    )
    details = {**found.details, **tests.details, **({"tests_first": True} if standard else {})}
    if tests.statistics and isinstance(model, CJS) and "td" not in model.classes.traits:
        details["expected"] = model.expected_recaptures(optimum.beta)
    if isinstance(model, POPAN) and model.realises and limits == "auto" and not average:
        details["realised"] = True
    return Findings(
        found.estimates,
        statistics={**found.statistics, **tests.statistics},
        warnings=[*found.warnings, *tests.warnings],
        details=details,
    )


cjs = partial(_estimate, CJS)
popan = partial(_estimate, POPAN)
pradel = partial(_estimate, Pradel)
robust = partial(_estimate, Robust)


def _tests(kind: type, study: Study, formulas: Formulas, *, needed: bool) -> Findings:
    """Those of a robust design are of its primary periods."""
    try:
        without_dots(study.data)
    except EstimationError:
        if needed:
            raise
        return Findings(
            [],
            warnings=[
                Caution("not_estimable", _("The fit is not tested, since only some animals have dots."))
            ],
        )
    study = by_period(study) if kind is Robust else study
    explained = FIT_TESTS.explained(study, formulas["phi"], () if kind is Robust else formulas["p"])
    groups = tested_groups(study, [each for listed in formulas.values() for each in listed])
    return fit_test_findings(study.data, groups, explained)


def _with_standard(kind: type, data: Captures, given: Formulas) -> Formulas:
    """With three parameters to vary, groups are not crossed with time."""
    usual = standard_formulas(data)
    sets = {"phi": usual, "p": usual}
    if kind is Pradel:
        sets = dict.fromkeys(given, usual[:3])
    elif kind is Robust:
        sets = {"phi": usual[:3], "p": ["1", "session", "time"], "emigration": ["none", "random", "markov"]}
    return {name: [*sets.get(name, ()), *listed] for name, listed in given.items()}


def _with_remedies(formulas: Formulas, found: Mapping[str, Any]) -> Formulas:
    """Transients and trap response join the candidates where their test fails."""
    return {
        name: [*formulas[name], *[effect, f"{effect} + time"] * FIT_TESTS.fails(found, test)]
        for name, effect, test in [("phi", "transient", "test3sr"), ("p", "td", "test2ct")]
    }
