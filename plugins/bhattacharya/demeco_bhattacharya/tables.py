"""From a table whose columns have their roles to counts by class, and back."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from attrs import define, field

from demeco import Catalogue, DataError, Problem, Remedy
from demeco.reading import Breach, Column, Match, Source, fold, is_missing, months_of, period_start
from demeco_bhattacharya import audit, classes, headers, measurements
from demeco_bhattacharya.dataset import Lengths, check_size, tidy
from demeco_bhattacharya.evidence import UNITS, class_of, is_day_number, is_one_list, is_strokes
from demeco_bhattacharya.layouts import LAYOUTS
from demeco_bhattacharya.strays import leave_out_strays
from demeco_bhattacharya.writing import write as write

_ = Catalogue("demeco_bhattacharya")

_TAGS = ("ch", "history", "tag", "marque", "bague")
_SERIES, _SAMPLE_SIZE = 4, 30  # so many dates with so many animals each are sampled to follow the cohorts

_Key = tuple[str, classes.Range]
_Tally = dict[_Key, float]

_MADE_UP_YEARS = 100  # months with no year are dated from year 1
_EXACT = 1e-6


@define
class _Found:
    """The animals by sample and length. `cells` says where each count stands; raw lengths have none.

    Where each animal has one length and no range, `measured` holds them in place of `tally`.
    """

    labels: list[str]
    tally: _Tally = field(factory=dict)
    cells: dict[_Key, list[tuple[int, int]]] = field(factory=dict)
    measured: dict[str, measurements.Sample] = field(factory=dict)

    @classmethod
    def of_animals(cls, labels: Sequence[str], tally: Mapping[_Key, float]) -> "_Found":
        if not tally or any(low != high for _label, (low, high) in tally):
            return cls([*labels], dict(tally))
        samples: dict[str, dict[float, float]] = {label: {} for label in dict.fromkeys(labels)}
        for (label, (length, _same)), animals in tally.items():
            samples[label][length] = animals
        return cls(
            [*samples], measured={label: measurements.tallied(each) for label, each in samples.items()}
        )

    def add(
        self, labels: Sequence[str], ranges: Sequence[classes.Range], counts: Column, lines: Sequence[int]
    ) -> None:
        values = _frequencies(counts)
        for key, value, line in zip(zip(labels, ranges, strict=True), values, lines, strict=True):
            self.tally[key] = self.tally.get(key, 0) + value
            self.cells.setdefault(key, []).append((line, counts.position))


def _frequencies(column: Column) -> Sequence[float]:
    if is_strokes(column):
        return column.read(lambda cell: float(len(cell.replace(" ", ""))), 0.0)
    values = column.numbers(blank=0, minimum=0)
    if headers.is_cumulative(column.name) and values == sorted(values):
        return [tidy(after - before) for before, after in pairwise([0, *values])]
    return values


def sniff(source: Source) -> bool:
    match = source.fit(LAYOUTS)
    if match is None or match.layout.name == "columns" or _is_for_another_method(match):
        return False
    length = match.one("length") or match.one("lower")
    return length is not None and match.is_named(length) and len(length.name) > 1


def _is_for_another_method(match: Match) -> bool:
    """Tagged animals; or single ones with their ages, weights or maturity, unless they follow the months."""
    others = [each.name for each in match.rest()]
    if any(fold(name).partition(" ")[0] in _TAGS for name in others):
        return True
    if match.layout.name != "long" or match.one("count"):
        return False
    sample = match.one("sample")
    dates = len(sample.frequencies) if sample and sample.has("date") else 0
    is_series = dates >= _SERIES and len(match.lines) >= _SAMPLE_SIZE * dates
    return any(map(headers.is_age if is_series else headers.is_biology, others))


def read(
    source: Source,
    *,
    bin_width: float | None,
    bin_start: float | None,
    period: str | None = None,
    **told: str | None,
) -> Lengths:
    match = source.match(LAYOUTS)
    found = _READERS[match.layout.name](source, match, period)
    source.check()
    labels = _by_time(source, list(dict.fromkeys(found.labels)))
    check_size(0, len(labels))
    length = match.one("length") or match.one("lower")
    if found.measured:
        samples = [found.measured[label] for label in labels]
        edges, counts = measurements.histogram(samples, bin_width, bin_start)
        classes.note_width(source, edges)
        for breach in audit.of_animals(match, samples):
            source.breach(breach)
        source.keep(
            "lengths", [list(map(list, zip(a.tolist(), b.tolist(), strict=True))) for a, b in samples]
        )
    else:
        meaning = told["classes"] or _meaning(source, match, found)
        edges, counts = _counts(source, found, labels, meaning, bin_width, bin_start)
    rows = tuple(tuple(int(each) if each.is_integer() else each for each in row) for row in counts)
    named = len(labels) > 1 or bool(Lengths((), (), tuple(labels)).times())
    named = named or (match.layout.name != "classes" and bool(match.one("sample")))
    return Lengths(tuple(edges), rows, tuple(labels) if named else (), _unit(match, length))


def _unit(match: Match, length: Column | None) -> str:
    """ELEFAN has it on a line above the table."""
    if units := match.one("unit"):
        return _usual_unit(units)
    above = (row[0] for row in match.above if len(row) == 1 and row[0].lower() in ("cm", "mm"))
    return (length.unit if length else "") or next(above, "")


def _usual_unit(units: Column) -> str:
    return Counter(cell.lower() for cell in units.filled.cells if not is_missing(cell)).most_common(1)[0][0]


def _in_one_unit(source: Source, ranges: list[classes.Range], units: Column) -> list[classes.Range]:
    usual = _usual_unit(units)
    factors = units.filled.read(lambda cell: UNITS.get(cell.lower(), UNITS[usual]) / UNITS[usual], 1.0)
    if set(factors) == {1}:
        return ranges
    source.note(_("The lengths were all converted to {unit}.", unit=usual))
    return [(tidy(low * each), tidy(high * each)) for (low, high), each in zip(ranges, factors, strict=True)]


def _counts(
    source: Source,
    found: _Found,
    labels: Sequence[str],
    meaning: str,
    width: float | None,
    start: float | None,
) -> tuple[list[float], list[list[float]]]:
    closed = classes.close_ends(source, [given for _label, given in found.tally])
    tally: _Tally = {}
    for (label, given), value in found.tally.items():
        key = label, closed.get(given, given)
        tally[key] = tally.get(key, 0) + value
    edges, places = _classes(source, tally, meaning, width, start, raw=not found.cells)
    counts = {label: [0.0] * (len(edges) - 1) for label in labels}
    for (label, given), value in tally.items():
        counts[label][places[given]] += value
    if found.cells:
        source.trace(partial(_trace, found, labels, places | {a: places[b] for a, b in closed.items()}))
    return edges, list(counts.values())


def _trace(
    found: _Found, labels: Sequence[str], places: dict[classes.Range, int], route: tuple[Any, ...], value: Any
) -> Iterator[tuple[int, int, str]]:
    if route[0] == "counts":
        cells = [
            cell
            for (label, given), each in found.cells.items()
            if (label, places[given]) == (labels[route[1]], route[2])
            for cell in each
        ]
        yield from ((*cell, f"{value:.15g}") for cell in cells if len(cells) == 1)


def _meaning(source: Source, match: Match, found: _Found) -> str:
    """What single lengths stand for. Midpoints, unless the header or a title says otherwise."""
    length = match.one("length")
    if length is None:
        return "midpoints"
    if said := headers.class_meaning(length.name, [cell for row in match.above for cell in row]):
        return said
    marks = sorted({low for _label, (low, high) in found.tally if low == high})
    width = min((b - a for a, b in pairwise(marks)), default=0)
    are_round = width and all(abs(mark / width - round(mark / width)) < _EXACT for mark in marks)
    is_plain = headers.is_length(length.name) and fold(length.name) not in headers.CLASSES
    if are_round and length.name and not is_plain:
        message = _(
            "The classes of {column} ({first}, {second}, …) were taken as midpoints, though they are round, "
            "as limits are. That moves every mean by half a class.",
            column=length.title,
            first=marks[0],
            second=marks[1],
        )
        remedies = [
            Remedy(_("lower limits"), {"classes": "lower"}),
            Remedy(_("upper limits"), {"classes": "upper"}),
            Remedy(_("midpoints"), {"classes": "midpoints"}),
        ]
        source.breach(Breach("class_limits", message, column=length.position, remedies=remedies))
    return "midpoints"


def _ranges(source: Source, match: Match) -> list[classes.Range]:
    ranges = (match.one("length") or match["lower"]).read(partial(classes.parse, source), (0.0, 0.0))
    if upper := match.one("upper"):
        ranges = [(low, high) for (low, _same), high in zip(ranges, upper.numbers(), strict=True)]
    units = match.one("unit")
    return _in_one_unit(source, ranges, units) if units else ranges


def _headers(match: Match, columns: Sequence[Column], period: str | None) -> list[str]:
    """The labels of samples that have a column each."""
    labels = [each.name or str(at) for at, each in enumerate(columns, 1)]
    years = all(re.fullmatch(r"X?\d{4}", label) for label in labels)
    days = None if years else match.header_dates(columns)
    if days and days[0].year >= _MADE_UP_YEARS:
        labels = [day.isoformat() for day in days]
    if len(set(labels)) < len(labels):
        raise DataError(_("Two samples have the same label. Rename one of: {names}.", names=labels[:30]))
    if period:
        return [period_start(day, period).isoformat() for day in _need_dates(days)]
    return [label[-4:] for label in labels] if years else labels


def _need_dates(days: list[date] | None) -> list[date]:
    if not days or days[0].year < _MADE_UP_YEARS:
        raise DataError(_("--period needs the dates of the samples, and none were found."))
    return days


def _samples(match: Match, period: str | None) -> list[str]:
    """The label of each row's sample."""
    sample = match.one("sample")
    sample = sample and sample.filled
    if sample and (
        sample.kind == "date"
        or is_day_number(sample)
        or (fold(sample.name) == "date" and sample.kind == "number" and len(sample.cells[0]) > len("2024"))
    ):
        days = sample.dates(period=period)
        return list(map({day: day.isoformat() for day in set(days)}.__getitem__, days))
    if period:
        _need_dates(None)
    return sample.labels() if sample else [""] * len(match.lines)


def _note_counts(source: Source, columns: Sequence[Column]) -> None:
    if any(each.missing() for each in columns):
        source.note(_("Blank counts are zeros."))
    if running := [each.title for each in columns if headers.is_cumulative(each.name)]:
        source.note(_("The counts are the differences of the running totals in {names}.", names=running))


def _by_class(source: Source, match: Match, period: str | None) -> _Found:
    leave_out_strays(match, "length" if match.one("length") else "lower", raw=False)
    columns = match.all("sample")
    ranges = _ranges(source, match)
    source.check()
    groups = [each.filled.cells for each in match.rest() if each.filled.has("label")]
    seen = set()
    for at, key in enumerate(zip(ranges, *groups, strict=True)):
        if key in seen:
            (match.one("length") or match["lower"]).problem(
                at, _("This class is given twice. Add the rows up, or keep one.")
            )
        seen.add(key)
    _note_counts(source, columns)
    found = _Found(_headers(match, columns, period))
    for label, column in zip(found.labels, columns, strict=True):
        found.add([label] * len(ranges), ranges, column, match.lines)
    return found


def _by_sample(source: Source, match: Match, period: str | None) -> _Found:
    labels = _samples(match, period)
    if not match.one("sample") and not any(each.has("label") for each in match.rest()):
        labels = [str(at) for at in range(1, len(labels) + 1)]
    found = _Found(labels)
    _note_counts(source, match.all("class"))
    for column in match.all("class"):
        try:
            given = classes.parse(source, class_of(column) or column.name)
        except ValueError as error:
            raise DataError(Problem(error.args[0], match.lines[0] - 1, column.position)) from error
        found.add(labels, [given] * len(labels), column, match.lines)
    return found


def _by_column(source: Source, match: Match, period: str | None) -> _Found:
    columns = match.all("length")
    ends = {max(set(range(len(match.lines))) - set(each.missing()), default=0) for each in columns}
    one_list = is_one_list(match) and not match.is_pinned(columns[0])
    if not (one_list or match.is_named(columns[0])) and len(ends) == 1:
        every = ",".join(str(each.position) for each in columns)
        one = columns[0].position
        message = _(
            "The columns {names} may be samples, or different measures of the same animals. Give "
            "--column length={every} for samples, or name the one length, as in --column length={one}.",
            names=[each.title for each in columns[:8]],
            every=every,
            one=one,
        )
        remedies = [Remedy.using(column=[f"length={each}"]) for each in (every, one)]
        raise DataError(Problem(message, remedies=remedies))
    if one_list:
        message = _(
            "The {n} columns of lengths were taken as one sample. If they are several, give each a header of "
            "its own.",
            n=len(columns),
        )
        source.warn("pooled", message)
    labels = [""] * len(columns) if one_list else _headers(match, columns, period)
    tally = Counter[_Key]()
    for label, column in zip(labels, columns, strict=True):
        lengths = column.read(lambda cell: None if is_missing(cell) else classes.parse(source, cell), None)
        tally.update((label, each) for each in lengths if each)
    return _Found.of_animals(labels, tally)


def _long(source: Source, match: Match, period: str | None) -> _Found:
    role = "length" if match.one("length") else "lower"
    leave_out_strays(match, role, raw=not match.one("count"))
    match.drop_totals("sample", of="count", within=role)
    if not (match.one("count") or match.one("upper") or match.one("unit")):
        column = match[role]
        alone = not (match.one("sample") or period)
        if alone and classes.is_repetitive(column):
            tally = column.tally(partial(classes.parse, source), (0.0, 0.0))
            return _Found.of_animals([""], {("", given): animals for given, animals in tally.items()})
        if (
            classes.are_bare(column)
            and not ((lengths := np.array(column.numbers())) >= classes.LONGEST).any()
        ):
            samples = measurements.by_label(_samples(match, period), lengths)
            return _Found([*samples], measured=samples)
    ranges = _ranges(source, match)
    found = _Found(_samples(match, period))
    if (count := match.one("count")) is None:
        return _Found.of_animals(found.labels, Counter(zip(found.labels, ranges, strict=True)))
    _note_counts(source, [count])
    found.add(found.labels, ranges, count, match.lines)
    if len(found.tally) < len(ranges) and not period:
        message = _(
            "{n} rows repeat a length within a sample. Their counts were added up. If a column tells samples "
            "apart, name it with --column sample=NAME.",
            n=len(ranges) - len(found.tally),
        )
        source.warn("rows_added", message)
    return found


_READERS: dict[str, Callable[[Source, Match, str | None], _Found]] = {
    "classes": _by_class,
    "samples": _by_sample,
    "columns": _by_column,
    "long": _long,
}


def _by_time(source: Source, labels: list[str]) -> list[str]:
    times = Lengths((), (), tuple(labels)).times()
    if times and (months := months_of(labels)):
        return _by_month(source, labels, months, years=times[-1] - times[0])
    return [label for _time, label in sorted(zip(times, labels, strict=True))] if times else labels


def _by_month(source: Source, labels: list[str], months: list[int], years: float) -> list[str]:
    """Months keep the order of the file, unless that takes over a year, or is the order of the alphabet."""
    month_named = dict(zip(labels, months, strict=True))
    ordered = sorted(labels, key=lambda label: month_named[label])
    alphabetical = len(labels) > 2 and labels == sorted(labels, key=fold)
    if ordered == labels or len(set(months)) < len(labels) or not (alphabetical or years > 1):
        return labels
    message = _(
        "The months were put in the order of the calendar: {names}. If they run over a new year, write the "
        "year beside each.",
        names=ordered,
    )
    source.warn("months_reordered", message)
    return ordered


def _classes(
    source: Source, tally: _Tally, meaning: str, width: float | None, start: float | None, *, raw: bool
) -> classes.Classes:
    totals: dict[classes.Range, float] = {}
    for (_label, given), value in tally.items():
        totals[given] = totals.get(given, 0) + value
    marks = {low: total for (low, high), total in totals.items() if low == high}
    if len(marks) < len(totals):
        found = classes.of_ranges(source, list(totals))
    elif raw or (width and meaning == "midpoints" and not _centred(sorted(marks), width, start)):
        return classes.of_raw(source, list(marks), width, start)
    else:
        found = classes.of_marks(source, marks, meaning)
    return classes.merged(source, found, width, start) if width else found


def _centred(marks: Sequence[float], width: float, start: float | None) -> bool:
    """Whether lengths with counts are midpoints of classes, rather than measurements that were tallied."""
    step = min((b - a for a, b in pairwise(marks)), default=width)
    return step > width or abs((marks[0] - (start or 0)) / step % 1 - 0.5) < _EXACT
