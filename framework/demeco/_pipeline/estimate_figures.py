"""The figures that the host draws of any method's estimates: of one result, and of several side by side."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from demeco._kernel.estimates import Estimate
from demeco._kernel.messages import _
from demeco._kernel.result import Result
from demeco.report import Figure, Summary, series_style

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

_PANELS = 4
_DRAWN = 60  # estimates along an axis
_SURFACE = 300
_SERIES = 8  # groups that colours and markers can tell apart

Index = tuple[tuple[str, Any], ...]
_Say = Callable[[str], str]
_Panels = Mapping[str, Sequence[Mapping[Index, Estimate]]]
"""By parameter, then by result: the rows that have an estimate."""


def main_parameters(results: Sequence[Result], summary: Summary) -> list[str]:
    """Those that the summary names, or else the first. A whole surface is the last resort."""
    if named := [name for name in summary.main if any(known_rows(each, name) for each in results)]:
        return named[:_PANELS]
    sizes = Counter(results[0].estimates.field("parameter"))
    return ([name for name, size in sizes.items() if size <= _SURFACE] or list(sizes))[:_PANELS]


def index_of(row: Estimate) -> Index:
    return tuple(
        (key, value if isinstance(value, Hashable) else str(value)) for key, value in row.index.items()
    )


def known_rows(result: Result, parameter: str) -> dict[Index, Estimate]:
    return {index_of(row): row for row in result.select(parameter) if row.estimate is not None}


def index_label(index: Index, summary: Summary) -> str:
    return _("{items}", items=[summary.labels.get(key, {}).get(value, value) for key, value in index])


def indexes_of(found: Sequence[Mapping[Index, Estimate]]) -> list[Index]:
    """Of all the results. Numbers are put in order, since the first result may lack some."""
    indexes = list(dict.fromkeys(index for each in found for index in each))
    numbers = all(isinstance(value, int | float) for index in indexes for _key, value in index)
    return sorted(indexes) if numbers and len(found) > 1 else indexes


def estimates_figure(results: Sequence[Result], summary: Summary, names: Sequence[str] = ()) -> Figure | None:
    """`names` are those of the results, if there are several."""
    panels = {
        name: [known_rows(each, name) for each in results] for name in main_parameters(results, summary)
    }
    panels = {name: found for name, found in panels.items() if any(found)}
    if not panels:
        return None
    caption = _("The main estimates, with their intervals where they have any.")
    if len(results) > _SERIES and any(len(indexes_of(each)) > 1 for each in panels.values()):
        caption = _(
            "The main estimates. Where each group has several, it is one grey line, without intervals."
        )
    height = 2.3 * -(-len(panels) // 2) + 0.4 * bool(names)
    return Figure(caption, partial(_draw, panels, summary, names), height=height)


def _draw(panels: _Panels, summary: Summary, names: Sequence[str], figure: "Canvas", say: _Say) -> None:
    handles: list[Any] = []
    for at, (name, found) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(-(-len(panels) // 2), min(len(panels), 2), at)
        indexes = indexes_of(found)[:_DRAWN]
        keys = ", ".join(say(summary.titles.get(key, key)) for key, _value in indexes[0])
        title, labels = (
            say(summary.titles.get(name, name)),
            [say(index_label(each, summary)) for each in indexes],
        )
        if names and len(indexes) == 1:
            title += f" ({keys} {labels[0]})" * bool(keys)
            _points(axes, [each.get(indexes[0]) for each in found], 0, {"color": "#333333", "marker": "o"})
            keys, labels = "", [say(each) for each in names]
        else:
            handles = list(_series(axes, [list(map(each.get, indexes)) for each in found])) or handles
        every, labels = 1 + len(labels) // 12, [each[:20] for each in labels]
        axes.set_xticks(
            range(0, len(labels), every), labels[::every], rotation=90 * (sum(map(len, labels)) > 30)
        )
        axes.set(title=title, xlabel=keys, xlim=(-0.7, len(labels) - 0.3))
    if names and handles:
        figure.legend(handles, [say(each)[:30] for each in names], loc="outside lower center", ncols=4)


def _series(axes: "Axes", series: Sequence[Sequence[Estimate | None]]) -> Iterator[Any]:
    """Yields what a legend shows of each, if they are few enough to have one."""
    for number, rows in enumerate(series):
        if len(series) > _SERIES:
            axes.plot(_values(rows), ".-", color="#555555", alpha=0.35, linewidth=0.8)
        else:
            shift = 0.6 * ((number + 0.5) / len(series) - 0.5)
            yield _points(axes, rows, shift, series_style(number))


def _values(rows: Sequence[Estimate | None]) -> list[Any]:
    return [row.estimate if row else float("nan") for row in rows]


def _points(axes: "Axes", rows: Sequence[Estimate | None], shift: float, style: Mapping[str, Any]) -> Any:
    for at, row in enumerate(rows):
        if row and row.lower is not None and row.upper is not None:
            axes.plot([at + shift] * 2, [row.lower, row.upper], "_-", color=style["color"], linewidth=1)
    return axes.plot([at + shift for at in range(len(rows))], _values(rows), **{**style, "linestyle": ""})[0]
