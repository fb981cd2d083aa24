"""What an estimator finds, and the result that the host makes of it."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from attrs import field, frozen

from demeco._core.dataset import Caution, Dataset
from demeco._core.messages import _, translate
from demeco._core.plain import to_plain

if TYPE_CHECKING:
    import pandas as pd

    from demeco._core.registry import Registry

NO_REASON = _("It cannot be estimated from these data.")


def _finite(value: Any) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def _index(index: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value.item() if hasattr(value, "item") else value for key, value in index.items()}


@frozen
class Estimate:
    """One tidy row. NaN and infinities become `None`; what cannot be estimated gives the reason in `note`."""

    parameter: str
    index: dict[str, Any] = field(converter=_index)
    estimate: float | None = field(converter=_finite)
    se: float | None = field(default=None, converter=_finite)
    lower: float | None = field(default=None, converter=_finite)
    upper: float | None = field(default=None, converter=_finite)
    note: str | None = None

    def __attrs_post_init__(self) -> None:
        if self.estimate is None:
            for name in ("se", "lower", "upper"):
                object.__setattr__(self, name, None)
            object.__setattr__(self, "note", self.note or NO_REASON)


@frozen(kw_only=True)
class Findings:
    """What an estimator returns.

    `details` is whatever else its report needs, in a form that JSON can hold (arrays and messages included).
    `chosen` holds the options that would repeat a choice that the estimator made by itself.
    """

    estimates: Sequence[Estimate] = field(kw_only=False)
    statistics: Mapping[str, Any] = field(factory=dict)
    warnings: Sequence[Caution] = ()
    details: Mapping[str, Any] = field(factory=dict)
    chosen: Mapping[str, Any] = field(factory=dict)


@frozen(kw_only=True)
class Simulation:
    """A simulated dataset and the truth behind it.

    In `truth`, `lower` and `upper` bound the admissible estimates. `counts` are the sample sizes that a
    planner wants to know, by label. `options` are those that the analysis needs to estimate the same things.
    """

    dataset: Dataset = field(kw_only=False)
    truth: Sequence[Estimate] = field(kw_only=False)
    counts: Mapping[str, float] = field(factory=dict)
    options: Mapping[str, Any] = field(factory=dict)


@frozen(kw_only=True)
class Result:
    """An analysis, with its data and options: enough to be rendered again without refitting."""

    method: str
    model: str
    estimates: tuple[Estimate, ...] = field(repr=False)
    statistics: dict[str, Any] = field(converter=to_plain)
    warnings: tuple[Caution, ...]
    options: dict[str, Any]
    version: str
    dataset: Dataset = field(repr=False)
    details: dict[str, Any] = field(converter=to_plain, repr=False)
    chosen: dict[str, Any] = field(converter=to_plain, repr=False)
    _registry: "Registry" = field(eq=False, repr=False)

    @property
    def level(self) -> float:
        return float(self.options.get("level", 0.95))

    def select(self, *parameters: str, **index: object) -> list[Estimate]:
        """The rows of these parameters (all, if none is named) whose index holds these values."""
        return [
            row
            for row in self.estimates
            if (not parameters or row.parameter in parameters)
            and (not index or all(row.index.get(key.rstrip("_")) == value for key, value in index.items()))
        ]

    def get(self, parameter: str, /, **index: object) -> Estimate:
        """The one row that matches, as in `get("phi", occasion=1, from_="A", to="B")`."""
        rows = self.select(parameter, **index)
        if len(rows) != 1:
            raise KeyError(f"{len(rows)} estimates match {parameter} {index}")
        return rows[0]

    def rows(self, lang: str = "en") -> list[dict[str, Any]]:
        """Tidy rows with the same keys: parameter, each index, estimate, se, lower, upper, note."""
        fixed = ("estimate", "se", "lower", "upper")
        reserved = {*fixed, "parameter", "note", "file", "method", "model"}
        keys = {
            key: f"index_{key}" if key in reserved else key for row in self.estimates for key in row.index
        }
        return [
            {
                "parameter": row.parameter,
                **{title: row.index.get(key) for key, title in keys.items()},
                **{name: getattr(row, name) for name in fixed},
                "note": row.note and translate(row.note, lang),
            }
            for row in self.estimates
        ]

    def to_pandas(self, lang: str = "en") -> "pd.DataFrame":
        import pandas as pd

        table = pd.DataFrame(self.rows(lang))
        return table.astype({name: float for name in ("estimate", "se", "lower", "upper") if name in table})

    def _repr_html_(self) -> str:
        from html import escape

        from demeco._core.output import render

        # A frame keeps the report's style sheet away from the notebook's.
        page = escape(render(self, "html"))
        return (
            f'<iframe title="demeco" sandbox srcdoc="{page}" '
            f'style="width:100%;height:44em;border:0"></iframe>'
        )
