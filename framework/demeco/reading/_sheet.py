"""A file as text, as a grid and as a framed table. Each is made once, however many adapters look at it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache, cached_property
from itertools import chain
from typing import Any

from attrs import evolve

from demeco._kernel.dataset import Caution
from demeco._kernel.errors import DataError, Problem, Remedy
from demeco._kernel.messages import _
from demeco.reading._cells import Row, filled_count, is_missing
from demeco.reading._column import Column, Reader
from demeco.reading._dated_classes import with_classes_restored
from demeco.reading._decoding import decode, encoding_of
from demeco.reading._ditto import without_dittos
from demeco.reading._files import Input, is_workbook
from demeco.reading._frame import Frame, find_frame
from demeco.reading._grid import Grid, split_text
from demeco.reading._joined_sheets import ALL_SHEETS, Joined, joined
from demeco.reading._layouts import Layout
from demeco.reading._margins import Margin, drop_margin_rows, margin_columns
from demeco.reading._numbers import decimal_marks, is_ambiguous, parse_number, provable_marks
from demeco.reading._selection import rows_named
from demeco.reading._side_notes import without_side_notes
from demeco.reading._table import Table
from demeco.reading._unlike_rows import drop_unlike_rows
from demeco.reading._words import fold

_MOST_TURNED = 2100  # rows
_OFFERED_SHEETS = 6
_ARCHIVES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # how xlsx, ods and xls files start


def _restored(grid: Grid) -> Grid:
    """Without notes at its side, and with what ditto marks and classes that became dates stood for."""
    return with_classes_restored(without_dittos(without_side_notes(grid)))


def _stub_names_roles(rows: Sequence[Row], layout: Layout) -> bool:
    """Whether the first column names, once each, the needed roles that the layout has hints for."""
    left = min((row.index(next(filter(None, row))) for row in rows), default=0)
    stub = [fold(row[left]) for row in rows if len(row) > left + 1]
    named = [role for role in layout.roles if role.hints and not role.optional]
    return all(sum(map(stub.count, {role.name, *role.hints})) == 1 for role in named)


class Sheet:
    def __init__(self, file: Input, options: Mapping[str, Any]) -> None:
        self._file, self._options = file, options
        self.is_workbook = is_workbook(file.data)
        self.stated_decimal = {"point": ".", "comma": ","}.get(options.get("decimal") or "")
        self.number = cache(self._number)
        self._columns: Sequence[Column] = ()

    @property
    def decoded(self) -> tuple[str, str | None]:
        if isinstance(self._decoding, DataError):
            raise DataError(*self._decoding.problems)
        return self._decoding

    @cached_property
    def _decoding(self) -> tuple[str, str | None] | DataError:
        """A failure is kept too, since every adapter of text files asks."""
        if self._file.data.startswith(_ARCHIVES):
            return DataError(_("This is a workbook, and a text file is needed here."))
        try:
            return decode(self._file.data, self._options.get("encoding"))
        except DataError as error:
            return error

    @cached_property
    def encoding(self) -> str:
        return self._options.get("encoding") or encoding_of(self._file.data)

    @cached_property
    def _all_sheets_asked(self) -> bool:
        if (self._options.get("sheet") or "").casefold() != ALL_SHEETS:
            return False
        from demeco.reading._workbook import visible_sheets

        return ALL_SHEETS not in map(str.casefold, visible_sheets(self._file.data))

    @cached_property
    def _sheets(self) -> list[Grid]:
        from demeco.reading._workbook import read_sheets

        return read_sheets(self._file.data, None if self._all_sheets_asked else self._options.get("sheet"))

    @cached_property
    def cells(self) -> Grid:
        """The grid as the file has it."""
        if self.is_workbook:
            return self._first_sheet()
        return split_text(self.decoded[0], "comma" if self._file.frame else self._options.get("separator"))

    def _first_sheet(self) -> Grid:
        if len(self._sheets) <= 1:
            return self._sheets[0] if self._sheets else Grid([], [], None)
        first, *others = self._sheets
        message = _(
            "Only the sheet {name} was read. To read another ({others}), use --sheet. To read sheets that "
            "have the same headers as one table, give --sheet all.",
            name=first.name,
            others=[grid.name for grid in others],
        )
        remedies = [Remedy.using(sheet=grid.name) for grid in others[:_OFFERED_SHEETS]]
        return evolve(first, warnings=[*first.warnings, Caution("other_sheets", message, remedies=remedies)])

    @cached_property
    def joined(self) -> Joined | None:
        """The sheets of a workbook as one table, if they go together."""
        chosen = self._options.get("sheet")
        asked = self._all_sheets_asked
        if not self.is_workbook or (chosen and not asked):
            return None
        found = joined(self._sheets, self._frame_of_sheet, asked=asked)
        others = [grid.name for grid in self._sheets if found and grid.name not in found.names]
        if found and others:
            message = _("These sheets were not read: {others}. To read one, use --sheet.", others=others)
            found.grid.warnings.append(Caution("other_sheets", message))
        return found

    def unread_sheets(self) -> list[Problem]:
        """For a refusal: the rest of the data may be on the other sheets."""
        if not self.is_workbook or self._options.get("sheet") or len(self._sheets) <= 1:
            return []
        first, *others = self._sheets
        remedies = [Remedy(_("that sheet"), {"sheet": grid.name}) for grid in others[:_OFFERED_SHEETS]]
        with suppress(DataError):
            if joined(self._sheets, self._frame_of_sheet, asked=True):
                remedies = [Remedy(_("all the sheets as one table"), {"sheet": ALL_SHEETS})]
        return [Problem(_("Only the sheet {name} was read.", name=first.name), remedies=remedies)]

    def _frame_of_sheet(self, grid: Grid) -> Frame:
        return self._frame(_restored(grid))

    @cached_property
    def grid(self) -> Grid:
        """The grid to be read: with what the user says of its rows and cells, and without ditto marks."""
        grid = self.joined.grid if self.joined else _restored(self.cells)
        if skipped := self.skipped:
            kept = [at for at, line in enumerate(grid.lines) if line not in skipped]
            grid = grid.with_rows([grid.rows[at] for at in kept], [grid.lines[at] for at in kept])
        if words := {word.casefold() for word in self._options.get("missing") or ()}:
            new = {
                row: tuple("NA" if cell.casefold() in words else cell for cell in row)
                for row in set(grid.distinct)
            }
            rows = list(map(new.__getitem__, grid.rows))
            distinct = list(new.values())
            grid = evolve(grid, rows=rows, distinct=distinct, remarkable=distinct, tally=None)
        return grid.transposed() if self._options.get("transpose") else grid

    @cached_property
    def skipped(self) -> set[int]:
        """The rows of `--skip-rows`."""
        listed = self._options.get("skip_rows")
        return (
            rows_named(listed, (self.joined.grid if self.joined else self.cells).lines) if listed else set()
        )

    @cached_property
    def decimal(self) -> str | None:
        if self.stated_decimal or self._file.frame:
            return self.stated_decimal or "."
        if self.is_workbook:
            return None  # its real numbers say nothing of those typed as text
        text = self.decoded[0]
        provable = provable_marks(text, commas=self.grid.separator != "," or '"' in text)
        if not provable:
            return None if self.grid.separator == ";" else "."
        if marks := decimal_marks(chain.from_iterable(self.grid.distinct), provable):
            return marks.pop() if len(marks) == 1 else None
        commas = {cell for cell in chain.from_iterable(self.grid.distinct) if "," in cell}
        return None if any(map(is_ambiguous, commas)) or self.grid.separator == ";" else "."

    def _number(self, cell: str) -> float | None:
        try:
            return (
                None
                if is_missing(cell)
                else parse_number(cell, self.decimal or ("." if is_ambiguous(cell) else None))
            )
        except ValueError:
            return None

    def table(self, source: Reader) -> Table:
        table = Table(source, *self._framed, self._options.get("column", ()), self._columns)
        self._columns = self._columns or table._unchosen
        return table

    def turned(self, source: Reader, layout: Layout) -> Table | None:
        """Rows and columns swapped, if the table runs across the sheet as this layout does."""
        grid = self.grid
        if len(grid.rows) > _MOST_TURNED or self._options.get("column") or self._options.get("transpose"):
            return None
        start = next((at for at, row in enumerate(grid.rows) if filled_count(row) > 1), 0)
        if callable(layout.turned):
            is_across = layout.turned(self.table(source).columns)
            start = len(self._framed[0].above)
        else:
            is_across = _stub_names_roles(grid.rows[start:], layout)
        if not is_across:
            return None
        try:
            frame = self._frame(evolve(grid, rows=grid.rows[start:], lines=grid.lines[start:]).transposed())
        except DataError:
            return None
        source.note(_("Rows and columns were swapped, in the table and in these messages."))
        return Table(source, frame, margin_columns(frame, self.number), ())

    @cached_property
    def _framed(self) -> tuple[Frame, dict[int, Margin]]:
        frame = self._frame(self.grid)
        if (
            self.grid.separator in (",", ";", "\t")
            and len(frame.rows) > 1
            and not self._options.get("transpose")
        ):
            *_rest, before, last = ("\n\n" + self.decoded[0][-1_000_000:]).rsplit("\n", 2)
            mark = self.grid.separator
            cells = len(frame.header) - 1
            if (
                frame.lines[-1] == self.cells.lines[-1]
                and last.strip()
                and last.count(mark) < cells <= before.count(mark)
            ):
                message = _("The last row is shorter than the others. Is the file cut off?")
                raise DataError(Problem(message, frame.lines[-1]))
        return frame, margin_columns(frame, self.number)

    def _frame(self, grid: Grid) -> Frame:
        frame = find_frame(grid)
        drop_margin_rows(frame, self.number)
        if not frame.rows:
            raise DataError(_("The file has a header but no data below it."))
        drop_unlike_rows(frame)
        return frame

    def check_formulas(self, table: Table) -> None:
        """What a formula would give is not known, so neither is what its column is."""
        ignored = table._given.get("ignore", ())
        for column in table._all if self.is_workbook else ():
            if column not in ignored and column.position - 1 not in table._margins:
                for at in (at for at, cell in enumerate(column.cells) if cell.startswith("{=")):
                    column.problem(
                        at,
                        _(
                            "The formula {value} has no stored value. Open the workbook in a spreadsheet and "
                            "save it, or leave the column out with --column ignore={n}.",
                            value=column.cells[at][1:-1][:40],
                            n=column.position,
                        ),
                    )
