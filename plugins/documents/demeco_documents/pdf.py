"""A paged PDF. Its fonts are matplotlib's DejaVu, embedded, so that it needs none from the system."""

import io
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import matplotlib as mpl
from reportlab import platypus
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from demeco.report import (
    Bullets,
    Code,
    Figure,
    Item,
    Panel,
    Paragraph,
    Report,
    Section,
    Style,
    Table,
    Warnings,
    abridged,
    command_lines,
    outline,
    panels,
    split_mark,
)
from demeco_documents import FIGURE, TABLE

_PLAIN, _BOLD, _MONO = "DejaVuSans", "DejaVuSans-Bold", "DejaVuSansMono"
_MARGIN = 56
_ROOM = A4[0] - 2 * _MARGIN - 12  # a frame pads each side by 6 points
_SIZE = 7.5  # in tables
_KEPT_WHOLE = 15  # rows; a longer table may run over a page
_LONG_CELL = 600  # letters
_ACCENT = "#0b5c7a"


@cache
def _styles() -> dict[str, Any]:
    for name in (_PLAIN, _BOLD, _MONO):
        pdfmetrics.registerFont(TTFont(name, str(Path(mpl.get_data_path(), "fonts", "ttf", f"{name}.ttf"))))
    pdfmetrics.registerFontFamily(_PLAIN, normal=_PLAIN, bold=_BOLD, italic=_PLAIN, boldItalic=_BOLD)

    def style(size: float, font: str = _PLAIN, after: float = 5, **rest: Any) -> Any:
        sizes = {"fontSize": size, "leading": 1.35 * size, "bulletFontSize": size, "spaceAfter": after}
        return ParagraphStyle("", fontName=font, bulletFontName=_PLAIN, **sizes, **rest)

    return {
        "title": style(16, _BOLD),
        "subtitle": style(8.5, textColor="#55616c"),
        "heading": style(11.5, _BOLD, spaceBefore=12, textColor=_ACCENT),
        "subheading": style(9.5, _BOLD, spaceBefore=8),
        "text": style(9),
        "bullet": style(9, after=3, leftIndent=12),
        "warning": style(9, after=3, leftIndent=12, textColor="#8a3b00"),
        "caption": style(8, spaceBefore=6, after=4),
        "note": style(7.5, after=2, textColor="#55616c"),
        "code": style(7.5, _MONO),
        "left": style(_SIZE),
        "right": style(_SIZE, alignment=2),
    }


def render(reports: Sequence[Report], style: Style) -> bytes:
    story: list[Any] = []
    for report, items in outline(abridged(reports, style)):
        if story:
            story.append(platypus.PageBreak())
        story += [_text(report.title, "title"), _text(report.subtitle, "subtitle")]
        for at, item in enumerate(items):
            if not (at and isinstance(items[at - 1].block, Section)):
                story.append(platypus.CondPageBreak(_needed(items[at : at + 4])))
            story += _draw(item, report)
        if isinstance(story[-1], platypus.Spacer):  # at the foot of a page, it would start a blank one
            story.pop()
    buffer = io.BytesIO()
    margins = dict.fromkeys(("leftMargin", "rightMargin", "topMargin", "bottomMargin"), _MARGIN)
    about = {"title": reports[0].title, "author": "", "subject": reports[0].subtitle, "creator": "demeco"}
    document = platypus.SimpleDocTemplate(
        buffer, pagesize=A4, initialFontName=_PLAIN, lang=reports[0].lang, invariant=True, **margins, **about
    )
    document.build(story, onFirstPage=_folio, onLaterPages=_folio)
    return buffer.getvalue()


def _folio(canvas: Any, document: Any) -> None:
    canvas.setFont(_PLAIN, 8)
    canvas.drawCentredString(A4[0] / 2, _MARGIN / 2, str(document.page))


def _needed(items: Sequence[Item]) -> float:
    """The points that must be left on the page, for headings to stay with what follows them."""
    block = items[0].block if items else None
    if isinstance(block, Section):
        return 36 + _needed(items[1:])
    if isinstance(block, Table):
        return 60 + 13 * (len(block.rows) if len(block.rows) <= _KEPT_WHOLE else 4)
    return _size(block)[1] + 45 if isinstance(block, Figure) else 26


def _size(figure: Figure) -> tuple[float, float]:
    width = min(_ROOM, 560 * 7 / figure.height)
    return width, width * figure.height / 7


def _covered(text: str) -> str:
    """A letter that the font lacks is spelled out, not left blank."""
    if text.isascii():
        return text
    _styles()
    known = pdfmetrics.getFont(_PLAIN).face.charToGlyph
    return "".join(letter if ord(letter) in known else ascii(letter)[1:-1] for letter in text)


def _text(text: str, style: str, label: str = "", bullet: str | None = None) -> Any:
    markup = escape(_covered(text))
    if label:
        markup = f"<b>{label}</b> {markup}"
    return platypus.Paragraph(markup, _styles()[style], bulletText=bullet)


def _draw(item: Item, report: Report) -> Iterator[Any]:
    match block := item.block:
        case Section():
            yield _text(block.title, "subheading" if item.depth else "heading")
        case Paragraph():
            yield _text(block.text, "text")
        case Bullets() | Warnings():
            style = "warning" if isinstance(block, Warnings) else "bullet"
            yield from (_text(text, style, bullet="•") for text in block.items)
        case Code():
            lines = "\n".join(command_lines(_covered(block.text), 100))
            yield platypus.KeepInFrame(_ROOM, 600, [platypus.Preformatted(lines, _styles()["code"])])
        case Figure():
            yield platypus.Image(io.BytesIO(block.png(report.lang, dpi=300)), *_size(block), mask=None)
            yield _text(block.caption, "caption", f"{report.say(FIGURE)} {item.number}.")
        case Table():
            if item.number:
                yield _text(block.caption, "caption", f"{report.say(TABLE)} {item.number}.")
            for panel in panels(block, _ROOM, lambda text: _width(_covered(text), _BOLD), 9):
                yield _table(block, panel)
            yield from (_text(note, "note") for note in block.notes)
            yield platypus.Spacer(0, 5)


def _width(text: str, font: str) -> float:
    return float(pdfmetrics.stringWidth(text, font, _SIZE))


def _table(table: Table, panel: Panel) -> Any:
    def cell(content: str, at: int, width: float, head: bool = False) -> Any:
        text, mark = split_mark(_covered(content))
        if not (head or mark) and _width(text, _PLAIN) <= width - 8:
            return text  # which is drawn much faster than a paragraph
        markup = f"<b>{escape(text)}</b>" if head else escape(text)
        side = "right" if table.columns[at].numeric else "left"
        if mark:
            markup += f"<super>{mark}</super>"
        return platypus.Paragraph(markup, _styles()[side])

    places = list(zip(panel.columns, panel.widths, strict=True))
    rows = [[cell(table.columns[at].title, at, width, True) for at, width in places]]
    rows += [[cell(row[at], at, width) for at, width in places] for row in table.rows]
    every = (0, 0), (-1, -1)
    look = [
        ("FONT", *every, _PLAIN, _SIZE, 1.35 * _SIZE),
        *((side + "PADDING", *every, 4) for side in ("LEFT", "RIGHT")),
        *((side + "PADDING", *every, 1.5) for side in ("TOP", "BOTTOM")),
        ("VALIGN", *every, "TOP"),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        ("LINEABOVE", (0, 0), (-1, 0), 0.9, "black"),
        ("LINEBELOW", (0, 0), (-1, 0), 0.4, "black"),
        ("LINEBELOW", (0, -1), (-1, -1), 0.9, "black"),
        *(
            ("ALIGN", (place, 0), (place, -1), "RIGHT")
            for place, at in enumerate(panel.columns)
            if table.columns[at].numeric
        ),
    ]
    return platypus.LongTable(
        rows, panel.widths, style=look, repeatRows=1, hAlign="LEFT", spaceAfter=5, splitInRow=_is_tall(table)
    )


def _is_tall(table: Table) -> bool:
    """Whether a single row may need more than a page."""
    return any(len(cell) > _LONG_CELL for row in table.rows for cell in row)
