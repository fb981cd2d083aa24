"""From the lengths that a table gives to the edges of its classes."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from statistics import median

import numpy as np

from demeco import Catalogue, DataError, Problem, Remedy
from demeco.reading import Column, Source, month_of
from demeco_bhattacharya.dataset import check_size, tidy
from demeco_bhattacharya.measurements import binned

_ = Catalogue("demeco_bhattacharya")

Range = tuple[float, float]
Classes = tuple[list[float], dict[Range, int]]
"""The edges, and the class of each length or range. A length x is the range (x, x)."""

LONGEST = 1e12

_VARIED = 10_000  # different lengths, beyond which an array is quicker than a tally
_NUMBER = r"(\d[\d.,]*|[.,]\d+)"
_UNIT = r"(?: ?[cm]m)?"
_BETWEEN = (
    r"[-–—−;:/_~…]|\.\.|to|[aà]l?|bis|tot|hasta|[<≤]=?(?: ?[A-Za-z]+ ?[<≤]=?)?|,\s|(?<=\d),(?=[\d.]+[\[\])])"
)
_RANGE = re.compile(
    rf"(?:[\[\]('>≥]=?|de|from)?\s*{_NUMBER}{_UNIT}"
    rf"\s*(?:{_BETWEEN})\s*<?\s*{_NUMBER}{_UNIT}\s*[\[\])]?"
)
_OPEN = re.compile(rf"([<≤>≥])=?\s*{_NUMBER}|{_NUMBER}\s*(?:\+|(?:and|or|et|ou|&) ?(\+|[a-z]+))")
_BELOW = ("<", "≤", "less", "under", "below", "moins")


def parse(source: Source, cell: str) -> Range:
    if found := _RANGE.fullmatch(cell):
        low, high = source.number(found[1]), source.number(found[2])
        if high <= low:
            raise ValueError(_("The class “{value}” does not rise. Correct it.", value=cell))
        return low, high
    if found := _OPEN.fullmatch(cell):
        limit = source.number(found[2] or found[3])
        return (-math.inf, limit) if (found[1] or found[4]) in _BELOW else (limit, math.inf)
    if not cell:
        raise ValueError(_("The length is missing. Fill it in, or remove the row."))
    if _is_date(cell):
        raise ValueError(
            _(
                "“{value}” is a date, where a length should be. If a spreadsheet changed it, format the "
                "cells as text and type them again.",
                value=cell,
            )
        )
    value = source.number(cell)
    if not 0 <= value < LONGEST:
        raise ValueError(_("{value} cannot be a length. Correct it.", value=cell))
    return value, value


def _is_date(cell: str) -> bool:
    named = any(map(month_of, re.findall(r"[^\W\d]+", cell)))
    return (named and first_number(cell) is not None) or bool(re.fullmatch(r"\d{4}-\d\d-\d\d", cell))


def first_number(cell: str) -> float | None:
    found = re.search(r"\d{1,15}(?:[.,]\d+)?", cell)
    return float(found[0].replace(",", ".")) if found else None


def is_repetitive(column: Column) -> bool:
    """Whether its cells keep coming back, as rounded lengths do. A tally of them is then short."""
    return len(set(column.cells[: 2 * _VARIED])) < _VARIED


def spellings(column: Column) -> Collection[str]:
    """Each of its cells once or more: only once, where that saves going through millions."""
    if is_repetitive(column) and sum(column.frequencies.values()) == len(column.cells):
        return column.frequencies
    return column.cells


def are_bare(column: Column) -> bool:
    """Whether the cells hold digits and decimal marks alone, and so no range or open class."""
    text = "".join(spellings(column)).encode(errors="replace")
    return bool(text) and b".." not in text and not text.translate(None, b"0123456789.,")


def close_ends(source: Source, ranges: Sequence[Range]) -> dict[Range, Range]:
    """Among single lengths, what stands for an open class such as 24+: the next length of the series."""
    marks = sorted({low for low, high in ranges if low == high})
    others = {each for each in ranges if each[0] != each[1]}
    if len(marks) < 2 or any(math.isfinite(high - low) for low, high in others):
        return {}
    closed = {}
    for low, high in others:
        if math.isfinite(low):
            mark = max(tidy(2 * marks[-1] - marks[-2]), low)
            source.note(_("The last class holds every animal from {limit} up.", limit=low))
        else:
            mark = min(tidy(2 * marks[0] - marks[1]), high)
            source.note(_("The first class holds every animal below {limit}.", limit=high))
        if low < marks[-1] and high > marks[0]:
            raise DataError(
                _(
                    "The open class at {limit} overlaps other lengths. Give each length one class.",
                    limit=low if math.isfinite(low) else high,
                )
            )
        closed[low, high] = (mark, mark)
    return closed


def of_raw(source: Source, values: Sequence[float], width: float | None, start: float | None) -> Classes:
    edges, places = binned(np.array(values, float), width, start)
    note_width(source, edges)
    return edges, {(value, value): at for value, at in zip(values, places.tolist(), strict=True)}


def note_width(source: Source, edges: Sequence[float]) -> None:
    source.note(
        _(
            "The lengths were put into classes of width {width} (see --bin-width).",
            width=tidy(edges[1] - edges[0]),
        )
    )


def of_ranges(source: Source, ranges: Sequence[Range]) -> Classes:
    ordered = sorted(ranges)
    usual = median([high - low for low, high in ordered if math.isfinite(high - low)] or [1])
    closed = [
        (tidy(high - usual) if low == -math.inf else low, tidy(low + usual) if high == math.inf else high)
        for low, high in ordered
    ]
    gaps = [tidy(b[0] - a[1]) for a, b in pairwise(closed)]
    if min(gaps, default=0) < 0 or any(low == high for low, high in closed):
        raise DataError(
            _(
                "The classes overlap, or mix ranges with single lengths: {names}. Give each length one "
                "class.",
                names=[f"{low:g}-{high:g}" for low, high in closed][:12],
            )
        )
    if gaps and 0 < median(gaps) <= usual:  # 10-19, 20-29: each runs up to the next
        closed = [
            (low, tidy(high + min(gap, median(gaps))))
            for (low, high), gap in zip(closed, [*gaps, math.inf], strict=True)
        ]
        source.note(_("Each class was taken to run up to the start of the next."))
    edges = [closed[0][0]]
    for low, high in closed:
        missing = round((low - edges[-1]) / (high - low))
        check_size(len(edges) + missing)
        edges += [
            tidy(edges[-1] + (low - edges[-1]) * at / max(missing, 1))
            for at in range(1, max(missing, 1) + 1)
            if low > edges[-1]
        ] + [high]
    if len(edges) > len(closed) + 1:
        source.note(_("Classes that are not listed were taken as empty."))
    return edges, {given: edges.index(high) - 1 for given, (_low, high) in zip(ordered, closed, strict=True)}


def of_marks(source: Source, totals: Mapping[float, float], meaning: str) -> Classes:
    """From one length for each class: its midpoint, or its lower or upper limit."""
    marks = sorted(totals)
    if len(marks) < 2:
        raise DataError(_("There is only one length class. Give at least three."))
    steps = [b - a for a, b in pairwise(marks)]
    source.note(
        {
            "midpoints": _("The lengths are the midpoints of the classes (see --classes)."),
            "lower": _("The lengths are the lower limits of the classes (see --classes)."),
            "upper": _("The lengths are the upper limits of the classes (see --classes)."),
        }[meaning]
    )
    spans = [max(round(step / sorted(steps)[(len(steps) - 1) // 2]), 1) for step in steps]
    width = (marks[-1] - marks[0]) / sum(spans)
    # A missing row is an empty class only where the histogram is low; among full classes it means wider ones.
    low = max(10, 0.1 * max(totals.values()))
    if all(
        abs(step - span * width) < 0.035 * width and (span == 1 or max(totals[a], totals[b]) <= low)
        for step, span, (a, b) in zip(steps, spans, pairwise(marks), strict=True)
    ):
        check_size(sum(spans) + 1)
        if max(spans) > 1:
            source.note(_("Classes that are not listed were taken as empty."))
        return even_edges(marks, sum(spans) + 1, meaning), {
            (x, x): round((x - marks[0]) / width) for x in marks
        }
    check_size(len(marks))
    edges = {"lower": [*marks, marks[-1] + steps[-1]], "upper": [marks[0] - steps[0], *marks]}.get(
        meaning
    ) or _around(marks)
    source.warn(
        "uneven_classes",
        _(
            "The classes are not of one width. Their limits were taken as: {edges}. If empty classes were "
            "left out, list them with a zero.",
            edges=list(map(tidy, edges))[:40],
        ),
    )
    return list(map(tidy, edges)), {(x, x): at for at, x in enumerate(marks)}


def even_edges(marks: Sequence[float], count: int, meaning: str) -> list[float]:
    """The edges of `count` classes of one width, from the first mark to the last."""
    width = (marks[-1] - marks[0]) / (count - 1)
    shift = {"midpoints": 0.5, "lower": 0, "upper": 1}[meaning]
    return [tidy(round(marks[0] + (at - shift) * width, 13)) for at in range(count + 1)]


def _around(marks: Sequence[float]) -> list[float]:
    """Classes centred on the midpoints, if their widths then never shrink; else limits halfway between."""
    edges = [marks[0] - (marks[1] - marks[0]) / 2]
    for mark in marks:
        edges.append(2 * mark - edges[-1])
    if all(c - b > (b - a) * 0.999 for a, b, c in zip(edges, edges[1:], edges[2:], strict=False)):
        return edges
    return [edges[0], *((a + b) / 2 for a, b in pairwise(marks)), marks[-1] + (marks[-1] - marks[-2]) / 2]


def merged(source: Source, classes: Classes, width: float, start: float | None) -> Classes:
    """Wider classes, each made of whole old ones."""
    old, places = classes
    edges, homes = of_raw(source, old[:-1], width, start)
    for low, high in pairwise(old):
        if high > edges[homes[low, low] + 1] + 1e-9 * width:
            message = _(
                "The class from {low} to {high} would be split. Give a --bin-width that is a multiple of the "
                "old width, and a --bin-start on an old limit.",
                low=low,
                high=high,
            )
            raise DataError(
                Problem(message, remedies=[Remedy.using(bin_width=None), Remedy.using(bin_start=low)])
            )
    return edges, {given: homes[old[at], old[at]] for given, at in places.items()}
