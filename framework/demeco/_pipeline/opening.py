"""The answer that opens a report and the methods that close it, with defaults for any plugin."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

from attrs import evolve

from demeco._kernel.estimates import Estimate
from demeco._kernel.messages import _
from demeco._kernel.result import Result
from demeco._pipeline.command_line import flags, join
from demeco.report import Block, Bullets, Figure, Paragraph, Reference, Section, Summary, quote
from demeco.report._summary import cited

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_QUOTED = 4  # parameters, in the default answer and figure
_DRAWN = 60  # estimates of each
_SURFACE = 300


def joined(texts: Sequence[str]) -> str:
    """Sentences as one message."""
    half = len(texts) // 2
    return (
        _("{first} {second}", first=joined(texts[:half]), second=joined(texts[half:])) if half else texts[0]
    )


def completed(parts: Sequence[Summary], result: Result, model: str) -> Summary:
    """The main reporter's summary with its gaps filled, then what the others add."""
    main, *added = parts
    main = evolve(
        main,
        answer=main.answer or _default_answer(result, main.titles),
        methods=main.methods or _default_methods(result, model),
    )
    every = [main, *added]
    version = _("Computations were made with demeco {version}.", version=result.version)
    works = [work for each in every for work in (*each.references, *cited([*each.answer, *each.methods]))]
    return Summary(
        answer=[text for each in every for text in each.answer],
        methods=[*(text for each in every for text in each.methods), version],
        references=[*in_order(works), _software(result.version)],
        titles={name: title for each in reversed(every) for name, title in each.titles.items()},
        minor=[*main.minor, "model_chosen"],
    )


def in_order(works: Iterable[Reference]) -> list[Reference]:
    """Each once, by first author and then by year."""
    return sorted(set(works), key=lambda work: (work._key, work.title))


def _software(version: str) -> Reference:
    title = "demeco: estimate the parameters of animal populations"
    return Reference([], None, title, kind="misc", note=f"Version {version}")


def _main_rows(result: Result) -> dict[str, list[Estimate]]:
    """Those of the first parameters. A whole surface is no answer, unless there is nothing else."""
    sizes = Counter(result.estimates.field("parameter"))
    names = ([name for name, size in sizes.items() if size <= _SURFACE] or list(sizes))[:_QUOTED]
    return {name: [row for row in result.select(name) if row.estimate is not None] for name in names}


def _default_answer(result: Result, titles: Mapping[str, str]) -> list[str]:
    def place(row: Estimate) -> str:
        keys = [_("{name} {value}", name=titles.get(key, key), value=at) for key, at in row.index.items()]
        return _("for {place}", place=keys)

    return [
        _("The estimate of {name} is {value}.", name=titles.get(name, name), value=quote(rows, place=place))
        if rows
        else _("{name} could not be estimated.", name=titles.get(name, name))
        for name, rows in _main_rows(result).items()
    ]


def _default_methods(result: Result, model: str) -> list[str]:
    sentences = [_("The data were analysed with the model “{model}”.", model=model)]
    if options := list(flags(result.options)):
        sentences.append(_("The options were {options}.", options=join(options)))
    if result.estimates.has("lower"):
        sentences.append(_("Intervals are at the {level}% level.", level=round(100 * result.level, 2)))
    return sentences


def answer_section(result: Result, summary: Summary, figure: Figure | None, grave: int) -> Section:
    """`grave` counts the warnings that bear on the conclusion."""
    basis = []
    if totals := list(result.dataset.describe_totals()):
        basis.append(_("The data: {totals}.", totals=totals))
    if result.estimates.has("lower"):
        basis.append(_("Ranges in brackets are {level}% intervals.", level=round(100 * result.level, 2)))
    elif not result.estimates.has("se"):
        basis.append(_("No interval was computed, so the precision of these values is unknown."))
    basis.append(
        _.plural(
            "Read the warning below before you rely on these results.",
            "Read the {n} warnings below before you rely on these results.",
            n=grave,
        )
        if grave
        else _("No warning bears on these results, which hold as far as the model's assumptions do.")
    )
    figure = figure or _default_figure(result, summary.titles)
    texts = [Paragraph(joined(each)) for each in (summary.answer, basis) if each]
    return Section(_("Summary"), [*texts, *([figure] if figure else [])])


def methods_blocks(summary: Summary) -> Iterator[Block]:
    yield Section(_("Analysis methods"), [Paragraph(joined(summary.methods))])
    yield references_section(summary.references)


def references_section(works: Iterable[Reference]) -> Section:
    return Section(_("References"), [Bullets(map(str, works))], background=True)


def _default_figure(result: Result, titles: Mapping[str, str]) -> Figure | None:
    panels = {name: rows[:_DRAWN] for name, rows in _main_rows(result).items() if rows}
    if not panels:
        return None
    caption = _("The main estimates, with their intervals where they have any.")
    return Figure(caption, partial(_draw, panels, titles), height=2.3 * -(-len(panels) // 2))


def _draw(
    panels: Mapping[str, Sequence[Estimate]],
    titles: Mapping[str, str],
    figure: "Canvas",
    say: Callable[[str], str],
) -> None:
    for at, (name, rows) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(-(-len(panels) // 2), min(len(panels), 2), at)
        for x, row in enumerate(rows):
            if row.lower is not None and row.upper is not None:
                axes.plot([x, x], [row.lower, row.upper], "_-", color="C0", linewidth=1)
        axes.plot([row.estimate or 0 for row in rows], "o", color="C0")
        labels = [say(_("{items}", items=list(row.index.values())))[:20] for row in rows]
        every, slanted = 1 + len(rows) // 12, sum(map(len, labels)) > 30
        axes.set_xticks(range(0, len(rows), every), labels[::every], rotation=90 * slanted)
        keys = ", ".join(say(titles.get(key, key)) for key in rows[0].index)
        axes.set(title=say(titles.get(name, name)), xlabel=keys, xlim=(-0.7, len(rows) - 0.3))
