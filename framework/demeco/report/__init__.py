"""A report is a sequence of these blocks. A method's reporter yields them; a format draws them."""

from demeco._kernel.blocks import (
    Bars,
    Block,
    Bullets,
    Cell,
    Code,
    Column,
    Figure,
    Paragraph,
    PickCurves,
    PickPoint,
    PickRange,
    Section,
    Slider,
    Table,
    Warnings,
)
from demeco.report._abridged import abridged
from demeco.report._digits import digits, p_phrase, p_value, quote
from demeco.report._pages import Item, Panel, outline, panels, split_mark, text_width
from demeco.report._report import Numeral, Report, Style
from demeco.report._series import series_style
from demeco.report._shell import command_lines
from demeco.report._summary import Reference, Summary
from demeco.report._tabulate import tabulate

__all__ = [
    "Bars",
    "Block",
    "Bullets",
    "Cell",
    "Code",
    "Column",
    "Figure",
    "Item",
    "Numeral",
    "Panel",
    "Paragraph",
    "PickCurves",
    "PickPoint",
    "PickRange",
    "Reference",
    "Report",
    "Section",
    "Slider",
    "Style",
    "Summary",
    "Table",
    "Warnings",
    "abridged",
    "command_lines",
    "digits",
    "outline",
    "p_phrase",
    "p_value",
    "panels",
    "quote",
    "series_style",
    "split_mark",
    "tabulate",
    "text_width",
]
