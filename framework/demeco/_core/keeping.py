"""Datasets as data files, and corrections to them. Whatever is written is read back first."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from demeco._core.dataset import Dataset, Datum
from demeco._core.declarations import Method, resolve
from demeco._core.errors import DataError, OptionError, OutputError, guarded
from demeco._core.loading import load
from demeco._core.messages import _
from demeco._core.native import from_document, method_of, read_schema, to_document
from demeco._core.options import Option, convert
from demeco._core.plain import dump_json, follow
from demeco._core.registry import Registry
from demeco._core.reports import table_rows
from demeco.reading._writing import SHEET_EXTENSIONS, encode_rows


def writable_extensions(method: str, registry: Registry) -> list[str]:
    writers = [adapter for adapter in registry.adapters(method) if adapter.write]
    return list(
        dict.fromkeys(
            [".json", *(e.lower() for each in writers for e in each.extensions or SHEET_EXTENSIONS)]
        )
    )


def check_writable(method: str, extension: str, registry: Registry) -> None:
    known = writable_extensions(method, registry)
    if extension.lower() not in known:
        raise OptionError(
            _(
                "{method} writes its data as: {known}. End the name with one of them.",
                method=method,
                known=known,
            )
        )


def encode_dataset(
    dataset: Dataset, extension: str, registry: Registry, *, allow_loss: bool = False, lang: str = "en"
) -> tuple[bytes, list[str]]:
    """The file's content, and the names of the fields that it does not keep."""
    method, extension = method_of(dataset, registry), extension.lower()
    check_writable(method.name, extension, registry)
    if extension == ".json":
        return (dump_json(to_document(dataset, method)) + "\n").encode(), []
    writers = [
        each.write for each in registry.adapters(method.name) if each.write and extension in each.extensions
    ]
    with guarded(method.name):
        if writers:
            content = resolve(writers[0])(dataset)
            content = content.encode() if isinstance(content, str) else content
        else:
            content = encode_rows(table_rows(dataset, registry) or [], extension, lang)
    try:
        back = load(content, method.name, name=f"data{extension}", registry=registry)
    except DataError as error:
        raise OutputError(
            _(
                "These data would not read back from a {extension} file ({reason}) Use .json, which keeps "
                "everything.",
                extension=extension,
                reason=error.problems[0].text,
            )
        ) from error
    before, after = dataset.to_json(), back.to_json()
    lost = [name for name in before | after if before.get(name) != after.get(name)]
    # A field that was empty and is now filled is the same data in another shape, not a loss.
    lost = [name for name in lost if before.get(name) not in (None, [], {})] or lost
    if lost and not allow_loss:
        raise OutputError(
            _(
                "A {extension} file would lose or change: {fields}. Use .json, which keeps everything, "
                "or accept the loss with --allow-loss.",
                extension=extension,
                fields=lost,
            )
        )
    return content, lost


def template_rows(method: Method, registry: Registry) -> Sequence[Sequence[Any]]:
    with guarded(method.name):
        rows: Sequence[Sequence[Any]] | None = resolve(method.dataset).template()
    if rows is None and method.examples:
        rows = (table_rows(load(method.examples[0].path, method.name, registry=registry), registry) or [])[:1]
    if not rows:
        raise OutputError(
            _("{method} has no sheet to fill in. Enter the data with `demeco new`.", method=method.name)
        )
    return rows


def find_value(values: Sequence[Datum], key: str) -> Datum:
    """A value by its number or its name."""
    key = key.strip()
    if key.isascii() and key.isdigit() and len(key) < 10 and 1 <= int(key) <= len(values):
        return values[int(key) - 1]
    for same in (str, str.lower):
        for datum in values:
            if same(datum.name) == same(key):
                return datum
    raise OptionError(
        _(
            "There is no value {name}. Give a number from 1 to {n}, or a name such as {example}.",
            name=key,
            n=len(values),
            example=values[0].name if values else "",
        )
    )


def corrected(dataset: Dataset, changes: Mapping[Datum, str], registry: Registry) -> Dataset:
    """The dataset with these typed values, checked as a whole."""
    method = method_of(dataset, registry)
    document = to_document(dataset, method)
    for datum, text in changes.items():
        *parents, last = datum.route
        holder = follow(document, tuple(parents))
        holder[last] = _typed(text, holder[last], set(_types(read_schema(method.schema), datum)), datum.name)
    with guarded(method.name, dataset.origin.path):
        return attrs.evolve(from_document(document, method), origin=dataset.origin)


def _typed(text: str, old: Any, types: set[str], name: str) -> Any:
    if not text.strip() and ("null" in types or old is None):
        return None
    if isinstance(old, str) or (old is None and "string" in types):
        return text.strip()
    try:
        value = convert(Option(name, "", kind=bool if isinstance(old, bool) else float), text)
    except ValueError as error:
        raise DataError(_("{flag} {value}: {reason}", flag=name, value=text, reason=error.args[0])) from error
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _types(schema: Any, datum: Datum) -> Iterator[str]:
    for step in datum.route:
        if isinstance(schema, dict):
            schema = schema.get("items") if isinstance(step, int) else schema.get("properties", {}).get(step)
    kinds = schema.get("type", []) if isinstance(schema, dict) else []
    yield from [kinds] if isinstance(kinds, str) else kinds
