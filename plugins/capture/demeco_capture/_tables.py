"""Capture data in a sheet: from a table whose columns have their roles, and back."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from functools import partial

from demeco import Catalogue, DataError
from demeco.reading import Match, Source, fold, is_missing
from demeco_capture import _summaries
from demeco_capture._animals import covariates_of, losses_of
from demeco_capture._cells import cells_of
from demeco_capture._checks import holds_only
from demeco_capture._evidence.common import is_absence
from demeco_capture._long import read_captures
from demeco_capture._records import (
    Data,
    Records,
    build,
    has_zones,
    refuse_dead_recoveries,
    shows_zones,
    tagged_rows,
)
from demeco_capture._wide import read_wide
from demeco_capture.dataset import CaptureData, symbols_of
from demeco_capture.layouts import layouts

_ = Catalogue("demeco_capture")


def sniff(kind: type[CaptureData], source: Source) -> bool:
    match = source.fit(layouts(True))
    return match is not None and _is_spatial(match) == kind.spatial


def _is_spatial(match: Match) -> bool | None:
    """Whether the captures have zones; `None`, if nothing but the wish to find captures speaks for them."""
    if history := match.one("history"):
        return shows_zones(history.cells) if history.name or not has_zones(history.cells) else None
    if match.layout.name == "wide":
        cells = {cell for each in match.all("occasion") for cell in set(each.cells) if not is_absence(cell)}
        ticks = all(each.has("flag") or each.has("empty") for each in match.all("occasion"))
        known = match.is_named(match["occasion"]) and cells and (ticks or all(map(str.isalpha, cells)))
        return not ticks if known else None
    return bool(match.one("zone")) if match.layout.name != "long" or _are_tags(match) else None


def _are_tags(match: Match) -> bool:
    """Fish that were measured once each have numbers too."""
    words = {word for each in match.rest() for word in fold(each.name).split()}
    if words & {"length", "longueur", "taille", "tl", "fl", "sl"} and match["tag"].has("distinct"):
        return False
    return match.is_named(match["tag"]) or (match["tag"].has("code") and not match.rest())


def read(kind: type[Data], source: Source, *, period: str | None = None) -> Data:
    match = source.match(layouts(kind.spatial))
    if match.layout.name == "long":
        records, visits = read_captures(kind, source, match, period)
        data = build(kind, source, records)
        source.trace(partial(cells_of, match, records, data, visits, itertools.count(-1, -1)))
        return data
    if period and match.layout.name != "wide":
        raise DataError(
            _("--period needs the dates of the captures. Name their column with --column date=NAME.")
        )
    if match.layout.name == "totals":
        return _summaries.read_totals(kind, source, match)
    if match.layout.name == "summary":
        return _summaries.read(kind, source, match)
    if history := match.one("history"):
        records = Records(history.cells, [], match.lines)
        if "" in records.tally or not holds_only(records.tally, "0123456789"):
            floats = all(cell.endswith(".0") for cell in history.cells[:1000])
            records = Records(history.read(partial(_history, floats), "0"), [], match.lines)
        refuse_dead_recoveries(records.codes)
    else:
        records = read_wide(kind, source, match, period)
    data = build(kind, source, _rows(source, match, records), may_pad=bool(history))
    source.trace(partial(cells_of, match, records, data, None, iter(())))
    return data


def _history(floats: bool, cell: str) -> str:
    if not cell or (("e" in cell or "E" in cell) and re.search(r"(?i)\de\+\d", cell)):
        raise ValueError(
            _(
                "“{value}” is not a history. If a spreadsheet turned it into a number, format the column as "
                "text and type it again.",
                value=cell,
            )
        )
    return cell.removesuffix(".0") if floats else cell.strip("'")


def _rows(source: Source, match: Match, records: Records) -> Records:
    """Add the tags, counts, losses and covariates of a table with a row for each animal or history."""
    count, tag = match.one("count"), match.one("tag")
    counts = count.counts(minimum=-(10**12)) if count else [1] * len(match.lines)
    for lost in (losses_of(match), [each < 0 for each in records.counts]):
        if any(lost):
            counts = [-abs(each) if gone else each for each, gone in zip(counts, lost, strict=True)]
    if tag and not tag.has("distinct"):
        twice = [cell for cell, n in Counter(tag.cells).items() if n > 1 and not is_missing(cell)]
        source.warn(
            "repeated_tags",
            _("These tags have several rows, each counted as another animal: {names}.", names=twice[:10]),
        )
    records.counts, records.covariates = counts, covariates_of(source, match)
    records.tags = tag.cells if tag else ()
    return records


def write(data: CaptureData) -> list[Sequence[object]]:
    if not data.histories:
        return [*_summaries.write(data)]
    tagged = "tags" in data.origin.kept
    symbols = symbols_of(data.zones)
    names = {"0": "0", ".": ".", **dict(zip(symbols, data.zones, strict=True))}
    joined = not data.labels and symbols == "".join(data.zones)
    header = ["ch"] if joined else data.labels or [f"occasion {at + 1}" for at in range(data.occasions)]
    return [
        [*["tag"] * tagged, *header, "freq", *data.covariates],
        *(
            [
                *[tag] * tagged,
                *([data.histories[at]] if joined else map(names.get, data.histories[at])),
                count,
                *(values[at] for values in data.covariates.values()),
            ]
            for at, tag, count in tagged_rows(data)
        ),
    ]
