"""Whatever is done to a file, it gives a result or a clear error."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import demeco

FILES = [
    ("EXP1.MIG", "arnason", ".mig"),
    ("EXP1.MIG", "arnason", ".csv"),
    ("three-ponds.inp", "arnason", ".inp"),
    ("JOLLY.JOL", "jollyseber", ".jol"),
    ("JOLLY.JOL", "jollyseber", ".json"),
    ("voles.csv", "jollyseber", ".csv"),
    ("voles.csv", "jollyseber", ".xlsx"),
    ("FLMANLY.KI1", "kinaman", ".ki1"),
    ("FLMANLY.KI1", "kinaman", ".csv"),
    ("fitted-mortality.ypr", "bevertonholt", ".ypr"),
    ("alaotra-gompertz.ypr", "bevertonholt", ".json"),
    ("porgy.csv", "bhattacharya", ".csv"),
]
JUNK = st.sampled_from(
    [
        b"",
        b"0",
        b"-",
        b"9999999999",
        b"1e99",
        b",",
        b";",
        b"\n",
        b'"',
        b"x",
        b" ",
        b"\x00",
        b"\xe9",
        b".",
        b"=",
        b"null",
    ]
)


@pytest.mark.parametrize(("name", "method", "extension"), FILES)
def test_a_mangled_file_never_crashes(example, tmp_path, name, method, extension):
    demeco.save(demeco.load(example(name)), tmp_path / f"x{extension}")
    clean = (tmp_path / f"x{extension}").read_bytes()

    @given(
        st.lists(
            st.tuples(st.integers(0, len(clean)), st.sampled_from([0, 1, 2, 3, 20, 10_000]), JUNK),
            min_size=1,
            max_size=3,
        )
    )
    def check(changes):
        content = clean
        for at, length, junk in changes:
            content = content[:at] + junk + content[at + length :]
        try:
            outcome = demeco.render(
                demeco.analyse(demeco.load(content, method, name=f"x{extension}")), "printer"
            )
        except (demeco.DataError, demeco.EstimationError) as error:
            outcome = str(error)
        assert outcome

    check()
