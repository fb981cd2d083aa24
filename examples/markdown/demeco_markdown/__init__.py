"""A format renderer. It draws the blocks of any report, so it serves every method."""

import re
from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence

from demeco import Format, hookimpl
from demeco.report import Block, Bullets, Code, Figure, Paragraph, Report, Section, Style, Table, Warnings

demeco_api = 1


@hookimpl
def demeco_formats() -> list[Format]:
    return [Format("markdown", extensions=[".md"], render=render, media_type="text/markdown")]


def render(reports: Sequence[Report], style: Style) -> str:
    parts = []
    for report in reports:
        parts += [f"# {_text(report.title)}", _text(report.subtitle), *_draw(report.blocks, 2, report.lang)]
    return "\n\n".join(filter(None, parts)) + "\n"


def _text(text: str) -> str:
    """Users' text must stay text: neither HTML nor Markdown."""
    return re.sub(r"[\\`*_\[\]|#~]", r"\\\g<0>", text).replace("&", "&amp;").replace("<", "&lt;")


def _draw(blocks: Iterable[Block], depth: int, lang: str) -> Iterator[str]:
    for block in blocks:
        match block:
            case Section():
                yield f"{'#' * depth} {_text(block.title)}"
                yield from _draw(block.blocks, depth + 1, lang)
            case Paragraph():
                yield _text(block.text)
            case Bullets() | Warnings():
                yield "\n".join(f"- {_text(item)}" for item in block.items)
            case Code():
                fence = "`" * (3 + block.text.count("`"))
                yield f"{fence}\n{block.text}\n{fence}"
            case Figure():
                yield f"![](data:image/svg+xml;base64,{b64encode(block.svg(lang).encode()).decode()})"
                yield _text(block.caption)
            case Table():
                rule = ["--:" if column.numeric else "---" for column in block.columns]
                rows = [[column.title for column in block.columns], rule, *block.rows]
                yield _text(block.caption)
                yield "\n".join(f"| {' | '.join(map(_text, row))} |" for row in rows)
                yield from map(_text, block.notes)
            case _:
                yield from _draw(
                    [Table(["", ""], zip(block.labels, map(str, block.values), strict=True))], depth, lang
                )
