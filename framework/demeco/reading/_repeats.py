"""The different lines of a text of short ones, found without making a string of every line."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_WORD = 8
_MASKS = np.array([(1 << 8 * size) - 1 for size in range(1, _WORD + 1)], np.uint64)


class Repeats(NamedTuple):
    """`lines` are the different ones, in the order of the text. `which` is the place there of every line."""

    lines: list[str]
    which: NDArray[np.intp]

    @classmethod
    def of(cls, text: str) -> "Repeats | None":
        """Sorts the bytes of each line, with its end, as one number. `None` if a line is too long."""
        data = text.encode(errors="surrogatepass") + b"\n" + bytes(_WORD)
        ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))
        starts = np.append(0, ends[:-1] + 1)
        sizes = ends - starts
        if sizes.max() >= _WORD:
            return None
        from_each_byte: NDArray[np.uint64] = np.ndarray(len(data) - _WORD + 1, "<u8", data, strides=(1,))
        keys = from_each_byte[starts] & _MASKS[sizes]
        order = keys.argsort()
        runs = np.flatnonzero(np.append(True, np.diff(keys[order]) != 0))
        firsts = np.minimum.reduceat(order, runs)
        which = np.empty_like(order)
        which[order] = firsts.argsort().argsort().repeat(np.diff(runs, append=len(order)))
        firsts.sort()
        spans = zip(starts[firsts].tolist(), ends[firsts].tolist(), strict=True)
        lines = b"\n".join(data[start:end] for start, end in spans)
        return cls(lines.decode(errors="surrogatepass").split("\n"), which)

    def times(self) -> list[int]:
        return list(np.bincount(self.which).tolist())

    def spread(self, values: Sequence[Any]) -> list[Any]:
        """From a value for each different line, one for every line."""
        return list(np.fromiter(values, object, len(values)).take(self.which).tolist())
