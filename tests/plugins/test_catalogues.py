"""A message is translated only if it names the package that holds its translation."""

from importlib import import_module
from pathlib import Path

import pytest

from demeco import Catalogue

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    "package",
    [ROOT / "framework/demeco", *sorted(ROOT.glob("plugins/*/demeco_*"))],
    ids=lambda path: path.name,
)
def test_every_module_words_its_messages_from_its_own_packages_catalogue(package):
    sources = [
        path
        for path in package.rglob("*.py")
        if "\n_ = Catalogue(" in path.read_text(encoding="utf-8") and "templates" not in path.parts
    ]
    names = [
        ".".join(path.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__")
        for path in sources
    ]
    catalogues = [import_module(name)._ for name in names]
    assert {(type(each), each("").domain) for each in catalogues} == {(Catalogue, package.name)}
