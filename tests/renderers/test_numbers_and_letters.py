"""Numbers as a referee wants them, and labels in any script."""

import warnings
from pathlib import Path

import pytest
from matplotlib.font_manager import fontManager

from demeco import Catalogue, Estimate
from demeco.report import Figure, digits, p_phrase, quote

_ = Catalogue("demeco")


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (Estimate("N", {}, 35.0, 1e-5, 35.0, 35.000029), "35 (35 to 35)"),
        (Estimate("N", {}, 35.0002, 2e-3, 35.0, 35.009), "35.000 (35.000 to 35.009)"),
        (Estimate("S", {}, 0.99987, 5e-5, 0.99971, 0.99994), "0.99987 (0.99971 to 0.99994)"),
        (Estimate("N", {}, 5.3381e8, 4e7, 4.6e8, 6.2e8), "533800000 (460000000 to 620000000)"),
    ],
)
def test_a_quoted_estimate_has_the_digits_of_its_error_and_never_more_than_five(row, said):
    assert quote(row) == said


def test_an_impossible_value_is_called_so_in_a_sentence():
    assert quote(Estimate("S", {}, 1.05, code="out_of_range")) == "1.05 (an impossible value)"


def test_an_estimate_of_zero_has_the_digits_of_its_error():
    assert digits([Estimate("F", {}, 0.0, 145.87)]) == ".0f"


@pytest.mark.parametrize(("p", "said"), [(0.00128, "P = 0.0013"), (0.76, "P = 0.76"), (7.5e-8, "P < 0.0001")])
def test_a_p_in_a_sentence_has_no_exponent(p, said):
    assert p_phrase(p) == said


def test_a_column_of_estimates_has_at_most_five_figures():
    assert digits([Estimate("N", {}, 35.0, 1e-5)]) == ".3f"


@pytest.mark.parametrize("template", ["{n} animals", "{n:.5g} animals"])
def test_a_large_count_is_written_in_full(template):
    assert _(template, n=533_810_000.4) == "533810000 animals"


def labelled(text):
    return Figure("Sites.", lambda figure, say: figure.subplots().set_title(text), height=1)


def test_a_letter_that_the_usual_font_lacks_comes_from_another():
    """matplotlib brings the STIX fonts, which have the circled letters."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        families = labelled("site ⓐ").matplotlib().axes[0].title.get_fontfamily()
    assert families[0] == "DejaVu Sans"
    assert len(families) == 2


def test_a_letter_that_no_font_has_is_told_on_the_figure_and_in_the_terminal(cli, monkeypatch, own_cache):
    monkeypatch.setattr(
        fontManager, "ttflist", [each for each in fontManager.ttflist if "DejaVu" in each.name]
    )
    with pytest.warns(UserWarning, match="東京"):
        assert "show as boxes" in labelled("東京").matplotlib().get_suptitle()
    rows = [
        f"{history},{n},{site}"
        for site in ("北海", "南海")
        for history, n in (("111", 9), ("101", 5), ("110", 7))
    ]
    Path("x.csv").write_text("\n".join(["ch,freq,site", *rows]), "utf-8")
    words = "jollyseber", "x.csv", "--model", "cjs", "--phi", "site", "--p", "1"
    assert "No font on this computer has" in cli(*words, "--figures", "f.png").stderr
    assert "font" not in cli(*words, "-o", "r.html").stderr
