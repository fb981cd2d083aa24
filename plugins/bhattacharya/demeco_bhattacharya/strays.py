"""Rows that hold no length: a blank, a word, or a code for an animal that was not measured."""

from demeco import Catalogue
from demeco.reading import Column, Match, is_missing
from demeco_bhattacharya import classes

_ = Catalogue("demeco_bhattacharya")

_NINES = ("99", "99.9", "99.99", "999", "999.9", "999.99", "9999", "9999.9", "99999", "888", "8888")
_SPELLINGS = ("{}", "{}.0", "{}.00")
_HIGH_CODES = {
    form.format(code).replace(".", mark) for code in _NINES for form in _SPELLINGS for mark in ".,"
}
_ZEROS = {"0", "0.0", "0.00", "0,0", "0,00"}
_CODES = _HIGH_CODES | _ZEROS | {f"-{code}" for code in (*_HIGH_CODES, "1", "1.0", "1,0", "9", "9.0", "9,0")}
_BLANKS = {"", "."}
_FAR = 2  # a code is more than so many times the longest animal
_LEAST_LENGTHS = 3  # fewer cannot show that a value is far from the rest
_SMALL = 2  # where the shortest other animal is no longer than this, 0 may be a length that was rounded down


def is_high_code(cell: str) -> bool:
    return cell in _HIGH_CODES


def leave_out_strays(match: Match, role: str, *, raw: bool) -> None:
    """`raw` says that each row is an animal. In a table of counts, 0 is the limit of a class."""
    is_plain = classes.are_bare(match[role]) and _BLANKS.isdisjoint(classes.spellings(match[role]))
    if not is_plain and match.layout.name == "long":
        match.set_aside(match[role].missing(), _("no length"))
    if not is_plain and (words := _words(match[role])):
        reason = _("a word in place of a length: {cells}", cells=sorted(words)[:6])
        match.set_aside(_rows(match[role], words), reason)
    if codes := _codes(match[role], raw):
        reason = _("a code that seems to mean “not measured”: {cells}", cells=sorted(codes))
        match.set_aside(_rows(match[role], codes), reason)


def _rows(column: Column, cells: set[str]) -> list[int]:
    return [at for at, cell in enumerate(column.cells) if cell in cells]


def _words(column: Column) -> set[str]:
    """A cell with a digit is a typo, and an error of the spreadsheet may hide a length: both are refused."""
    if not column.has("number"):
        return set()
    return {
        cell
        for cell in set(column.cells)
        if cell[:1].isalpha() and len(cell) > 2 and not is_missing(cell) and not any(map(str.isdigit, cell))
    }


def _codes(column: Column, raw: bool) -> set[str]:
    found = _CODES.intersection(classes.spellings(column))
    if not found:
        return found
    starts = (classes.first_number(cell) for cell in set(column.cells) - found)
    others = [each for each in starts if each is not None]
    if len(others) < _LEAST_LENGTHS:
        return set()
    codes = {cell for cell in found if cell.startswith("-")}
    codes |= {cell for cell in found & _HIGH_CODES if (classes.first_number(cell) or 0) > _FAR * max(others)}
    if raw and min(others) > _SMALL:
        codes |= found & _ZEROS
    return codes
