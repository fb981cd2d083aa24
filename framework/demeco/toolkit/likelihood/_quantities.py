"""What a model reports: functions of its coefficients, each with an index."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from attrs import field, frozen

from demeco.toolkit.likelihood._grid import Array
from demeco.toolkit.likelihood._links import Probability


@frozen
class Quantities:
    """Values of one parameter, with an index each. `link` is `logit`, `log` or `identity`.

    On the log link, the interval is of the excess over `floor`. `variance` is added to that of the fit.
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
    profile: bool = field(default=True, kw_only=True)
    """Whether its limits may come from the profile likelihood. With a `variance` they never do."""
    vague: float = field(default=0.5, kw_only=True)
    """The standard error on the link beyond which symmetric limits mislead, and a profile is the default."""
    source: tuple[Probability, Array] | None = field(default=None, kw_only=True)
    """The probability whose cells these are, which makes their profiles quick."""
    realised: Callable[[], Array] | None = field(default=None, kw_only=True)
    """For expected numbers: the variance of each estimate less the real number. `auto` limits rest on it."""

    @classmethod
    def of(cls, part: Probability, values: Array, rows: tuple[Array, list[dict[str, Any]]]) -> "Quantities":
        """The `values` of a probability, at `rows` of its grid."""
        return cls(part.grid.name, rows[1], values.take(rows[0]), source=(part, rows[0]))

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


def joined(groups: Sequence[Quantities], name: str) -> Array:
    """One of their fields, with a value for each row."""
    return np.concatenate([np.broadcast_to(getattr(each, name), len(each.values)) for each in groups])
