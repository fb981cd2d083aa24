"""The estimates of a result, kept by column."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING, Any, overload

from demeco._kernel.estimates import FIELDS, Estimate, EstimateArray

if TYPE_CHECKING:
    from numpy.typing import NDArray

_Name = str | tuple[str]
"""Of a column: `parameter` or a field; or an index key in a tuple, since that may be any word."""


class _Table:
    """The columns, the keys of each row's index, and the rows that have been made so far."""

    def __init__(self, items: Iterable[Estimate | EstimateArray]) -> None:
        self.rows: list[Estimate | None] = []
        self.keys: list[tuple[str, ...]] = []
        self.columns: dict[_Name, list[Any]] = {name: [] for name in ("parameter", *FIELDS)}
        for whole, group in groupby(items, lambda item: isinstance(item, EstimateArray)):
            run: list[Any] = list(group)
            if whole:
                for array in run:
                    self._add_array(array)
            else:
                self._add_rows(run)

    def _add_array(self, array: EstimateArray) -> None:
        if size := len(array):
            index, fields = array._columns()
            self._add(
                [None] * size, [tuple(index)] * size, index, {"parameter": [array.parameter] * size, **fields}
            )

    def _add_rows(self, rows: list[Estimate]) -> None:
        keys = [tuple(row.index) for row in rows]
        names = {key: None for each in dict.fromkeys(keys) for key in each}
        index = {key: [row.index.get(key) for row in rows] for key in names}
        self._add(
            rows, keys, index, {name: [getattr(row, name) for row in rows] for name in ("parameter", *FIELDS)}
        )

    def _add(
        self,
        rows: Sequence[Estimate | None],
        keys: list[tuple[str, ...]],
        index: Mapping[str, list[Any]],
        fields: Mapping[str, list[Any]],
    ) -> None:
        for key in index:
            self.columns.setdefault((key,), [None] * len(self.rows))
        for name, column in self.columns.items():
            column += fields[name] if isinstance(name, str) else index.get(name[0], [None] * len(rows))
        self.rows += rows
        self.keys += keys


class Estimates(Sequence[Estimate]):
    """It behaves as a tuple of `Estimate`. Its columns and rows are made when they are first asked for."""

    def __init__(self, items: Iterable[Estimate | EstimateArray] = ()) -> None:
        self._hold([item._copy() if isinstance(item, EstimateArray) else item for item in items])
        self._parts: dict[tuple[str, ...], Estimates] = {}
        self._lookups: dict[_Name, dict[object, list[int]]] = {}

    def _hold(self, items: list[Any]) -> None:
        self._items = items
        self._has_arrays = any(isinstance(item, EstimateArray) for item in items)
        self._size = sum(len(item) if isinstance(item, EstimateArray) else 1 for item in items)

    @cached_property
    def _table(self) -> _Table:
        return _Table(self._items)

    def __len__(self) -> int:
        return self._size

    @overload
    def __getitem__(self, at: int) -> Estimate: ...
    @overload
    def __getitem__(self, at: slice) -> tuple[Estimate, ...]: ...
    def __getitem__(self, at: int | slice) -> Estimate | tuple[Estimate, ...]:
        if isinstance(at, slice):
            return tuple(map(self.__getitem__, range(len(self))[at]))
        row = self._table.rows[at]
        if row is None:
            columns = self._table.columns
            index = {key: columns[key,][at] for key in self._table.keys[at]}
            row = Estimate(columns["parameter"][at], index, *[columns[name][at] for name in FIELDS])
            self._table.rows[at] = row
        return row

    def __iter__(self) -> Iterator[Estimate]:
        return (row or self[at] for at, row in enumerate(self._table.rows))

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Estimates):
            return self._table.columns == other._table.columns
        return tuple(self) == other if isinstance(other, tuple) else NotImplemented

    def __add__(self, other: Iterable[Estimate]) -> tuple[Estimate, ...]:
        return (*self, *other)

    def __radd__(self, other: Iterable[Estimate]) -> tuple[Estimate, ...]:
        return (*other, *self)

    def __repr__(self) -> str:
        return repr(tuple(self))

    def field(self, name: str) -> list[Any]:
        """The whole column of `parameter`, or of a field of `Estimate`."""
        return self._table.columns[name]

    def of(self, *parameters: str) -> "Estimates":
        """Those of these parameters alone, so that no column is made of the others."""
        if not parameters or not self._has_arrays:
            return self
        if parameters not in self._parts:
            part = self._parts[parameters] = Estimates()
            part._hold([item for item in self._items if item.parameter in parameters])
        return self._parts[parameters]

    def whole(self, name: str) -> "NDArray[Any] | None":
        """A field, if all came as one array: that needs no columns."""
        return self._items[0]._field(name) if self._has_arrays and len(self._items) == 1 else None

    def has(self, name: str) -> bool:
        """Whether some row has a value of this numeric field."""
        return any(
            any(map(math.isfinite, item._field(name).tolist()))
            if isinstance(item, EstimateArray)
            else getattr(item, name) is not None
            for item in self._items
        )

    def index_columns(self) -> dict[str, list[Any]]:
        """The whole column of each index key, with `None` in the rows that lack it."""
        return {name[0]: column for name, column in self._table.columns.items() if isinstance(name, tuple)}

    def indexes(self) -> Iterator[dict[str, Any]]:
        """The index of each row."""
        columns = self.index_columns()
        return ({key: columns[key][at] for key in keys} for at, keys in enumerate(self._table.keys))

    def find(self, parameters: Sequence[str], index: Mapping[str, object]) -> list[int]:
        """The positions of the rows of these parameters (or of all) whose index holds these values."""
        wanted: list[tuple[_Name, Sequence[object]]] = [("parameter", parameters)] if parameters else []
        for key, value in index.items():
            if (key,) in self._table.columns:
                wanted.append(((key,), [value]))
            elif value is not None:
                return []
        if not wanted:
            return list(range(len(self)))
        groups = min((self._groups(*each) for each in wanted), key=lambda lists: sum(map(len, lists)))
        found = sorted({at for group in groups for at in group})
        for name, values in wanted:
            column = self._table.columns[name]
            found = [at for at in found if column[at] in values]
        return found

    def _groups(self, name: _Name, values: Sequence[object]) -> list[Sequence[int]]:
        """For each value, the positions where a column may hold it."""
        if not all(type(value).__hash__ for value in values):
            return [range(len(self))]
        if name not in self._lookups:
            lookup = defaultdict(list)
            for at, value in enumerate(self._table.columns[name]):
                lookup[value if value.__hash__ else None].append(at)
            self._lookups[name] = lookup
        return [self._lookups[name].get(value, ()) for value in values]


def as_columns(items: Iterable[Estimate | EstimateArray]) -> Estimates:
    return items if isinstance(items, Estimates) else Estimates(items)
