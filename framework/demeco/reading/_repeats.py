"""The different lines of a text that keeps repeating them, found without making a string of every line."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_WORD = 8
_WIDEST = 8 * _WORD
_MASKS = np.array([(1 << 8 * size) - 1 for size in range(_WORD + 1)], np.uint64)
_MIX = np.uint64(0x9E3779B97F4A7C15)


class Repeats(NamedTuple):
    """`lines` are the different ones, in the order of the text. `which` is the place there of every line."""

    lines: list[str]
    which: NDArray[np.intp]

    @classmethod
    def of(cls, text: str) -> "Repeats":
        if found := _by_bytes(text):
            return found
        lines = text.split("\n")
        places = {line: at for at, line in enumerate(dict.fromkeys(lines))}
        return cls([*places], np.fromiter(map(places.__getitem__, lines), np.intp, len(lines)))

    def times(self) -> list[int]:
        return list(np.bincount(self.which).tolist())

    def spread(self, values: Sequence[Any]) -> list[Any]:
        """From a value for each different line, one for every line."""
        return list(np.fromiter(values, object, len(values)).take(self.which).tolist())


def _by_bytes(text: str) -> Repeats | None:
    """Sorts a number made of each line's bytes. `None` for long lines, or if two lines share a number."""
    data = text.encode(errors="surrogatepass") + b"\n" + bytes(_WIDEST)
    ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))
    starts = np.append(0, ends[:-1] + 1)
    sizes = ends - starts
    if sizes.max() > _WIDEST:
        return None
    from_each_byte: NDArray[np.uint64] = np.ndarray(len(data) - _WORD + 1, "<u8", data, strides=(1,))
    words = [
        from_each_byte[starts + at] & _MASKS.take(sizes - at, mode="clip")
        for at in range(0, sizes.max(), _WORD)
    ]
    keys = np.zeros(len(starts), np.uint64)
    for word in words:
        keys = ((keys ^ keys >> np.uint64(29)) + word) * _MIX
    order = keys.argsort()
    runs = np.flatnonzero(np.append(True, np.diff(keys[order]) != 0))
    firsts = np.minimum.reduceat(order, runs)
    which = np.empty_like(order)
    which[order] = firsts.argsort().argsort().repeat(np.diff(runs, append=len(order)))
    firsts.sort()
    if not all(np.array_equal(each, each[firsts][which]) for each in (sizes, *words)):
        return None
    lines = (
        data[start:end] for start, end in zip(starts[firsts].tolist(), ends[firsts].tolist(), strict=True)
    )
    return Repeats(b"\n".join(lines).decode(errors="surrogatepass").split("\n"), which)
