"""What a result keeps for its report, beside the estimates.

`test_groups` is the number of groups that the fit tests were summed over: 0 where the animals were pooled.
"""

from collections.abc import Sequence

from attrs import frozen

from demeco_capture.dataset import Array
from demeco_capture.modelling import Candidate, Ranking
from demeco_jollyseber.models.jolly import Counts


@frozen
class ClosedFormDetails:
    counts: Counts
    test_groups: int = 0


@frozen
class LikelihoodDetails(Ranking):
    """`expected` is the m-array that the best model predicts. It comes with the fit tests.

    `realised` says that POPAN's limits of N and B are for the real numbers, and not the expected ones.
    """

    test_groups: int = 0
    expected: Array | None = None
    tests_first: bool = False
    realised: bool = False


@frozen
class ClosedDetails(Ranking):
    """A likelihood has candidates, and is `conditional` in Huggins' form.

    Otherwise `census` is `chapman` or `schnabel`, and `tallies` has rows of n, m and M by occasion.
    """

    candidates: Sequence[Candidate] = ()
    conditional: bool = False
    census: str | None = None
    tallies: Array | None = None
