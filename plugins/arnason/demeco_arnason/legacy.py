"""The .MIG files of ARNASON: 18 counts, in the order of the paper's figure 5."""

from demeco import Catalogue, DataError
from demeco.reading import Source, basic_file
from demeco_arnason.dataset import ZoneCaptures

_ = Catalogue("demeco_arnason")

_ORDER = (
    "n1A",
    "n1B",
    "n2A",
    "m12AA",
    "m12BA",
    "n2B",
    "m12AB",
    "m12BB",
    "n3A",
    "m13AA",
    "m23AA",
    "m13BA",
    "m23BA",
    "n3B",
    "m13AB",
    "m23AB",
    "m13BB",
    "m23BB",
)


def read(source: Source) -> ZoneCaptures:
    numbers = source.numbers()
    if len(numbers) != len(_ORDER):
        raise DataError(
            _(
                "A .MIG file holds 18 numbers, and this one has {n}. They are, in order: {names}.",
                n=len(numbers),
                names=_ORDER,
            )
        )
    counts = {name: numbers.count(name) for name in _ORDER}
    caught = tuple(counts[f"n{j}{y}"] for j in "123" for y in "AB")
    recaptures = tuple(
        tuple(counts[f"m{i}{j}{x}{y}"] for i in range(1, j) for x in "AB") for j in (2, 3) for y in "AB"
    )
    return ZoneCaptures(zones=("A", "B"), caught=caught, recaptures=recaptures)


def write(data: ZoneCaptures) -> bytes:
    summary = data.summary
    if summary.caught.shape != (3, 2) or (summary.caught != summary.released)[:2].any():
        raise DataError(
            _(
                "A .MIG file holds two zones on three occasions, with every animal released. Write a .csv "
                "or .json file."
            )
        )

    def count(name: str) -> int:
        places = [int(each) - 1 if each.isdigit() else "AB".index(each) for each in name[1:]]
        return int(
            summary.caught[*places] if name[0] == "n" else summary.recaptures[*places[::2], *places[1::2]]
        )

    return basic_file((count(name),) for name in _ORDER)
