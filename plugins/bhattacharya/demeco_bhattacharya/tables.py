"""Lengths in a sheet: raw measurements, a frequency table, a long table, or a column for each sample."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import pairwise

from demeco import Catalogue, DataError
from demeco.reading import Column, Source, Table, fold
from demeco_bhattacharya import classes
from demeco_bhattacharya.dataset import Lengths, check_size, tidy

_ = Catalogue("demeco_bhattacharya")

_MIDPOINTS = (
    "midpoint",
    "midpoints",
    "mid point",
    "mid",
    "ml",
    "midlength",
    "midlengths",
    "mid length",
    "centre",
    "center",
    "milieu",
    "centre de classe",
    "point median",
)
_LOWER = (
    "lower",
    "lower bound",
    "lower limit",
    "from",
    "de",
    "min",
    "borne inferieure",
    "borne inf",
    "limite inferieure",
)
_UPPER = (
    "upper",
    "upper bound",
    "upper limit",
    "to",
    "a",
    "max",
    "borne superieure",
    "borne sup",
    "limite superieure",
)
_CLASSES = (
    "class",
    "classe",
    "classes",
    "length class",
    "size class",
    "classe de taille",
    "interval",
    "intervalle",
    "range",
    "bin",
)
_LENGTHS = (
    "length",
    "lengths",
    "longueur",
    "longueurs",
    "taille",
    "tailles",
    "size",
    "l",
    "tl",
    "fl",
    "sl",
    "lt",
    "lf",
    "ls",
    "x",
    "len",
)
_COUNTS = (
    "n",
    "nb",
    "number",
    "numbers",
    "nombre",
    "effectif",
    "effectifs",
    "freq",
    "frequency",
    "frequence",
    "frequences",
    "counts",
    "catch",
    "f",
    "y",
)
_SAMPLES = ("date", "echantillon", "year", "annee", "month", "mois", "campagne", "survey", "site", "station")
_OTHERS = frozenset(
    {
        "weight",
        "poids",
        "masse",
        "mass",
        "w",
        "age",
        "id",
        "sex",
        "sexe",
        "tag",
        "no",
        "numero",
        "fish",
        "individu",
    }
)

_Tally = dict[tuple[str, classes.Range], float]


def sniff(source: Source) -> bool:
    table = source.table()
    words = {word for column in table.columns for word in (fold(column.name), *fold(column.name).split())}
    capture = words & {"ch", "history", "tag", "marque", "bague"}
    return not capture and bool(
        words & {*_MIDPOINTS, *_CLASSES, *_LOWER[:3], *_LOWER[6:], *_LENGTHS[:7], "tl", "fl", "sl"}
    )


def read(source: Source, *, bin_width: float | None, bin_start: float | None, **told: str | None) -> Lengths:
    table = source.table()
    length, upper = _length_columns(table)
    ranges = length.read(partial(classes.parse, source), (0.0, 0.0))
    if upper:
        ranges = [(low, high) for (low, _same), high in zip(ranges, upper.numbers(), strict=True)]
    count, sample = _exact(table, "count", *_COUNTS), _exact(table, "sample", *_SAMPLES)
    sample = sample or next(
        (table.assign("sample", each)[0] for each in table.rest() if each.kind == "date"), None
    )
    source.check()
    wide = [] if count and not table.given("sample")[1:] else _sample_columns(table, length, ranges, sample)
    labels, tally = (
        _wide(source, table, wide, length, ranges) if wide else _long(source, ranges, sample, count)
    )
    source.check()
    check_size(0, len(labels))
    edges, places = _classes(
        source, tally, told["classes"] or _meaning(length), bin_width, bin_start, raw=not (wide or count)
    )
    counts = {label: [0.0] * (len(edges) - 1) for label in labels}
    for (label, given), value in tally.items():
        counts[label][places[given]] += value
    above = [row[0] for row in table.above if len(row) == 1 and row[0].lower() in ("cm", "mm")]
    rows = tuple(tuple(int(each) if each.is_integer() else each for each in row) for row in counts.values())
    named = len(labels) > 1 or Lengths((), (), tuple(labels)).times() or sample
    return Lengths(tuple(edges), rows, tuple(labels) if named else (), length.unit or "".join(above[:1]))


def _exact(table: Table, role: str, *names: str) -> Column | None:
    if given := table.given(role):
        return table.assign(role, *given)[0] if len(given) == 1 else None
    headers = {fold(column.name): column for column in reversed(table.rest())}
    return next((table.assign(role, headers[name])[0] for name in (role, *names) if name in headers), None)


def _length_columns(table: Table) -> tuple[Column, Column | None]:
    names = {fold(column.name) for column in table.rest()}
    if not table.given("length") and names & set(_LOWER) and names & set(_UPPER):
        lower, upper = _exact(table, "lower", *_LOWER), _exact(table, "upper", *_UPPER)
        if lower and upper:
            return lower, upper
    known = (*_MIDPOINTS, *_CLASSES, *_LOWER, *_UPPER[:3], *_UPPER[6:], *_LENGTHS)
    found = _exact(table, "length", *known) or table.find("length", *known)
    numeric = [
        each
        for each in table.rest()
        if each.kind == "number" and fold(each.name) not in {*_OTHERS, *_COUNTS, *_SAMPLES, "count"}
    ]
    if not found and not numeric:
        raise table.missing("length")
    return found or table.assign("length", numeric[0])[0], None


def _meaning(length: Column) -> str:
    words = set(fold(length.name).split())
    if words & {"lower", "from", "min", "inf", "inferieure"}:
        return "lower"
    return "upper" if words & {"upper", "sup", "superieure"} else "midpoints"


def _sample_columns(
    table: Table, length: Column, ranges: Sequence[classes.Range], sample: Column | None
) -> list[Column]:
    """The columns of counts, if each row is a class. Rows that repeat lengths, in no order, are animals."""
    if len(given := table.given("sample")) > 1:
        return table.assign("sample", *given)
    columns = [
        each
        for each in table.rest()
        if (each.kind in ("number", "empty") or each.heads_a_date)
        and _OTHERS.isdisjoint(fold(each.name).split())
    ]
    in_order = bool(columns) and list(ranges) in (sorted(set(ranges)), sorted(set(ranges), reverse=True))
    classed = fold(length.name) in (*_MIDPOINTS, *_CLASSES, *_LOWER) or any(
        each.heads_a_date or each.name.isdecimal() for each in columns
    )
    if columns and not sample and (in_order or classed):
        return table.assign("sample" if columns[1:] else "count", *columns)
    if columns and (
        classed
        or not length.name
        or (
            len(set(ranges)) == len(ranges)
            and not sample
            and len(columns) == 1
            and fold(length.name) not in _LENGTHS
        )
    ):
        raise table.missing("count")
    return []


def _wide(
    source: Source, table: Table, columns: Sequence[Column], length: Column, ranges: Sequence[classes.Range]
) -> tuple[list[str], _Tally]:
    labels = [each.name or str(at) for at, each in enumerate(columns, 1)]
    if (
        not all(len(label) == 4 and label.isdecimal() for label in labels)
        and (days := table.header_dates(columns))
        and days[0].year > 99
    ):
        labels = [day.isoformat() for day in days]
    if len(set(labels)) < len(labels):
        raise DataError(_("Two samples have the same label. Rename one of: {names}.", names=labels[:30]))
    seen = set()
    for at, given in enumerate(ranges):
        if given in seen:
            length.problem(at, _("This class is given twice. Add the rows up, or keep one."))
        seen.add(given)
    if any("" in each.cells for each in columns):
        source.note(_("Blank counts are zeros."))
    tally = {
        (label, given): value
        for label, each in zip(labels, columns, strict=True)
        for given, value in zip(ranges, each.numbers(blank=0, minimum=0), strict=True)
    }
    return _by_time(labels), tally


def _long(
    source: Source, ranges: Sequence[classes.Range], sample: Column | None, count: Column | None
) -> tuple[list[str], _Tally]:
    labels = [""] * len(ranges)
    if sample:
        dated = sample.kind == "date" or (
            fold(sample.name) == "date" and sample.kind == "number" and len(sample.cells[0]) > 4
        )
        days = sample.dates() if dated else []
        names = {day: day.isoformat() for day in set(days)}
        labels = [names[day] for day in days] if dated else sample.labels()
    tally: _Tally = {}
    if count is None:
        tally |= Counter(zip(labels, ranges, strict=True))
    else:
        for key, value in zip(
            zip(labels, ranges, strict=True), count.numbers(blank=0, minimum=0), strict=True
        ):
            tally[key] = tally.get(key, 0) + value
        if len(tally) < len(ranges):
            source.warn(
                "rows_added",
                _(
                    "{n} rows repeat a length within a sample. Their counts were added up. If a column "
                    "tells samples apart, name it with --column sample=NAME.",
                    n=len(ranges) - len(tally),
                ),
            )
    return _by_time(list(dict.fromkeys(labels))), tally


def _by_time(labels: list[str]) -> list[str]:
    times = Lengths((), (), tuple(labels)).times()
    return [label for _time, label in sorted(zip(times, labels, strict=True))] if times else labels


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
    return step > width or abs((marks[0] - (start or 0)) / step % 1 - 0.5) < 1e-6


def write(data: Lengths) -> list[list[object]]:
    unit = f" ({data.unit})" if data.unit else ""
    if len(data.samples) == 1 or not all(label[:1].isalnum() for label in data.samples):
        rows = (
            [label, *limits, count]
            for label, counts in zip(data.samples, data.counts, strict=True)
            for limits, count in zip(pairwise(data.edges), counts, strict=True)
        )
        return [["sample", f"lower{unit}", f"upper{unit}", "count"], *rows]
    middles = [tidy((low + high) / 2) for low, high in pairwise(data.edges)]
    header: list[object] = list(data.samples or ["count"])
    if len(middles) > 1 and classes.even_edges(middles, len(middles), "midpoints") == list(data.edges):
        return [
            [f"midpoint{unit}", *header],
            *map(list, zip(middles, *data.counts, strict=True)),
        ]  # as ELEFAN has it
    return [
        [f"lower{unit}", f"upper{unit}", *header],
        *map(list, zip(data.edges, data.edges[1:], *data.counts, strict=False)),
    ]
