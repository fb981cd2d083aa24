"""The user's file with their corrections, and the datasets that it gives.

A table is corrected by cell, and so is a file that cannot be read, each line being one cell. Any other file
is corrected by the names of its values.
"""

import hashlib
import json
import re
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from pathlib import PureWindowsPath
from typing import Any

import attrs

from demeco._kernel.dataset import Caution, Dataset, Datum
from demeco._kernel.declarations import Adapter
from demeco._kernel.errors import DemecoError
from demeco._kernel.messages import _
from demeco._kernel.options import Option
from demeco._kernel.plain import follow
from demeco._pipeline.corrections import corrected, find_value
from demeco._pipeline.dataset_json import check_sense
from demeco._pipeline.inputs import find_method, open_source, read_groups, try_reading
from demeco._pipeline.installation import Registry
from demeco._registry.scopes import file_options, layout_options
from demeco._registry.values import settle
from demeco.reading._files import TABLE_EXTENSIONS, Input
from demeco.reading._grid import Grid
from demeco.reading._source import Source
from demeco.web._edits import EditedRows, Step, changed, statement
from demeco.web._fields import Files, as_attached, attached, blame, host_reading, typed_values

MAX_UPLOAD_MB = 20

_CELL = re.compile(r"([1-9][0-9]{0,8}),([1-9][0-9]{0,4})")
_SEPARATORS = {",": "comma", ";": "semicolon"}


@attrs.frozen
class Sheet:
    """`typed` says that the content came from the page, so that no file holds it.

    `edits` go by the name of a value, or by `row,column`; `steps` come after them.
    """

    registry: Registry
    name: str
    content: bytes
    method: str | None
    reading: Mapping[str, object]
    edits: Mapping[str, str]
    typed: bool
    steps: Sequence[Step] = ()
    files: Files = attrs.field(factory=dict)

    @cached_property
    def original(self) -> Source:
        options = typed_values(file_options(self.registry, self.method), self.reading)
        return open_source(Input(self.content, self.name), self.method, self.registry, options)[0]

    @cached_property
    def is_table(self) -> bool:
        source = Source(Input(self.content, self.name), {})
        return source.is_workbook or (source.extension in TABLE_EXTENSIONS and not source._is_json())

    @cached_property
    def _steps(self) -> list[Step]:
        places = ((_CELL.fullmatch(key), text) for key, text in self.edits.items())
        return [*(["set", int(at[1]), int(at[2]), text] for at, text in places if at), *self.steps]

    @cached_property
    def _grid(self) -> Grid:
        if not self.content.strip():
            return Grid([], [], "\t")
        cells = self.original._sheet.cells
        return cells.transposed() if self.reading.get("transpose") else cells

    @cached_property
    def rows(self) -> EditedRows:
        if self.is_table:
            return EditedRows(zip(self._grid.lines, self._grid.rows, strict=True), self._steps)
        lines = self.original.text().split("\n") if self.content.strip() else []
        return EditedRows(enumerate(([each] for each in lines), 1), self._steps)

    @cached_property
    def edited(self) -> tuple[Input, dict[str, object]]:
        """The file after the corrections of cells, and the options that read it."""
        if not self._steps:
            return Input(self.content, self.name), dict(self.reading)
        path, separator = PureWindowsPath(self.name), None
        if not self.is_table:
            content, extension = self.rows.as_lines(), path.suffix
        elif self.original.is_workbook:
            content, extension = self.rows.as_workbook(self._grid), ".xlsx"
        else:
            separator = _SEPARATORS.get(self._grid.separator or "", "tab")
            mark = "\t" if separator == "tab" else self._grid.separator or ""
            content, extension = self.rows.as_text(mark), path.suffix
        settled = {"sheet": None, "encoding": None, "transpose": None, "separator": separator}
        name = self.name if self.typed else f"{path.stem}-edited{extension}"
        return Input(content, name), {**self.reading, **settled}

    @cached_property
    def found_method(self) -> str:
        file, reading = self.edited
        options = typed_values(file_options(self.registry, None), reading)
        return (
            self.registry.method(self.method).name
            if self.method
            else find_method(file, self.registry, options)
        )

    @cached_property
    def _declared(self) -> list[Option]:
        method = self.found_method
        return [*file_options(self.registry, method), *layout_options(self.registry, method)]

    @cached_property
    def by(self) -> Sequence[str]:
        option = host_reading(self.registry, self.found_method)["by"]
        names: Sequence[str] = settle([option], typed_values([option], self.reading), "demeco")[0][
            option.name
        ]
        return names

    def attempt(self, **more: Any) -> tuple[Dataset | DemecoError, Source, Adapter | None]:
        """One reading, before the corrections of values. `more` takes the place of options."""
        file, reading = self.edited
        with attached(self._declared, self.files) as paths:
            options = {**typed_values(self._declared, reading), **paths, **more}
            outcome = try_reading(file, self.found_method, self.registry, options)
            if isinstance(outcome[0], DemecoError):
                blame(outcome[0], paths, self.files)
            return outcome

    def groups(self) -> list[Mapping[str, str]]:
        with attached(self._declared, self.files) as paths:
            return [group for group, _read in self._groups(paths)]

    def _groups(self, paths: Mapping[str, str]) -> list[tuple[Mapping[str, str], Callable[[], Dataset]]]:
        file, reading = self.edited
        options = {**typed_values(self._declared, reading), **paths}
        return read_groups(file, self.found_method, self.registry, options, self.by, strict=False)

    def datasets(self) -> list[tuple[Mapping[str, str], Dataset | DemecoError]]:
        """One for each group, or why there is none."""
        found: list[tuple[Mapping[str, str], Dataset | DemecoError]] = []
        with attached(self._declared, self.files) as paths:
            for group, read in self._groups(paths):
                try:
                    data = read()
                    origin = attrs.evolve(
                        data.origin, options=as_attached(data.origin.options, paths, self.files)
                    )
                    found.append((group, self.finished(attrs.evolve(data, origin=origin))))
                except DemecoError as error:
                    blame(error, paths, self.files)
                    found.append((group, error))
        return found

    def dataset(self) -> Dataset:
        """All the groups together."""
        data = self.attempt()[0]
        if isinstance(data, DemecoError):
            raise data
        return self.finished(data)

    @cached_property
    def named_edits(self) -> dict[str, str]:
        return {key: text for key, text in self.edits.items() if not (key[:1].isdigit() and "," in key)}

    def finished(self, data: Dataset) -> Dataset:
        """With the corrections of values, checked, and with a word on every edit for its reports."""
        origin, changes = data.origin, list(self.rows.changes()) if self._steps and not self.typed else []
        if self.named_edits:
            values, document = list(data.values()), data.to_json()
            typed = {find_value(values, key): text for key, text in self.named_edits.items()}
            data = corrected(data, typed, self.registry)
            was = {datum: value_text(document, datum) for datum in typed}
            changes += [
                changed(each.name, was[each], text) for each, text in typed.items() if was[each] != text
            ]
            # The command that repeats the run must name a file that holds these very data: their download.
            origin = attrs.evolve(origin, path=PureWindowsPath(self.name).stem + "-edited.json", options={})
        check_sense(data)
        if self.named_edits or self._steps or self.typed:
            origin = attrs.evolve(origin, sha256=None)
        if changes:
            origin = attrs.evolve(
                origin, warnings=(Caution("edited", statement(self.name, changes)), *origin.warnings)
            )
        elif self.typed:
            origin = attrs.evolve(origin, notes=(*origin.notes, _("The data were typed into the workbench.")))
        return attrs.evolve(data, origin=origin)

    @cached_property
    def digest(self) -> str:
        """It changes with anything that could change the data."""
        rest = [self.name, self.found_method, self.reading, self.edits, self.steps, self.typed]
        digest = hashlib.sha256(json.dumps(rest, sort_keys=True).encode())
        for content in (self.content, *(content for _name, content in self.files.values())):
            digest.update(hashlib.sha256(content).digest())
        return digest.hexdigest()[:32]


def value_text(document: object, datum: Datum) -> str:
    value = follow(document, datum.route)
    return "" if value is None else str(value).removesuffix(".0" * isinstance(value, float))
