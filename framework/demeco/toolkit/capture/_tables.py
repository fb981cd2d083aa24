"""Capture data in a sheet: history strings, a column for each occasion, a row for each capture,
or a summary.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any
from unicodedata import normalize

from demeco import Catalogue, DataError
from demeco.reading import Column, Source, Table, fold
from demeco.toolkit.capture import _summaries
from demeco.toolkit.capture._records import Data, Records, build, has_zones
from demeco.toolkit.capture.data import CaptureData, check_size, symbols_of

_ = Catalogue("demeco")

_HISTORY = (
    "ch",
    "histories",
    "histoire",
    "histoires",
    "historique",
    "eh",
    "capture history",
    "encounter history",
    "hist",
)
_COUNT = (
    "freq",
    "frequency",
    "frequence",
    "n",
    "nb",
    "nombre",
    "number",
    "effectif",
    "effectifs",
    "counts",
    "animals",
    "animaux",
)
_TAG = (
    "id",
    "mark",
    "marque",
    "bague",
    "ring",
    "band",
    "individual",
    "individu",
    "animal",
    "identifiant",
    "numero",
    "ind",
    "pit",
    "animal id",
    "tag id",
    "fish",
    "code",
)
_OCCASION = (
    "date",
    "session",
    "sample",
    "echantillon",
    "visit",
    "visite",
    "period",
    "periode",
    "year",
    "annee",
    "day",
    "jour",
    "time",
    "occ",
    "i",
    "t",
)
_ZONE = ("site", "state", "etat", "stratum", "strate", "area", "lieu", "secteur", "location", "station")
_LOST = ("removed", "dead", "mort", "morte", "perte", "perdu", "retire", "died")
_RELEASED = ("released", "relache", "relachee")
_YES = frozenset({"1", "x", "y", "yes", "oui", "o", "true", "vrai", "1.0", "1,0"})
_NO = frozenset({"", "0", "-", "–", ".", "n", "no", "non", "false", "faux", "0.0", "0,0"})
_REMARKS = re.compile(r"(remar[kq]|comment|note|observation)\w*")
_TRAITS = frozenset({"sex", "sexe", "male", "female", "femelle", "age", "adult", "adulte", "group", "groupe"})


def sniff(kind: type[CaptureData], source: Source) -> bool:
    table = source.table()
    names = {fold(column.name) for column in table.columns}
    zoned = bool(names & {"zone", *_ZONE})
    if _summaries.is_summary(table) or (names & {"tag", *_TAG} and names & {"occasion", *_OCCASION[:10]}):
        return zoned == kind.spatial
    if history := _history_column(table):
        return bool(history.name or not has_zones(history.cells)) and has_zones(history.cells) == kind.spatial
    cells = {cell for column in _numbered(table, table.columns) for cell in column.cells} - _NO
    return bool(cells) and (
        all(len(cell) == 1 and cell.isalpha() for cell in cells - _YES) and bool(cells - _YES) == kind.spatial
    )


def read(kind: type[Data], source: Source) -> Data:
    if transposed := _summaries.read_transposed(kind, source):
        return transposed
    table = source.table()
    if _summaries.is_summary(table):
        return _summaries.read(
            kind, source, table, _first(table, "occasion", *_OCCASION), _first(table, "zone", *_ZONE)
        )
    history = None if table.given("occasion") or table.given("date") else _history_column(table)
    tag = _first(table, "tag", *_TAG) or (None if history else _first(table, "tag", *_TAG, loosely=True))
    if history:
        table.assign("history", history)
        codes = history.read(_history, "")
        return build(kind, source, _rows(source, table, Records(codes, [], table.lines), tag), may_pad=True)
    given = table.given("occasion")
    columns = (
        given if len(given) > 1 else [] if given or table.given("date") else _numbered(table, table.rest())
    )
    if not columns and tag and (when := _when(table)):
        return build(kind, source, _captures(kind, source, table, tag, when))
    count = _first(table, "count", *_COUNT)
    return build(kind, source, _rows(source, table, _wide(kind, source, table, columns), tag, count))


def _first(table: Table, role: str, *names: str, loosely: bool = False) -> Column | None:
    """The column of a role by its exact header, the earlier name winning: other columns may be covariates."""
    if table.given(role) or loosely:
        return table.find(role, *names)
    headers = {fold(column.name): column for column in reversed(table.rest())}
    return next((table.assign(role, headers[name])[0] for name in (role, *names) if name in headers), None)


def _when(table: Table) -> Column | None:
    if table.given("date"):
        return table.find("date")
    dated = [column for column in table.rest() if column.kind == "date"]
    return _first(table, "occasion", *_OCCASION[1:7]) or (
        table.assign("date", *dated)[0]
        if len(dated) == 1
        else _first(table, "date", *_OCCASION, loosely=True)
    )


def _history(cell: str) -> str:
    if not cell or re.search(r"(?i)\de\+\d", cell):
        raise ValueError(
            _(
                "“{value}” is not a history. If a spreadsheet turned it into a number, format the column as "
                "text and type it again.",
                value=cell,
            )
        )
    return cell.strip("'").removesuffix(".0") if cell.count(".") < 2 else cell


def _history_column(table: Table) -> Column | None:
    named = table.given("history") or [
        each for each in table.rest() if fold(each.name) in ("history", *_HISTORY)
    ]
    if named:
        return named[0]
    for column in table.rest():
        sample = column.cells[:: max(1, len(column.cells) // 300)]
        digits = [cell for cell in sample if not cell.strip("01")]
        binary = len(digits) > 0.9 * len(sample) and max(map(len, digits)) > 2
        coded = len(set(map(len, sample))) == 1 and all(
            re.fullmatch(r"[0-9A-Z]{3,}", cell) for cell in sample
        )
        if fold(column.name) not in ("tag", *_TAG) and (
            binary or (coded and not column.name and "0" in "".join(sample) and len(table.columns) < 3)
        ):
            return column
    return None


def _rows(
    source: Source, table: Table, records: Records, tag: Column | None, count: Column | None = None
) -> Records:
    """Add the counts, losses and covariates of a table with a row for each animal or history."""
    count = count or _first(table, "count", *_COUNT)
    if (
        not count
        and not table.has_header
        and (numeric := [each for each in table.rest() if each.kind == "number"])
    ):
        count = table.assign("count", numeric[0])[0]
    counts = count.counts(minimum=-(10**12)) if count else [1] * len(table.lines)
    for lost in (_losses(table), [each < 0 for each in records.counts]):
        counts = (
            [-abs(each) if gone else each for each, gone in zip(counts, lost, strict=True)]
            if any(lost)
            else counts
        )
    if (
        tag
        and len(set(tag.cells)) < len(tag.cells)
        and (twice := [cell for cell, n in Counter(tag.cells).items() if n > 1 and cell])
    ):
        source.warn(
            "repeated_tags",
            _("These tags have several rows, each counted as another animal: {names}.", names=twice[:10]),
        )
    records.counts, records.covariates = counts, _covariates(source, table)
    return records


def _losses(table: Table) -> list[bool]:
    def flag(cell: str) -> bool:
        if cell.lower() not in _YES | _NO:
            raise ValueError(_("“{value}” is neither yes nor no. Give 1 or 0.", value=cell))
        return cell.lower() in _YES

    if lost := _first(table, "lost", *_LOST):
        return lost.read(flag, False)
    kept = _first(table, "kept", *_RELEASED)
    return kept.read(lambda cell: bool(cell) and not flag(cell), False) if kept else []


def _covariates(source: Source, table: Table) -> dict[str, list[Any]]:
    found: dict[str, list[Any]] = {}
    for column in table.assign(
        "covariates",
        *(
            each
            for each in table.rest()
            if each.name and any(each.cells) and not _REMARKS.fullmatch(fold(each.name))
        ),
    ):
        if column.name in found:
            raise DataError(_("Two columns are named {name}. Rename one.", name=column.name))
        found[column.name] = _covariate(source, column)
    return found


def _covariate(source: Source, column: Column) -> list[Any]:
    filled = set(column.cells) - {"", "NA", "-", "."}
    if all(re.fullmatch(r"[-+]?[\d ]*[.,]?\d+(?:[eE][-+]?\d+)?", cell) for cell in filled):
        return column.read(lambda cell: source.number(cell) if cell in filled else None, None)
    return [label or None for label in column.labels(blank="")]


def _numbered(table: Table, columns: Sequence[Column]) -> list[Column]:
    """The columns headed by dates, or by one word and a number, in the order of time."""
    dated = [each for each in columns if each.heads_a_date]
    if len(dated) > 1 and (days := table.header_dates(dated)):
        return [column for _day, column in sorted(zip(days, dated, strict=True), key=lambda pair: pair[0])]
    series: dict[str, dict[Column, int]] = {}
    for column in columns:
        if found := re.fullmatch(r"(\D*?) ?(\d{1,8})", fold(column.name)):
            series.setdefault(found[1], {})[column] = int(found[2])
    numbers = max(series.values(), key=len, default={})
    if len(numbers) < 2:
        return []
    in_a_row = max(numbers.values()) - min(numbers.values()) == len(numbers) - 1
    return sorted(numbers, key=numbers.__getitem__) if in_a_row else list(numbers)


def _wide(kind: type[CaptureData], source: Source, table: Table, columns: Sequence[Column]) -> Records:
    columns = columns or [
        each
        for each in table.rest()
        if fold(each.name) not in {*_TRAITS, "lost", *_LOST, *_RELEASED} and _is_ticks(each, kind.spatial)
    ]
    if len(columns) < 2:
        raise DataError(
            _(
                "No capture data were recognised among the columns {names}. Name them with --column: "
                "history=NAME; or tag=NAME and date=NAME; or occasion=NAME for each occasion; or "
                "caught=NAME and released=NAME.",
                names=[column.title for column in table.columns][:30],
            )
        )
    table.assign("occasion", *columns)
    seen = Counter(cell for column in columns for cell in column.cells if cell not in ("", "0"))
    names = {
        cell: cell.upper() if len(cell) == 1 else cell
        for cell in seen
        if cell.lower() not in ("-", "–", ".", "na")
    }
    zones = _zones(names.values()) if kind.spatial else ()
    symbols = dict(zip(zones, symbols_of(zones), strict=True))

    def symbol(cell: str) -> str:
        if kind.spatial:
            return symbols[names[cell]] if cell in names else "0"
        if len(cell) > 1 and cell[0].isdigit():
            cell = f"{source.number(cell):g}"
        cell = normalize("NFKC", cell)
        if cell.lower() in _YES | _NO | {"-1"}:
            return "0" if cell.lower() in _NO else "1"
        if len(cell) > 1:
            raise ValueError(_("“{value}” is neither yes nor no. Give 1 or 0.", value=cell))
        return cell

    codes = ["".join(row) for row in zip(*(column.read(symbol, "0") for column in columns), strict=True)]
    lost = (
        [-("-1" in row) for row in zip(*(column.cells for column in columns), strict=True)]
        if "-1" in seen
        else []
    )
    days = (
        table.header_dates(columns)
        if all(each.heads_a_date and not each.name.isalpha() for each in columns)
        else None
    )
    labels = [day.isoformat() for day in days] if days else [column.name for column in columns]
    plain = all(re.fullmatch(rf"\D*0*{at}|", label) for at, label in enumerate(labels, 1))
    return Records(codes, lost, table.lines, labels=() if plain else labels, zones=zones)


def _is_ticks(column: Column, spatial: bool) -> bool:
    cells = {cell.lower() for cell in column.cells}
    return cells <= _YES | _NO or (
        spatial and bool(cells & {"", "0"}) and all(len(cell) < 2 for cell in cells)
    )


def _zones(names: Iterable[str]) -> tuple[str, ...]:
    zones = tuple(sorted(set(names), key=lambda name: (len(name) if name.isdecimal() else 99, name)))
    check_size(1, len(zones))
    return zones or ("1",)


def _captures(kind: type[CaptureData], source: Source, table: Table, tag: Column, when: Column) -> Records:
    """One row for each capture. A covariate keeps the first value that the animal was given."""
    times, labels = _times(source, when)
    zone = (
        _first(
            table,
            "zone",
            *_ZONE,
            loosely=not any(fold(each.name) in ("zone", *_ZONE) for each in table.rest()),
        )
        if kind.spatial
        else None
    )
    places = zone.labels() if zone else ["1"] * len(times)
    tags, lost, covariates = tag.labels(), _losses(table), _covariates(source, table)
    source.check()
    zones = _zones(places)
    check_size(len(labels), len(zones))
    symbols = dict(zip(zones, symbols_of(zones), strict=True))
    animals: dict[str, dict[int, int]] = {}
    repeats = []
    for at, (name, time) in enumerate(zip(tags, times, strict=True)):
        first = animals.setdefault(name, {}).setdefault(time, at)
        if first != at:
            repeats.append(table.lines[at])
            if places[at] != places[first]:
                tag.problem(
                    at,
                    _(
                        "{name} is in two zones on one occasion (see row {row}). Keep one.",
                        name=name,
                        row=table.lines[first],
                    ),
                )
            if lost and lost[at]:
                lost[first] = True
    if repeats:
        source.warn(
            "rows_dropped",
            _(
                "{n} rows repeat a capture on the same occasion, and were counted once: {rows}.",
                n=len(repeats),
                rows=repeats[:20],
            ),
        )
    codes, counts, rows = [], [], []
    for name, captures in animals.items():
        rows.append([captures[time] for time in sorted(captures)])
        for at in (at for at in rows[-1][:-1] if lost and lost[at]):
            tag.problem(
                at,
                _(
                    "{name} was not released, yet it is caught again later. Correct one of the rows.",
                    name=name,
                ),
            )
        codes.append(
            "".join(
                symbols[places[captures[time]]] if time in captures else "0" for time in range(len(labels))
            )
        )
        counts.append(-1 if lost and lost[rows[-1][-1]] else 1)
    if covariates:
        source.note(_("A covariate takes the first value recorded for the animal."))
    firsts = {
        name: [next((values[at] for at in each if values[at] is not None), None) for each in rows]
        for name, values in covariates.items()
    }
    plain = labels == [str(at + 1) for at in range(len(labels))]
    return Records(
        codes, counts, [table.lines[each[0]] for each in rows], firsts, () if plain else labels, zones
    )


def _times(source: Source, when: Column) -> tuple[list[int], list[str]]:
    """The occasion of each row, from 0, and the label of each occasion."""
    values: Sequence[Any]
    if when.kind == "date" or ("date" in fold(when.name) and any(len(cell) > 4 for cell in when.cells)):
        values = [day.isoformat() for day in when.dates()]
        order = sorted(set(values))
    elif when.kind == "number":
        values = when.numbers()
        order = sorted(set(values))
    else:
        values = when.labels()
        order = list(dict.fromkeys(values))
        numbered = [re.fullmatch(r"(\D*)(\d{1,8})", name) for name in order]
        if all(numbered) and len({found[1] for found in numbered if found}) == 1:
            order = [
                name for _number, name in sorted((int(found[2]), found[0]) for found in numbered if found)
            ]
        else:
            source.warn(
                "order_assumed",
                _(
                    "The occasions are taken in the order of the file: {names}. If that is wrong, give "
                    "dates.",
                    names=order[:30],
                ),
            )
    place = {value: at for at, value in enumerate(order)}
    source.note(_("Each row is a capture, on one of {n} occasions.", n=len(order)))
    return [place[value] for value in values], [
        each if isinstance(each, str) else f"{each:.10g}" for each in order
    ]


def write(data: CaptureData) -> list[list[object]]:
    if not data.histories:
        return _summaries.write(data)
    others = list(zip(data.counts, *data.covariates.values(), strict=True))
    symbols = symbols_of(data.zones)
    if not data.labels and symbols == "".join(data.zones):
        return [
            ["ch", "freq", *data.covariates],
            *([code, *rest] for code, rest in zip(data.histories, others, strict=True)),
        ]
    names = {"0": "0", **dict(zip(symbols, data.zones, strict=True))}
    header = data.labels or [f"occasion {at + 1}" for at in range(data.occasions)]
    return [
        [*header, "freq", *data.covariates],
        *([*map(names.get, code), *rest] for code, rest in zip(data.histories, others, strict=True)),
    ]
