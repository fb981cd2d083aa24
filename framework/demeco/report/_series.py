"""How the series of a figure are told apart."""

from typing import Any

_DASHES = [
    "-",
    (0, (4, 1.5)),
    (0, (1, 1)),
    (0, (5, 1.2, 1, 1.2)),
    (0, (8, 2)),
    (0, (3, 1, 1, 1, 1, 1)),
    (0, (1, 2.5)),
]


def series_style(number: int, **changes: Any) -> dict[str, Any]:
    """The colour, marker and dashes of a figure's series, from 0, so that it is told apart in grey too."""
    return {
        "color": f"C{number}",
        "marker": "osD^vP*Xp"[number % 9],
        "linestyle": _DASHES[number % 7],
    } | changes
