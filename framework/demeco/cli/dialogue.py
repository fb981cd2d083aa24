"""`new`: guided entry, or a sheet to fill in."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path

import attrs
import click

from demeco._kernel.dataset import Ask, Dataset, Origin
from demeco._kernel.declarations import Method, resolve
from demeco._kernel.errors import DataError, OptionError, OutputError, guarded, reason
from demeco._kernel.messages import _
from demeco._kernel.options import Option
from demeco._pipeline.data_files import check_writable, template_rows
from demeco._pipeline.dataset_json import check_sense, from_document, read_schema
from demeco._pipeline.files import refuse_to_replace, write_atomically
from demeco._pipeline.sheets import SHEET_EXTENSIONS, encode_rows
from demeco._registry.values import convert
from demeco.cli.data_files import store
from demeco.cli.flags import FORCE, Command, files, flag
from demeco.cli.questions import ask_for
from demeco.cli.slips import Choice
from demeco.cli.terminal import Terminal

_DRAFT = "demeco.draft/1"


def new(terminal: Terminal) -> click.Command:
    def callback(method: str, file: str, template: bool, force: bool) -> None:
        chosen, path = terminal.registry.method(method), Path(file)
        if not template:
            enter(terminal, chosen, path, overwrite=force)
        elif path.suffix.lower() not in SHEET_EXTENSIONS:
            raise OptionError(_("A sheet to fill in is one of: {known}.", known=SHEET_EXTENSIONS))
        else:
            rows = template_rows(chosen, terminal.registry)
            write_atomically(
                path, encode_rows(rows, path.suffix.lower(), terminal.data_lang), overwrite=force
            )
            terminal.tell(_("Wrote {path}", path=path))

    names = Choice([method.name for method in terminal.registry.methods()])
    template = Option(
        "template", _("Write a sheet to fill in (.csv, .tsv or .xlsx), and ask nothing."), kind=bool
    )
    params = [click.Argument(["method"], type=names, metavar="METHOD"), files(many=False, name="file")]
    return Command(terminal, callback, [*params, flag(terminal, template), flag(terminal, FORCE)])


class _Back(BaseException):
    """Not an Exception, so that it passes through a plugin's code."""


class _Ended(BaseException):
    """The input ended."""


class Dialogue:
    """Asks questions and keeps the answers. Stepping back drops the last one, and replays the others."""

    def __init__(self, terminal: Terminal, answers: list[str] | None = None) -> None:
        self.terminal, self.answers, self._at = terminal, answers or [], 0

    def run(self, conversation: Callable[[Ask], Dataset]) -> Dataset:
        while True:
            self._at = 0
            try:
                return conversation(self.ask)
            except _Back:
                del self.answers[-1:]
            except _Ended:
                raise EOFError from None
            except DataError as error:
                if not self.answers:
                    raise
                self.terminal.complain(error)
                self.terminal.print(_("Give the last answer again, or step further back with <."))
                self.answers.pop()

    def ask(self, question: Option, *, optional: bool = False) -> object:
        while True:
            replayed = self._at < len(self.answers)
            text = self.answers[self._at] if replayed else self._prompt(question)
            try:
                value = self._value(question, text, optional)
            except ValueError as error:
                del self.answers[self._at :]
                self.terminal.print(reason(error))
                continue
            if not replayed:
                self.answers.append(text)
            self._at += 1
            return value

    def _prompt(self, question: Option) -> str:
        label = question.help
        if question.choices:
            label = _("{question} ({choices})", question=label, choices=list(question.choices))
        if question.default is not None:
            label = _("{question} [{default}]", question=label, default=question.default)
        try:
            text = self.terminal.ask(label)
        except EOFError:
            raise _Ended from None
        if text == "<":
            raise _Back
        return text

    @staticmethod
    def _value(question: Option, text: str, optional: bool) -> object:
        if not text and question.default is None:
            if optional:
                return None
            raise ValueError(_("An answer is needed. Type < to step back."))
        value = convert(question, text or question.default)
        return question.parse(value) if question.parse else value


def enter(terminal: Terminal, method: Method, path: Path, *, overwrite: bool) -> None:
    check_writable(method.name, path.suffix, terminal.registry)
    if path.exists() and not overwrite:
        raise refuse_to_replace(path)
    if not path.parent.is_dir():
        raise OutputError(_("The folder {path} does not exist. Create it first.", path=path.parent))
    draft = path.with_name(path.name + ".draft")
    dialogue = Dialogue(terminal, _resume(terminal, draft, method))
    terminal.print(method.title)
    terminal.print(_("Type < to step back. Ctrl-C stops, and keeps your answers for next time."))
    try:
        store(terminal, dialogue.run(partial(_converse, method)), path, overwrite=overwrite)
    except BaseException as interruption:
        if dialogue.answers:
            content = json.dumps({"schema": _DRAFT, "method": method.name, "answers": dialogue.answers})
            write_atomically(draft, content.encode(), overwrite=True)
            terminal.tell(_("Your answers are kept in {path}. Run the same command to go on.", path=draft))
        if isinstance(interruption, EOFError):
            raise DataError(_("The input ended before the data were complete.")) from None
        raise
    draft.unlink(missing_ok=True)


def _resume(terminal: Terminal, draft: Path, method: Method) -> list[str]:
    if not draft.exists():
        return []
    try:
        stored = json.loads(draft.read_bytes())
        answers = [str(answer) for answer in stored["answers"]]
        ours = (stored["schema"], stored["method"]) == (_DRAFT, method.name)
    except (OSError, ValueError, KeyError, TypeError):
        ours = False
    if not ours:
        raise OutputError(_("{path} is in the way, and is not a draft for this method. Move it.", path=draft))
    terminal.print(
        _("Going on from the {n} answers in {path}. Delete it to start afresh.", n=len(answers), path=draft)
    )
    return answers


def _converse(method: Method, ask: Ask) -> Dataset:
    with guarded(method.name):
        dataset: Dataset | None = resolve(method.dataset).enter(ask)
        if dataset is None:
            document = ask_for(read_schema(method.schema), ask)
            dataset = from_document({**document, "schema": f"demeco.{method.name}/{method.version}"}, method)
        check_sense(dataset)
        return attrs.evolve(dataset, origin=Origin(method=method.name))
