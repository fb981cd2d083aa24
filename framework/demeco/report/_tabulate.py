"""The usual table of estimates."""

from collections.abc import Mapping, Sequence

from demeco._kernel.blocks import Cell, Column, Table
from demeco._kernel.estimates import Estimate
from demeco._kernel.messages import _
from demeco.report._digits import digits


def tabulate(
    estimates: Sequence[Estimate],
    *,
    level: float,
    caption: str = "",
    titles: Mapping[str, str] | None = None,
    format: str | None = None,
    notes: Sequence[str] = (),
) -> Table:
    """A table of estimates with their errors, limits and notes. `titles` words parameters and index keys."""
    titles = titles or {}
    keys = list({key: None for row in estimates for key in row.index})
    named = len({row.parameter for row in estimates}) > 1 or not keys
    shown = {
        "se": _("SE"),
        "lower": _("Lower {level} %", level=round(100 * level, 2)),
        "upper": _("Upper {level} %", level=round(100 * level, 2)),
    }
    shown = {
        name: title for name, title in shown.items() if any(getattr(e, name) is not None for e in estimates)
    }
    specs = {
        name: format or digits(row for row in estimates if row.parameter == name)
        for name in {row.parameter for row in estimates}
    }
    rows = []
    for row in estimates:
        spec = specs[row.parameter]
        rows.append(
            [
                *([titles.get(row.parameter, row.parameter)] if named else []),
                *(row.index.get(key) for key in keys),
                Cell.of(row, spec),
                *(Cell(getattr(row, name), format=spec) for name in shown),
            ]
        )
    stub = [*([_("Parameter")] if named else []), *(Column(titles.get(key, key), "") for key in keys)]
    return Table([*stub, _("Estimate"), *shown.values()], rows, caption=caption, notes=notes, stub=len(stub))
