"""From what a user typed or passed to the checked values of the options."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from demeco._kernel.errors import OptionError, reason
from demeco._kernel.messages import _
from demeco._kernel.options import Option

_SWITCH = dict.fromkeys(("true", "yes", "y", "oui", "o", "1"), True)
_SWITCH |= dict.fromkeys(("false", "no", "n", "non", "0"), False)


class Typed(tuple[str, ...]):
    """Every value typed after one flag. An option that does not repeat takes the last."""


def settle(
    options: Iterable[Option], given: Mapping[str, Any], owner: str
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Check what was given. Return every option's value, and the JSON form of those that were given."""
    declared = {option.name: option for option in options}
    given = {name: value for name, value in given.items() if is_given(value)}
    for name in sorted(given.keys() - declared.keys()):
        raise OptionError(
            _(
                "{owner} takes no option {flag}. Its options are: {known}.",
                owner=owner,
                flag=Option(name, "").flag,
                known=[option.flag for option in declared.values()] or _("none"),
            )
        )
    values, record = {}, {}
    for name, option in declared.items():
        plain, parsed = _read(option, given.get(name, option.default))
        absent = False if option.kind is bool else None
        values[name] = tuple(parsed) if option.repeat else parsed[0] if parsed else absent
        if name in given and plain != [option.default if option.default is not None else absent]:
            record[name] = plain if option.repeat else plain[0]
    return values, record


def _read(option: Option, raw: Any) -> tuple[list[Any], list[Any]]:
    """Each of its values, as JSON holds it and as the plugin wants it."""
    if isinstance(raw, Typed) and not option.repeat:
        raw = raw[-1]
    plain, parsed = [], []
    for item in [] if raw is None else raw if option.repeat and _is_list(raw) else [raw]:
        try:
            plain.append(convert(option, item))
            parsed.append(option.parse(plain[-1]) if option.parse else plain[-1])
        except ValueError as error:
            raise OptionError(
                _("{flag} {value}: {reason}", flag=option.flag, value=item, reason=reason(error))
            ) from error
    return plain, parsed


def is_given(value: object) -> bool:
    return not (value is None or value is False or (isinstance(value, tuple | list) and not value))


def convert(option: Option, value: Any) -> Any:
    """Turn typed text or a Python value into the option's kind, or raise `ValueError` with the remedy."""
    if option.kind is bool:
        if str(value).strip().lower() not in _SWITCH:
            raise ValueError(_("Answer yes or no."))
        return _SWITCH[str(value).strip().lower()]
    if option.kind is not str:
        return _number(option, value)
    text = ",".join(map(str, value)) if _is_list(value) else str(value).strip()
    known = {choice.lower(): choice for choice in option.choices}
    if known and text.lower() not in known:
        raise ValueError(_("Choose one of: {choices}.", choices=list(option.choices)))
    return known.get(text.lower(), text)


def _number(option: Option, value: object) -> float:
    try:
        number = float(str(value).replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(_("Give a number."))
    if option.kind is int and not number.is_integer():
        raise ValueError(_("Give a whole number."))
    if option.minimum is not None and number < option.minimum:
        raise ValueError(_("Give at least {limit}.", limit=option.minimum))
    if option.maximum is not None and number > option.maximum:
        raise ValueError(_("Give at most {limit}.", limit=option.maximum))
    return int(number) if option.kind is int else number


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)
