import runpy
from types import SimpleNamespace

import pytest

import demeco


@pytest.fixture(scope="session")
def plugin():
    """A plugin whose hooks return these lists."""

    def make(**hooks):
        return SimpleNamespace(
            **{
                f"demeco_{name}": demeco.hookimpl(lambda *, given=given: given)
                for name, given in hooks.items()
            }
        )

    return make


@pytest.fixture(scope="session")
def closed(root):
    """The declarations of the tutorial's plugin, by hook."""
    names = runpy.run_path(str(root / "examples/closed/demeco_closed/__init__.py"))
    return {hook: names[f"demeco_{hook}"]() for hook in ("datasets", "adapters", "estimators")}
