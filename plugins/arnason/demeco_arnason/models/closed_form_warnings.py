"""What is doubtful among Arnason's estimates, and his rules for trusting them."""

from collections.abc import Iterator, Sequence

import numpy as np

from demeco import Catalogue, Caution, Estimate, Remedy
from demeco_arnason.dataset import ZoneCaptures
from demeco_arnason.models.closed_form import Counts, growth_beyond_survival

_ = Catalogue("demeco_arnason")

NOTES = {
    "undefined": _("The restricted model cannot estimate movement, nor so the total survival."),
    "not_estimable": _(
        "The recaptures do not tell the zones apart (a zero determinant), or a count that it needs is zero."
    ),
    "out_of_range": _("Outside its possible range."),
}
_SYMBOLS = {"phi": "φ", "psi": "ψ", "phi_p": "φ p"}
_MOST_NAMED = 20
_MORE_THAN_SURVIVE = 1.1  # a smaller excess would hardly change the sizes
_REPLICATES, _SIGNIFICANT = 400, 0.005
_FEW_RECAPTURES, _SMALL_POPULATION = 5, 200  # section 1.5 of Lardeux and Loncke (1987)


def _name(row: Estimate) -> str:
    zones = " → ".join(zone for key, zone in row.index.items() if key != "occasion")
    symbol = _SYMBOLS.get(row.parameter, row.parameter)
    return _("{name} ({zones}, occasion {n})", name=symbol, zones=zones, n=row.index["occasion"])


def cautions(rows: Sequence[Estimate], model: str, *, as_published: bool) -> Iterator[Caution]:
    def named(code: str) -> list[str]:
        return [_name(row) for row in rows if row.code == code][:_MOST_NAMED]

    if names := named("out_of_range"):
        message = _(
            "These values are impossible: {names}. Sampling error can do that; they are kept, and marked.",
            names=names,
        )
        yield Caution("out_of_range", message)
    for code in ("not_estimable", "undefined"):
        if names := named(code):
            message = _("These cannot be estimated: {names}. {reason}", names=names, reason=NOTES[code])
            yield Caution("not_estimable", message)
    if model == "partial" and as_published:
        message = _(
            "The paper's formula for movement divides by the wrong count. Leave out --as-published for the "
            "right one."
        )
        yield Caution("as_published", message, remedies=[Remedy.using(as_published=False)])


def rules_of_thumb(rows: Sequence[Estimate], model: str, data: ZoneCaptures) -> Iterator[Caution]:
    few = [
        f"m{i + 1}{j + 1} {data.zones[x]}→{data.zones[y]} = {count}"
        for (i, x, j, y), count in np.ndenumerate(data.summary.recaptures)
        if i < j and count <= _FEW_RECAPTURES
    ]
    if few:
        message = _(
            "Arnason asks for more than 5 animals in every recapture count, and these fall short: {names}. "
            "The estimates may be biased and imprecise.",
            names=few[:_MOST_NAMED],
        )
        yield Caution("sparse_data", message)
    first_sizes = [row for row in rows if row.parameter == "N" and row.index["occasion"] == 1]
    if small := [row.index["zone"] for row in first_sizes if 0 < (row.estimate or 0) < _SMALL_POPULATION]:
        message = _(
            "The population is under 200 in: {names}. Arnason finds such a study worth doing only if nearly "
            "every animal is caught at first.",
            names=small,
        )
        yield Caution("small_population", message)
    if model != "general" and (returned := _returned(data)):
        message = _(
            "{n} animals moved and came back (A-B-A), which this model rules out. Use --model general.",
            n=returned,
        )
        yield Caution("return_migration", message, remedies=[Remedy.using(model="general")])


def recruitment(counts: Counts) -> Iterator[Caution]:
    """The sizes take it that no animal joins, which they can contradict themselves."""
    ratio = growth_beyond_survival(counts)[0]
    if not ratio > _MORE_THAN_SURVIVE:
        return
    ratios = growth_beyond_survival(counts.resample(np.random.default_rng(0), _REPLICATES))
    if np.mean(ratios > 1) > 1 - _SIGNIFICANT:
        message = _(
            "Animals seem to join the population: at the second occasion there are {ratio:.1f} times as many "
            "as survived from the first. The sizes are then too high, and the capture probabilities too low. "
            "Use --model multistate.",
            ratio=ratio,
        )
        yield Caution("not_closed", message, remedies=[Remedy.using(model="multistate")])


def _returned(data: ZoneCaptures) -> int:
    """How many were caught in one zone, then in the other, then in the first again (section 13.1)."""
    if not data.histories:
        return 0
    first, second, third = data.matrix.T
    there_and_back = (first > 0) & (second > 0) & (first != second) & (first == third)
    return int(np.abs(data.counts)[there_and_back].sum())
