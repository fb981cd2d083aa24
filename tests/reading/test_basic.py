import re
import warnings

import pytest

import demeco


@pytest.mark.parametrize("name", ["EXP1.MIG", "JOLLY.JOL", "FLMANLY.KI1"])
def test_legacy_files_that_we_write_read_back_in_gw_basic(example, tmp_path, name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        pcbasic = pytest.importorskip("pcbasic", exc_type=ImportError)
    demeco.save(demeco.load(example(name)), tmp_path / name)
    written = [float(word) for word in re.findall(r"[-\d.E+]+", (tmp_path / name).read_text())]
    with pcbasic.Session(
        devices={"C": str(tmp_path)}, current_device="C", input_streams=None, output_streams=None
    ) as basic:
        basic.execute(
            f'10 DIM A(999): OPEN "I",#1,"{name}": WHILE NOT EOF(1): INPUT #1,A(N): N=N+1: WEND\nRUN'
        )
        assert basic.get_variable("A!()")[: int(basic.get_variable("N!"))] == written
    assert demeco.load(tmp_path / name) == demeco.load(example(name))


def test_numbers_in_any_basic_spelling_and_layout(example):
    words = example("JOLLY.JOL").read_text().replace("\x1a", "").split()
    words[2:4] = "5.4D+01", ".54E+02"
    assert demeco.load(",".join(words).encode(), name="x.jol") == demeco.load(example("JOLLY.JOL"))
