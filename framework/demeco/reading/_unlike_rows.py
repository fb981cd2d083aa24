"""Rows of effort or weather, at the top or the foot of a table of ticks."""

from collections.abc import Sequence

from demeco._kernel.messages import _
from demeco._kernel.reading import Breach
from demeco.reading._cells import Row, cell_at, is_missing, kind_of, yes_or_no
from demeco.reading._frame import Frame

_EDGE = 4  # rows at either end that are looked at
_FEWEST = 4  # other rows, which show what the table is like
_SAMPLE = 200


def drop_unlike_rows(frame: Frame) -> None:
    """They have words where other rows have a tag, and something else where other rows have ticks."""
    top = _worded(frame.rows[:_EDGE])
    foot = _worded(frame.rows[: -_EDGE - 1 : -1])
    others = frame.rows[top : min(len(frame.rows) - foot, top + _SAMPLE)]
    if not (top or foot) or len(others) < _FEWEST or any(kind_of(row[0]) == "text" for row in others):
        return
    ticked = [
        at for at in range(1, max(map(len, others))) if _are_ticks({cell_at(row, at) for row in others})
    ]
    edges = [*range(top), *range(len(frame.rows) - foot, len(frame.rows))]
    places = [at for at in edges if sum(_is_no_tick(cell_at(frame.rows[at], each)) for each in ticked) > 1]
    if places:
        message = _(
            "The other rows hold ticks, and these do not, so they were left out: {names}.",
            names=[frame.rows[at][0] for at in places],
        )
        lines = frame.set_aside(places, _("unlike the other rows"))
        frame.breaches.append(Breach("rows_dropped", message, rows=lines))


def _worded(rows: Sequence[Row]) -> int:
    """How many of these rows, from the first on, start with words."""
    return next((at for at, row in enumerate(rows) if kind_of(row[0]) != "text"), len(rows))


def _is_no_tick(cell: str) -> bool:
    return not is_missing(cell) and yes_or_no(cell) is None


def _are_ticks(cells: set[str]) -> bool:
    return len(cells) > 1 and not any(map(_is_no_tick, cells))
