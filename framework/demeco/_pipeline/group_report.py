"""The groups of `--by`, side by side."""

from collections.abc import Iterator, Mapping, Sequence

from attrs import evolve

from demeco._kernel.estimates import Estimate
from demeco._kernel.messages import _
from demeco._kernel.result import Result
from demeco._pipeline.estimate_figures import estimates_figure, index_label, index_of, indexes_of
from demeco._pipeline.opening import joined
from demeco._pipeline.result_json import file_name
from demeco._pipeline.warning_report import WarningReport
from demeco.report import Block, Bullets, Cell, Figure, Paragraph, Section, Summary, Table, Warnings
from demeco.report._digits import digits, places_of, rounded

_MOST_COLUMNS = 30
_FEW = 4  # results


def group_name(group: Mapping[str, str]) -> str:
    return ", ".join(f"{column} = {value or 'NA'}" for column, value in group.items())


def _names(results: Sequence[Result]) -> list[str]:
    """By what tells them apart: the file, the group, or else the model."""
    origins = [each.dataset.origin for each in results]
    parts = [
        [file_name(each.path) or "" for each in origins],
        [", ".join(value or "NA" for value in each.group.values()) for each in origins],
    ]
    if len(set(zip(*parts, strict=True))) < len(results):
        parts.append([each.model for each in results])
    telling = [part for part in parts if len(set(part)) > 1] or [parts[any(parts[1])]]
    return [": ".join(filter(None, each)) for each in zip(*telling, strict=True)]


def answers_section(
    results: Sequence[Result], summaries: Sequence[Summary], figure: Figure | None
) -> Section:
    """The answer of each result; of many, only its first sentence. Each says if it has grave warnings."""
    answers, names = [], _names(results)
    for name, result, summary in zip(names, results, summaries, strict=True):
        sentences = list(summary.answer[: 1 if len(results) > _FEW else None])
        if grave := len(WarningReport(result.warnings, summary.minor).grave):
            sentences.append(_.plural("Read its warning first.", "Read its {n} warnings first.", n=grave))
        if sentences:
            answers.append(_("{name}: {title}", name=name, title=joined(sentences)))
    figure = figure or estimates_figure(results, _shared(summaries), names)
    blocks: list[Block] = [Bullets(answers)]
    if figure:
        # A long list would push the figure off the first page.
        blocks.insert(0 if len(answers) > _FEW else 1, figure)
    return Section(_("Summary"), blocks)


def _shared(summaries: Sequence[Summary]) -> Summary:
    """The words of the first, less any labels that the others give differently."""
    first = summaries[0]
    return first if all(each.labels == first.labels for each in summaries) else evolve(first, labels={})


def group_blocks(
    results: Sequence[Result], summaries: Sequence[Summary], failures: Sequence[str]
) -> Iterator[Block]:
    """`failures` are the messages of the groups that gave no result."""
    title, names = ", ".join(results[0].dataset.origin.group), _names(results)
    if failures:
        yield Section(_("Groups with no result"), [Warnings(failures)])
    rows = [
        (
            name,
            _("{items}", items=list(each.dataset.describe_totals())),
            len(WarningReport(each.warnings, summary.minor).grave),
        )
        for name, each, summary in zip(names, results, summaries, strict=True)
    ]
    yield Section(_("Groups"), [Table([title, _("Data"), _("Warnings")], rows)])
    parameters = dict.fromkeys(name for each in results for name in each.estimates.field("parameter"))
    words = _shared(summaries)
    tables = [table for parameter in parameters if (table := _table(parameter, title, names, results, words))]
    if tables:
        note = _(
            "Standard errors are in brackets. Each group's own report follows, with its intervals and "
            "warnings."
        )
        yield Section(_("Estimates"), [Paragraph(note), *tables])


def _table(
    parameter: str, title: str, names: Sequence[str], results: Sequence[Result], summary: Summary
) -> Table | None:
    found = [{index_of(row): row for row in each.select(parameter)} for each in results]
    known = [{index: row for index, row in each.items() if row.estimate is not None} for each in found]
    indexes, titles = indexes_of(known), summary.titles
    if not 0 < len(indexes) <= _MOST_COLUMNS:
        return None
    keys = list(dict.fromkeys(titles.get(key, key) for index in indexes for key, _value in index))
    parameter = titles.get(parameter, parameter)
    columns = [index_label(index, summary) if index else _("Estimate") for index in indexes]
    rows = [
        [name, *(_cell(each.get(index)) for index in indexes)]
        for name, each in zip(names, found, strict=True)
    ]
    return Table(
        [title, *columns],
        rows,
        caption=_("{parameter}, by {keys}", parameter=parameter, keys=keys) if keys else parameter,
    )


def _cell(row: Estimate | None) -> Cell:
    if row is None or row.estimate is None:
        return Cell(None, row.note if row else None)
    places = places_of(row)
    if row.se is None:
        return Cell(row.estimate, row.note, digits([row]))
    return Cell(
        _("{value} ({se})", value=rounded(row.estimate, places), se=rounded(row.se, places)), row.note
    )
