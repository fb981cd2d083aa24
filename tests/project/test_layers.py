"""The diagram in docs/architecture.md is true of every import, wherever in a file it stands."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import demeco

ROOT = Path(__file__).parents[2]
HOST = ROOT / "framework/demeco"
DIAGRAM = re.search(r"(?s)```layers\n(.*?)```", (ROOT / "docs/architecture.md").read_text(encoding="utf-8"))[
    1
]
DEPTH = {
    part: at for at, line in enumerate(DIAGRAM.splitlines()) for part in line.split("  ")[0].split(" | ")
}
FILES = {
    ".".join(path.relative_to(HOST).with_suffix("").parts): path
    for path in HOST.rglob("*.py")
    if path.parent != HOST or not path.name.startswith("__")
}


def part_of(module):
    return max((part for part in DEPTH if f"{module}.".startswith(f"{part}.")), key=len, default=None)


def imported(path):
    """The host's modules that a file names: in imports, in strings, or through a name of `demeco`."""
    for node in ast.walk(ast.parse(path.read_bytes())):
        match node:
            case ast.ImportFrom(module="demeco"):
                yield from (demeco_home(each.name) for each in node.names)
            case ast.Attribute(value=ast.Name(id="demeco")):
                yield demeco_home(node.attr)
            case ast.ImportFrom() if node.module.startswith("demeco."):
                yield from (f"{node.module}.{each.name}" for each in node.names)
            case ast.Import():
                yield from (each.name for each in node.names if each.name.startswith("demeco."))
            case ast.Constant(value=str()) if re.fullmatch(r"demeco\.[\w.]+(:\w+)?", node.value):
                yield node.value.partition(":")[0]


def demeco_home(name):
    return getattr(demeco, name).__module__ if name in demeco.__all__ else f"demeco.{name}"


def test_the_diagram_names_every_part_of_the_host_and_no_other():
    assert {part_of(module) for module in FILES} == DEPTH.keys()


def test_each_part_imports_only_those_below_it():
    pairs = {
        (module, part_of(module), part_of(other.removeprefix("demeco.")))
        for module, path in FILES.items()
        for other in imported(path)
    }
    assert len(pairs) > len(FILES)
    assert [(module, to) for module, own, to in pairs if to and to != own and DEPTH[to] <= DEPTH[own]] == []


def test_help_loads_nothing_heavy():
    script = (
        "import sys; from demeco.cli.app import Root; Root().main(['--help'], standalone_mode=False); "
        "heavy = {'numpy', 'jinja2', 'jsonschema', 'babel', 'demeco._kernel.blocks'}; "
        "print(sorted(heavy & sys.modules.keys()))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[-1] == "[]"


def test_a_closed_form_is_reported_without_the_likelihood_toolkit(tmp_path):
    (tmp_path / "voles.csv").write_text("ch,freq\n1101,9\n0111,7\n1010,8\n0110,5\n1111,3\n")
    script = (
        "import sys; from demeco.cli.app import Root; "
        "Root().main(['jollyseber', 'voles.csv', '--lang', 'en'], standalone_mode=False); "
        "print(sorted({'demeco.toolkit.likelihood', 'scipy', 'matplotlib'} & sys.modules.keys()))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True, cwd=tmp_path)
    assert b"The population size was" in done.stdout
    assert done.stdout.splitlines()[-1] == b"[]"
