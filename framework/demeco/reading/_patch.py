"""Changing some cells of a file, and not one byte else."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from html import escape

from demeco._kernel.errors import OutputError
from demeco._kernel.messages import _
from demeco.reading._cells import Edit
from demeco.reading._numbers import is_ambiguous, is_number
from demeco.reading._sheet import Sheet

_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?")
_WORD = re.compile(r"(?<![\w.])(?:[-+]?\d+,\d+(?![\w.,])|[-+]?[\w.]+)")


def with_edits(sheet: Sheet, data: bytes, edits: Iterable[Edit], last: int) -> bytes:
    """New rows go after the row `last`."""
    rows: dict[int, dict[int, str]] = {}
    for row, column, text in edits:
        rows.setdefault(row, {})[column] = " ".join(text.split())
    if sheet.is_workbook:
        return _in_workbook(sheet, data, rows)
    pieces = re.split(r"(\r\n|\r|\n)", data.decode(sheet.encoding))
    lines, ends = pieces[::2], [*pieces[1::2], ""]
    known = dict(zip(sheet.cells.lines, sheet.cells.rows, strict=True))
    for row in (each for each in rows if each > len(lines)):
        raise OutputError(_("There is no row {n}. The file has {limit}.", n=row, limit=max(known, default=0)))
    for row, cells in ((row, cells) for row, cells in rows.items() if row > 0):
        lines[row - 1] = "" if 0 in cells else _line(sheet, lines[row - 1], cells, known.get(row, ()))
        ends[row - 1] *= 0 not in cells
    empty = (sheet.cells.separator or "").strip(" ") * (max(map(len, known.values()), default=1) - 1)
    if added := [_line(sheet, empty, rows[row], ()) for row in sorted(rows, reverse=True) if row < 0]:
        end = ends[0] or "\n"
        ends[last - 1] = end * bool(lines[last - 1]) + end.join(added) + end
    return _encoded("".join(line + end for line, end in zip(lines, ends, strict=True)), sheet.encoding)


def _encoded(text: str, encoding: str) -> bytes:
    try:
        return text.encode(encoding)
    except UnicodeEncodeError as error:
        raise OutputError(
            _("The file's encoding, {name}, cannot hold this text. Save it as UTF-8.", name=encoding)
        ) from error


def _line(sheet: Sheet, line: str, cells: dict[int, str], row: Sequence[str]) -> str:
    mark = sheet.cells.separator or "\t"
    inner = r"[^ \t]+" if mark == " " else rf"[^{re.escape(mark)}]*"
    start = "" if mark == " " else rf"(?:^|(?<={re.escape(mark)}))"
    spans = [found.span() for found in re.finditer(rf'{start}(?: *"(?:[^"]|"")*"|{inner})', line)]
    if mark == "\t" and row and "" not in row:  # tabs that only line values up
        spans = [(a, b) for a, b in spans if line[a:b].strip()]
    for _column in range(len(spans), max(cells)):
        line += mark
        spans.append((len(line), len(line)))
    for column in sorted(cells, reverse=True):
        (first, end), text = spans[column - 1], _spelled(sheet, cells[column])
        if mark in text or '"' in text:
            text = '"' + text.replace('"', '""') + '"'
        line = line[:first] + text + line[end:]
    return line


def _spelled(sheet: Sheet, text: str) -> str:
    if _PLAIN_NUMBER.fullmatch(text):
        text += "0" * is_ambiguous(text)
        return (
            text.replace(".", ",")
            if (sheet.decimal or ("," if sheet.cells.separator == ";" else ".")) == ","
            else text
        )
    return "'" + text if text[:1] in tuple("=+-@") and not is_number(text) and text != "-" else text


def with_word_replaced(sheet: Sheet, data: bytes, old: object, new: object) -> Iterator[bytes]:
    """The text with each word that could be the old value replaced, and with all of them."""
    text = data.decode(sheet.encoding)

    def is_old(word: str) -> bool:
        if isinstance(old, int | float):
            return (
                is_number(word) and word.replace(",", ".").lstrip("+") in (str(old), f"{old:.15g}")
            ) or sheet.number(word) == old
        return word.upper() == str(old).upper()

    def replaced(words: Sequence[re.Match[str]]) -> bytes:
        changed = text
        for word in reversed(words):
            spelled = (
                new if isinstance(new, str) else f"{new:.15g}".replace(".", "," if "," in word[0] else ".")
            )
            changed = changed[: word.start()] + spelled + changed[word.end() :]
        return _encoded(changed, sheet.encoding)

    plain = re.compile(r"(?<![\w.])[-+]?[\w.]+")
    for pattern in (plain, _WORD) if "," in text else (plain,):
        words = [word for word in pattern.finditer(text) if is_old(word[0])]
        tries = [[word] for word in words]
        tries.insert(min(len(words), 20), words)
        yield from map(replaced, filter(None, tries))


def _in_workbook(sheet: Sheet, data: bytes, rows: dict[int, dict[int, str]]) -> bytes:
    """Styles, formulas, charts and other sheets stay. The spreadsheet is told to compute again."""
    import zipfile

    from demeco.reading._workbook import xlsx_parts

    archive = zipfile.ZipFile(io.BytesIO(data))
    member = xlsx_parts(archive)[sheet.cells.name]
    xml, last = archive.read(member).decode(), max(sheet.cells.lines, default=0)
    for row, cells in sorted(rows.items(), key=lambda pair: (pair[0] < 0, abs(pair[0]))):
        xml = _with_row(xml, row if row > 0 else last - row, cells)
    book = re.sub(r' fullCalcOnLoad="\w*"', "", archive.read("xl/workbook.xml").decode())
    changed = {
        member: re.sub(r"<dimension [^>]*/>", "", xml),
        "xl/workbook.xml": book.replace("<calcPr", '<calcPr fullCalcOnLoad="1"'),
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as copy:
        for name in archive.namelist():
            copy.writestr(name, changed.get(name) or archive.read(name))
    return buffer.getvalue()


def _with_row(xml: str, row: int, cells: dict[int, str]) -> str:
    found = re.search(rf'(?s)<row\b([^>]*?\br="{row}"[^>]*?)(?:/>|>(.*?)</row>)', xml)
    old = {
        cell[1]: cell[0]
        for cell in re.finditer(
            r'(?s)<c\b[^>]*?\br="([A-Z]+)\d+"[^>]*?(?:/>|>.*?</c>)', (found and found[2]) or ""
        )
    }
    for column, text in cells.items():
        letters = _letters(column)
        if re.search(r"<f\b", old.get(letters, "")) or (
            not column and re.search(r"<f\b", "".join(old.values()))
        ):
            raise OutputError(
                _("Row {n} gets this value from a formula. Correct it in the spreadsheet.", n=row)
            )
        style = "".join(re.findall(r' s="\d+"', old.get(letters, "").partition(">")[0]))
        value = (
            f"><v>{text}</v>"
            if _PLAIN_NUMBER.fullmatch(text)
            else f' t="inlineStr"><is><t>{escape(text, quote=False)}</t></is>'
        )
        old[letters] = f'<c r="{letters}{row}"{style}{value}</c>'
    content = (
        ""
        if 0 in cells
        else "".join(old[letters] for letters in sorted(old, key=lambda each: (len(each), each)))
    )
    head = re.sub(r' spans="[^"]*"', "", found[1]) if found else f' r="{row}"'
    later = (each.start() for each in re.finditer(r'<row\b[^>]*?\br="(\d+)"', xml) if int(each[1]) > row)
    first, end = found.span() if found else (at := next(later, xml.find("</sheetData>")), at)
    return f"{xml[:first]}<row{head}>{content}</row>{xml[end:]}"


def _letters(column: int) -> str:
    return _letters((column - 1) // 26) + chr(65 + (column - 1) % 26) if column else ""
