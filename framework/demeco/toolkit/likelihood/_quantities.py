"""What a model reports: functions of its coefficients, each with an index."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from attrs import field, frozen

from demeco.toolkit.likelihood._links import Probability
from demeco.toolkit.likelihood._scale import Array, Scale

VAGUE = 0.5
"""A standard error on the link beyond which a likelihood is too bent for symmetric limits."""


@frozen
class Quantities:
    """Values of one parameter, with an index each. `link` is `logit`, `log`, `count` or `identity`.

    On the log link, the interval is of the excess over `floor`. `count` is that link for a number of animals,
    with MARK's limits. `variance` is added to that of the fit.
    """

    parameter: str
    indexes: Sequence[dict[str, Any]]
    values: Array
    link: str = "logit"
    floor: Array | float = 0.0
    variance: Array | float = 0.0
    stands_for: str | None = None
    """For a product: it is listed only where it can be estimated and this parameter cannot."""
    least: Array | float = field(default=-np.inf, kw_only=True)
    """The true value is known to be no less, though the estimate may be. Limits stop there."""
    ceiling: float = field(default=1.0, kw_only=True)
    """The upper end of the logit link."""
    profile: bool = field(default=True, kw_only=True)
    """Whether its limits may come from the profile likelihood."""
    source: tuple[Probability, Array] | None = field(default=None, kw_only=True)
    """The probability whose cells these are, which makes their profiles quick."""
    vague: float = field(kw_only=True)
    """The standard error on the link beyond which symmetric limits mislead, and a profile is the default."""
    realised: Callable[[], Array] | None = field(default=None, kw_only=True)
    """For expected numbers: the variance of each estimate less the real number. `auto` limits rest on it."""
    _matrix: Array | None = field(default=None, kw_only=True, repr=False)
    """From the coefficients to the values on their link, where that is linear."""

    @vague.default
    def _unless_derived(self) -> float:
        return VAGUE if self.source else np.inf

    @classmethod
    def of(
        cls,
        part: Probability,
        values: Array,
        rows: tuple[Array, list[dict[str, Any]]],
        *,
        vague: float = VAGUE,
    ) -> "Quantities":
        """The `values` of a probability, at `rows` of its grid."""
        scale = part._scale
        cells, indexes = rows
        return cls(
            *(part.grid.name, indexes, at_cells(values, cells, part.fixed.ndim), scale.link, scale.floor),
            ceiling=scale.ceiling,
            source=(part, cells),
            vague=vague,
        )

    @classmethod
    def of_slopes(cls, parts: Sequence[Probability], coefficients: Sequence[Array]) -> "Quantities":
        """The coefficients of every numeric covariate, as the parameter `slope`."""
        slopes = {
            (part.grid.name, term): slope
            for part, beta in zip(parts, coefficients, strict=False)
            for term, slope in part.slopes(beta).items()
        }
        return cls(
            "slope",
            [{"of": name, "term": term} for name, term in slopes],
            np.array(list(slopes.values())),
            "identity",
        )

    @property
    def _effects(self) -> Array | None:
        """For coefficients and slopes: the matrix that gives them from those of the search."""
        return self._matrix if self.link == "identity" else None

    @property
    def _scale(self) -> Scale:
        return Scale(self.link, self.floor, self.least, self.ceiling)

    def _scales(self) -> list[Scale]:
        """One for each row."""
        floors, leasts = (
            np.broadcast_to(each, len(self.indexes)).tolist() for each in (self.floor, self.least)
        )
        return [Scale(self.link, *each, self.ceiling) for each in zip(floors, leasts, strict=True)]


def at_cells(values: Array, cells: Array, axes: int) -> Array:
    """From a grid of so many axes, or from each of a stack of grids."""
    return values.reshape(*values.shape[: values.ndim - axes], -1).take(cells, axis=-1)


def joined(groups: Sequence[Quantities], name: str) -> Array:
    """One of their fields, with a value for each row."""
    return np.concatenate([np.broadcast_to(getattr(each, name), len(each.indexes)) for each in groups])
