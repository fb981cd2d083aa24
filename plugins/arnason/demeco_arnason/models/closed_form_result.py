"""Arnason's three models as a result: their rows, and limits from the bootstrap."""

import functools
from collections.abc import Iterator

import numpy as np
from attrs import evolve

from demeco import Catalogue, Caution, Context, Estimate, EstimationError, Findings, Problem, Remedy
from demeco.toolkit.resampling import replicate, with_bootstrap
from demeco_arnason.dataset import ZoneCaptures
from demeco_arnason.details import ClosedFormDetails
from demeco_arnason.models import closed_form
from demeco_arnason.models.closed_form_warnings import NOTES, cautions, recruitment, rules_of_thumb
from demeco_capture.dataset import Array
from demeco_capture.modelling import without_dots

_ = Catalogue("demeco_arnason")

_OCCASIONS = 3
_ZONES_OF_IWAO = 2  # and of the restricted model
_ROUNDING = 1e-9


def why_not(data: ZoneCaptures) -> str | None:
    """Why the data call for the multistate model, if they do."""
    sampled = int(data.summary.caught.any(axis=1).sum())
    if len(data.zones) > 1 and sampled > _OCCASIONS:
        return _("Arnason's formulas take three occasions, and there are {n}.", n=sampled)
    return None


def _check(model: str, data: ZoneCaptures) -> None:
    zones = len(data.zones)
    if zones == 1:
        message = _(
            "These data have one zone. Analyse them with jollyseber, or name the column with --column "
            "zone=NAME."
        )
        raise EstimationError(Problem(message, remedies=[Remedy.using(method="jollyseber")]))
    multistate = Remedy.using(model="multistate")
    if data.occasions != _OCCASIONS:
        message = _(
            "The model {model} takes exactly three occasions, and there are {n}. Use --model multistate.",
            model=model,
            n=data.occasions,
        )
        raise EstimationError(Problem(message, remedies=[multistate]))
    if model != "general" and zones > _ZONES_OF_IWAO:
        message = _(
            "The model {model} takes two zones, and there are {n}. Use --model general or multistate.",
            model=model,
            n=zones,
        )
        raise EstimationError(Problem(message, remedies=[Remedy.using(model="general"), multistate]))


def _estimate(model: str, data: ZoneCaptures, context: Context) -> Findings:
    data, numbers, gaps = without_dots(data)
    _check(model, data)
    counts = closed_form.Counts.of(data.summary)
    with np.errstate(all="ignore"):
        found = closed_form.estimates(counts, model, as_published=context.as_published)
        recruits = list(recruitment(counts))
    rows = list(_rows(found, model, data))
    statistics = {}
    failures = list[Caution]()
    if context.bootstrap:
        draw = functools.partial(_draw, counts, model, context.as_published)
        replicates = _for_this_population(replicate(context, draw, context.bootstrap), rows)
        rows, statistics["failed_replicates"], failures = with_bootstrap(rows, replicates, context.level)
        rows = list(map(_holding_estimate, rows))
    advice = [*rules_of_thumb(rows, model, data), *recruits]
    rows = [evolve(row, index={**row.index, "occasion": numbers[row.index["occasion"] - 1]}) for row in rows]
    return Findings(
        rows,
        statistics=statistics,
        warnings=[*gaps, *cautions(rows, model, as_published=context.as_published), *advice, *failures],
        details=ClosedFormDetails(),
    )


general = functools.partial(_estimate, "general")
partial = functools.partial(_estimate, "partial")
restricted = functools.partial(_estimate, "restricted")


def _rows(found: dict[str, Array], model: str, data: ZoneCaptures) -> Iterator[Estimate]:
    for name, values in found.items():
        for (i, *places), value in np.ndenumerate(values[0]):
            keys = ["zone"] if len(places) == 1 else ["from", "to"]
            first_occasion = 2 if name == "phi_p" else 1
            index = {
                "occasion": first_occasion + i,
                **{key: data.zones[at] for key, at in zip(keys, places, strict=True)},
            }
            least, most = (data.summary.caught[i, places[0]], np.inf) if name == "N" else (0, 1)
            code = None
            if np.isnan(value):
                needs_movement = name in ("S", "psi") or len(set(places)) > 1
                code = "undefined" if model == "restricted" and needs_movement else "not_estimable"
            elif not least - _ROUNDING <= value <= most + _ROUNDING:
                code = "out_of_range"
            yield Estimate(name, index, value, note=NOTES[code] if code else None, code=code)


def _draw(
    counts: closed_form.Counts, model: str, as_published: bool, rng: np.random.Generator, size: int
) -> Array:
    settlers = model == "partial" and not as_published
    found = closed_form.estimates(
        counts.resample(rng, size), model, as_published=as_published, settlers=settlers
    )
    return np.hstack([values.reshape(size, -1) for values in found.values()])


def _holding_estimate(row: Estimate) -> Estimate:
    """In a very large study, limits that allow for the bias of an estimate would leave it out."""
    if row.estimate is None or row.lower is None or row.upper is None:
        return row
    return evolve(row, lower=min(row.lower, row.estimate), upper=max(row.upper, row.estimate))


def _for_this_population(replicates: Array, rows: list[Estimate]) -> Array:
    """Poisson resampling lets N itself vary, which adds N to its variance. Take that part out."""
    for column, row in zip(replicates.T, rows, strict=True):
        if row.parameter == "N" and row.estimate is not None and np.isfinite(column).sum() > 1:
            share = max(row.estimate, 0) / max(np.nanvar(column), 1e-300)
            column[:] = row.estimate + (column - row.estimate) * np.sqrt(max(1 - share, 0))
    return replicates
