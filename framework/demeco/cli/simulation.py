"""`simulate` and `plan`, with a subcommand for each method that can be simulated."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import attrs
import click

import demeco
from demeco._kernel.declarations import Simulator
from demeco._kernel.messages import _
from demeco._kernel.options import Option
from demeco._pipeline.data_files import check_writable
from demeco._pipeline.plan_report import plan_report
from demeco._pipeline.plans import PLANNING, effort_option
from demeco._registry.claims import simulation_scope
from demeco._registry.host_options import COMMON
from demeco._registry.scopes import common_options, spell
from demeco._registry.values import settle
from demeco.cli.analysis import model_option
from demeco.cli.data_files import store
from demeco.cli.flags import ALLOW_LOSS, FORCE, Command, Group, flag, flags, split_pair
from demeco.cli.outputs import Outputs, output_flags
from demeco.cli.terminal import Terminal
from demeco.report import tabulate

_SEED = next(option for option in COMMON if option.name == "seed")


def simulate(terminal: Terminal) -> click.Command:
    return _group(terminal, _simulate_command)


def plan(terminal: Terminal) -> click.Command:
    return _group(terminal, _plan_command)


def _group(terminal: Terminal, build: Callable[[Terminal, Simulator], click.Command]) -> click.Command:
    group = Group(terminal, subcommand_metavar="METHOD [OPTIONS]")
    for method in terminal.registry.methods():
        if simulator := terminal.registry.simulator(method.name):
            command = build(terminal, simulator)
            command.name, command.help = method.name, terminal.say(method.title)
            group.add_command(command)
    return group


def _simulate_command(terminal: Terminal, simulator: Simulator) -> click.Command:
    @terminal.progress()
    def callback(
        output: str | None, seed: str | None, force: bool, allow_loss: bool, **parameters: Any
    ) -> None:
        if output:
            check_writable(simulator.method, Path(output).suffix, terminal.registry)
        number = settle([_SEED], {"seed": seed}, "")[0]["seed"]
        simulation = demeco.simulate(simulator.method, seed=number, registry=terminal.registry, **parameters)
        if not output:
            terminal.write(
                demeco.render(simulation.dataset, "json", style=terminal.style(), registry=terminal.registry)
            )
            return
        store(terminal, simulation.dataset, Path(output), overwrite=force, allow_loss=allow_loss)
        truth = tabulate([attrs.evolve(row, lower=None, upper=None) for row in simulation.truth], level=0.95)
        terminal.draw([attrs.evolve(truth, columns=[*truth.columns[:-1], _("True value")])])

    output = Option("output", _("The data file to write. Default: JSON on standard output."), metavar="PATH")
    params = [flag(terminal, output, "-o"), *flags(terminal, [_SEED, FORCE, ALLOW_LOSS])]
    return Command(
        terminal, callback, params, {_("Design and true values"): flags(terminal, simulator.options)}
    )


def _plan_command(terminal: Terminal, simulator: Simulator) -> click.Command:
    varied = effort_option(simulator)
    defaults = {"effort": simulator.efforts, "target": simulator.target}
    planning = [
        attrs.evolve(option, default=defaults.get(option.name, option.default)) for option in PLANNING
    ]
    planning[0] = attrs.evolve(
        planning[0],
        help=_(
            "{help} It sets {flag}: {meaning}", help=planning[0].help, flag=varied.flag, meaning=varied.help
        ),
    )
    fit = Option("fit", _("An option of the model, such as phi=time."), repeat=True, metavar="NAME=VALUE")
    scope = simulation_scope(simulator.method)
    groups = {
        _("Study plan"): flags(terminal, spell(terminal.registry, planning, scope)),
        _("Design and true values"): flags(
            terminal, [each for each in simulator.options if each is not varied]
        ),
        _("Model"): flags(
            terminal,
            [model_option(terminal, simulator.method), fit, *common_options(terminal.registry, scope)],
        ),
        _("Output"): output_flags(terminal, scope=scope),
    }
    return Command(terminal, partial(_plan, terminal, simulator.method), [], groups)


def _plan(terminal: Terminal, method: str, model: str | None, fit: tuple[str, ...], **options: Any) -> None:
    outputs = Outputs(terminal, options, method=method, scope=simulation_scope(method))
    fitting: dict[str, list[str]] = {}
    for pair in fit:
        name, value = split_pair("--fit", pair)
        fitting.setdefault(name.strip("- ").replace("-", "_"), []).append(value)
    with terminal.progress() as progress:
        result = demeco.plan(
            method, model, fit=fitting, progress=progress, registry=terminal.registry, **options
        )
        outputs.emit(lambda lang: [plan_report(result, terminal.registry, lang)])
