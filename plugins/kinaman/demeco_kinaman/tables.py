"""Stage counts in a sheet: a column for each stage, or a row for each stage and day."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise

from demeco import Catalogue, DataError
from demeco.reading import Column, Source, Table, fold
from demeco_kinaman.dataset import StageCounts, check_size, default_name

_ = Catalogue("demeco_kinaman")

_DAYS = ("days", "jour", "jours", "t", "time", "temps", "quantieme", "julian day", "doy", "j", "d")
_STAGES = ("stade", "instar", "stages", "stades")
_COUNTS = (
    "n",
    "nb",
    "number",
    "nombre",
    "effectif",
    "effectifs",
    "freq",
    "frequency",
    "frequence",
    "counts",
    "total",
)
_STAGE_NAME = re.compile(
    r"(stage|stade|instar|l|n|larva\w*|larve\w*) "
    r"?(\d+|[ivx]+)|(adult|egg|oeuf|œuf|pupa|pupe|nymph|larv|imago)\w*"
)

_WEATHER = re.compile(r"(temp|humid|rain|pluie|precip|degree|degre|hygro|week|semaine|year|annee).*")

_Series = dict[str, dict[float, float]]


def sniff(source: Source) -> bool:
    names = {fold(column.name) for column in source.table().columns}
    staged = (names & {"stage", *_STAGES} and names & {"count", *_COUNTS}) or sum(
        bool(_STAGE_NAME.fullmatch(name)) for name in names
    ) >= 2
    return bool(staged and names & {"date", "day", *_DAYS})


def read(source: Source) -> StageCounts:
    table = source.table()
    times, start, clock = _times(table)
    effort = table.find("effort", "sampling effort", "effort d echantillonnage")
    chosen = table.given("stage")
    stage = table.find("stage", *_STAGES) if len(chosen) < 2 and _is_long(table) else None
    series = _long(table, stage, times) if stage else _wide(source, table, chosen, times, clock)
    efforts: dict[float, float] = {}
    for at, value in enumerate(effort.numbers(minimum=1e-12) if effort else ()):
        if effort and efforts.setdefault(times[at], value) != value == value:
            effort.problem(at, _("Day {day} has two efforts. Give it one.", day=times[at]))
    source.check()
    days = sorted(set(times))
    check_size(len(series), len(days))
    names = list(series) if len(chosen) > 1 else _in_order(source, series, trust_order=not stage)
    return StageCounts(
        stages=tuple(
            default_name(at) if fold(name) in (str(at), f"stage {at}", f"stade {at}") else name
            for at, name in enumerate(names, 1)
        ),
        times=tuple(days),
        counts=tuple(tuple(series[name].get(day, 0) for name in names) for day in days),
        effort=tuple(efforts[day] for day in days) if effort else None,
        start=start,
    )


def _times(table: Table) -> tuple[list[float], str | None, Column]:
    day, dated = table.find("day", *_DAYS), table.find("date", "dates")
    if table.given("date"):
        day = None
    if not day and not dated:
        found = [column for column in table.rest() if column.kind == "date"][:1]
        if not found and table.has_header:
            raise table.missing("day")
        day = table.assign("day", (found or table.columns)[0])[0]
    if day and day.kind != "date":
        times = day.numbers()
        starts = (
            {each.toordinal() - time for each, time in zip(dated.dates(), times, strict=True)}
            if dated and dated.kind == "date"
            else set()
        )
        if dated and len(starts) == 1 and (first := starts.pop()).is_integer() and 0 < first < 3_000_000:
            return times, date.fromordinal(int(first)).isoformat(), day
        return times, None, day
    clock = day or dated
    assert clock is not None
    if clock.kind == "number" and all(len(cell) < 5 for cell in clock.cells):
        return clock.numbers(), None, clock  # days, under the header "date"
    dates = clock.dates()
    origin = min(dates)
    return [(each - origin).days for each in dates], origin.isoformat(), clock


def _is_long(table: Table) -> bool:
    return bool(table.given("stage")) or any(
        fold(column.name) in ("stage", *_STAGES) for column in table.rest()
    )


def _long(table: Table, stage: Column, times: list[float]) -> _Series:
    count = table.require("count", *_COUNTS)
    series: _Series = {}
    for at, (name, time, value) in enumerate(
        zip(stage.labels(), times, count.numbers(blank=0, minimum=0), strict=True)
    ):
        if time in series.setdefault(name, {}):
            count.problem(
                at, _("{stage} is counted twice on this day. Add the rows up, or keep one.", stage=name)
            )
        series[name][time] = value
    return series


def _wide(
    source: Source, table: Table, chosen: Sequence[Column], times: list[float], clock: Column
) -> _Series:
    # A column with a stray word among its numbers is a stage with a fault, not a column of remarks.
    columns = chosen or [
        each
        for each in table.rest()
        if (each.kind == "number" and not _WEATHER.fullmatch(fold(each.name)))
        or _STAGE_NAME.fullmatch(fold(each.name))
    ]
    empty = [each for each in columns if each.kind == "empty" and not chosen]
    columns = [
        each
        for each in columns
        if each not in empty or any(later not in empty for later in columns[columns.index(each) :])
    ]
    if not columns:
        raise table.missing("stage")
    names = [each.name or default_name(at) for at, each in enumerate(table.assign("stage", *columns), 1)]
    if len(set(names)) < len(names):
        raise DataError(_("Two stages have the same name. Rename one of: {names}.", names=names))
    source.check()
    seen = set()
    for at, time in enumerate(times):
        if time in seen:
            clock.problem(at, _("This day is given twice. Add the rows up, or keep one."))
        seen.add(time)
    if any("" in each.cells for each in columns):
        source.note(_("Blank counts are zeros."))
    return {
        name: dict(zip(times, each.numbers(blank=0, minimum=0), strict=True))
        for name, each in zip(names, columns, strict=True)
    }


def _in_order(source: Source, series: _Series, *, trust_order: bool) -> list[str]:
    """Stages numbered alike go by number. Columns keep their order, unless it is plainly backwards."""
    names = list(series)
    centre = {
        name: sum(day * count for day, count in counts.items()) / (sum(counts.values()) or 1)
        for name, counts in series.items()
    }
    numbered = [re.fullmatch(r"(\D*)(\d{1,9})", name) for name in names]
    if all(numbered) and len({found[1] for found in numbered if found}) == 1:
        ordered = [name for _number, name in sorted((int(found[2]), found[0]) for found in numbered if found)]
    elif not trust_order or all(centre[a] > centre[b] for a, b in pairwise(names)):
        ordered = sorted(names, key=centre.__getitem__)
    else:
        ordered = names
    if ordered != names or not trust_order:
        source.note(_("Order of the stages: {names}.", names=ordered))
    return ordered


def write(data: StageCounts) -> list[list[object]]:
    columns = {"day": data.times, "date": data.dates(), "effort": data.effort}
    lead = {name: values for name, values in columns.items() if values}
    return [
        [*lead, *data.stages],
        *([*first, *row] for *first, row in zip(*lead.values(), data.counts, strict=True)),
    ]
