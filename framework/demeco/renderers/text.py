"""Text for a terminal: plain, unless the style allows bold and colour."""

from collections.abc import Sequence

from demeco.renderers.columns import Sheet
from demeco.report import Report, Style

_CODES = {"title": "1", "heading": "1", "warning": "33"}


def render(reports: Sequence[Report], style: Style) -> str:
    paragraphs = []
    for report in reports:
        for piece in Sheet(max(style.width, 30), style.encoding, report.lang, paper=False).report(report):
            text = "\n".join([*piece.head, *piece.lines])
            code = _CODES.get(piece.role) if style.colour else None
            paragraphs.append(f"\x1b[{code}m{text}\x1b[0m" if code else text)
    return "\n\n".join(paragraphs) + "\n"
