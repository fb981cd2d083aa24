"""Moving between Python values and what JSON can hold."""

import json
import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import attrs

from demeco._core.errors import DataError, Problem
from demeco._core.messages import _

MAX_DEPTH = 32

Route = tuple[str | int, ...]
"""The keys and positions that lead to a value in a JSON document."""


def to_plain(value: Any) -> Any:
    """Arrays, tuples and attrs objects become lists and dicts; NaN and infinities become `None`."""
    if value is None or type(value) in (str, int, bool):
        return value
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, list | tuple | range):
        return [to_plain(item) for item in value]
    if isinstance(value, Mapping):
        return {key if isinstance(key, str) else str(key): to_plain(item) for key, item in value.items()}
    if attrs.has(type(value)):
        return to_plain(attrs.asdict(value, recurse=False))
    return value


def to_tuples(value: Any) -> Any:
    return tuple(map(to_tuples, value)) if isinstance(value, list) else value


def map_texts(value: Any, change: Callable[[str], str]) -> Any:
    """A copy of a document with `change` applied to every text but the keys."""
    if isinstance(value, str):
        return change(value)
    if isinstance(value, list):
        return [map_texts(item, change) for item in value]
    if isinstance(value, dict):
        return {key: map_texts(item, change) for key, item in value.items()}
    return value


def leaves(value: Any, route: Route = ()) -> Iterator[tuple[Route, Any]]:
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(item, (*route, key))
    else:
        yield route, value


def route_name(route: Route) -> str:
    """`caught.3` for the third item of `caught`: people count from 1."""
    return ".".join(str(step + 1) if isinstance(step, int) else step for step in route)


def follow(document: Any, route: Route) -> Any:
    for step in route:
        document = document[step]
    return document


def parse_json(text: str) -> Any:
    def finite(word: str) -> float:
        if not math.isfinite(float(word)):
            raise DataError(
                _("{value} is not a number that JSON allows. Correct or remove it.", value=word[:20])
            )
        return float(word)

    def once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            keys = sorted(key for key, _value in pairs)
            twice = next(a for a, b in zip(keys, keys[1:], strict=False) if a == b)  # noqa: RUF007
            raise DataError(_("The key {name} is given twice. Keep one.", name=twice))
        return found

    too_deep = DataError(
        _("The JSON is nested more than {limit} levels deep, which no dataset is.", limit=MAX_DEPTH)
    )
    try:
        document = json.loads(text, parse_constant=finite, parse_float=finite, object_pairs_hook=once)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        place = getattr(error, "lineno", None), getattr(error, "colno", None)
        message = _(
            "This is not valid JSON ({reason}). Is the file cut off?", reason=getattr(error, "msg", error)
        )
        raise DataError(Problem(message, *place)) from error
    level = [document]
    for _depth in range(MAX_DEPTH + 1):
        groups = [
            each.values() if isinstance(each, dict) else each
            for each in level
            if isinstance(each, dict | list)
        ]
        level = [item for group in groups for item in group]
    if level:
        raise too_deep
    return document


def dump_json(value: Any, *, ascii: bool = False, indent: str = "") -> str:
    """JSON that people can read and diff: the outer levels open, and one record or row to a line."""
    items = list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else []
    nested = any(isinstance(item, dict | list) for item in items)
    record = isinstance(value, dict) and "parameter" in value
    if record or not items or not (nested or not indent):
        return _escape(json.dumps(value, ensure_ascii=ascii, allow_nan=False))
    inner = indent + "  "
    parts = [dump_json(item, ascii=ascii, indent=inner) for item in items]
    if isinstance(value, dict):
        parts = [f"{dump_json(key, ascii=ascii)}: {part}" for key, part in zip(value, parts, strict=True)]
    opening, closing = "{}" if isinstance(value, dict) else "[]"
    return f"{opening}\n{inner}" + f",\n{inner}".join(parts) + f"\n{indent}{closing}"


_UNSAFE = {
    code: f"\\u{code:04x}"
    for span in ((0x7F, 0xA0), (0x2028, 0x202F), (0xD800, 0xE000))
    for code in range(*span)
}


def _escape(text: str) -> str:
    return text if text.isascii() and "\x7f" not in text else text.translate(_UNSAFE)
