"""Writing files so that nothing is lost: whole or not at all, and text that stays text."""

import csv
import io
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from demeco._core.errors import OutputError
from demeco._core.messages import _, translate, visible
from demeco.reading._numbers import is_ambiguous

SHEET_EXTENSIONS = (".csv", ".tsv", ".xlsx")


def refuse_to_replace(path: Path) -> OutputError:
    return OutputError(
        _("{path} exists and may hold data. Choose another name, or replace it with --force.", path=path)
    )


def write_atomically(path: Path, content: bytes, *, overwrite: bool) -> None:
    """Write beside the target, then rename: an interruption leaves the old file as it was."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.tmp")
    try:
        if target.exists() and not overwrite:
            raise refuse_to_replace(path)
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise OutputError(_("{path} is read-only or is not a file. Choose another name.", path=path))
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            os.chmod(draft, target.stat().st_mode)
        os.replace(draft, target)
    except OSError as error:
        raise OutputError(
            _(
                "{path} could not be written ({reason}), and nothing was changed. Check the folder and the "
                "free space, and close the file in other programs.",
                path=path,
                reason=error.strerror or error,
            )
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def encode_text(text: str, extension: str) -> bytes:
    """Excel reads a CSV file as UTF-8 only behind a byte-order mark."""
    marked = extension.lower() in (".csv", ".tsv") and not text.isascii()
    return text.encode("utf-8-sig" if marked else "utf-8", "backslashreplace")


def csv_text(rows: Iterable[Sequence[Any]], separator: str = ",") -> str:
    """A semicolon goes with decimal commas, as in a French spreadsheet."""

    def cell(value: Any) -> str:
        if isinstance(value, str):  # a spreadsheet would run text that starts like a formula
            return "'" + visible(value) if value.lstrip().startswith(tuple("=+-@'")) else visible(value)
        text = "" if value is None else str(value).removesuffix(".0")
        if separator != ",":
            text += "0" * is_ambiguous(text)
        return text.replace(".", ",") if separator == ";" else text

    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return buffer.getvalue()


def encode_rows(rows: Iterable[Sequence[Any]], extension: str, lang: str) -> bytes:
    rows = [[translate(cell, lang) if isinstance(cell, str) else cell for cell in row] for row in rows]
    if extension != ".xlsx":
        separator = "\t" if extension == ".tsv" else ";" if lang == "fr" else ","
        return encode_text(csv_text(rows, separator), extension)
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(
        buffer, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    ) as book:
        sheet, bold = book.add_worksheet(), book.add_format({"bold": True})
        for at, row in enumerate(rows):
            for column, cell in enumerate(row):
                write = sheet.write_string if isinstance(cell, str) else sheet.write
                write(at, column, cell, None if at else bold)
        sheet.freeze_panes(1, 0)
        sheet.autofit()
    return buffer.getvalue()
