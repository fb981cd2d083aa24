"""Every figure alone, as a journal wants it."""

import io
from collections.abc import Iterator, Sequence

from demeco.renderers.outline import FIGURE, outline
from demeco.report import Figure, Report, Style

KINDS = ("svg", "pdf", "png")
COLUMN = 85
"""The width of a journal's column, in millimetres."""


def numbered(reports: Sequence[Report]) -> Iterator[tuple[int, Figure, Report]]:
    """The figures, under the numbers that they have in the document."""
    for report, items in outline(reports):
        yield from ((number, block, report) for block, _depth, number in items if isinstance(block, Figure))


def render(reports: Sequence[Report], style: Style) -> bytes:
    """An archive of them all in the three kinds, with their captions."""
    from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

    buffer, captions = io.BytesIO(), ""
    with ZipFile(buffer, "w") as archive:
        for number, figure, report in numbered(reports):
            captions += f"{report.say(FIGURE)} {number}. {figure.caption}\n"
            for kind in KINDS:
                content = figure._file(report.lang, kind, COLUMN)
                archive.writestr(ZipInfo(f"figure-{number}.{kind}"), content, ZIP_DEFLATED)
        archive.writestr(ZipInfo("captions.txt"), captions)
    return buffer.getvalue()
