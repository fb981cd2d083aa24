"""Each document format, read back by a library that did not write it."""

import io
import re
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pytest
from attrs import evolve
from docx2python import docx2python
from markdown_it import MarkdownIt
from pylatexenc.latex2text import LatexNodes2Text
from pylatexenc.latexwalker import LatexWalker
from pypdf import PdfReader

import demeco
from demeco._pipeline.reports import make_report
from demeco.report import (
    Bars,
    Bullets,
    Cell,
    Code,
    Column,
    Figure,
    Paragraph,
    Section,
    Table,
    Warnings,
)

pytestmark = pytest.mark.usefixtures("own_cache")

ODD = r"=SUM(A1) <b>&amp; *x* _y_ [a](b) | 50% $z$ #1 \input{x}"
LONG = 150


def blocks():
    rows = [["étang φ", 511.365, Cell(1.015, "Above one.")], [ODD, -0.5, Cell(None, "No value.")]]
    table = Table(["Place", Column("Size", ".1f"), Column("Share", ".1%")], rows, caption="Sizes: by place")
    figure = Figure("A line.", lambda figure, say: figure.subplots().plot([0, 1]), height=1)
    long = Table(["Serial", "Square"], [[n, n * n] for n in range(LONG)], caption="Squares")
    yield Section("First", [Paragraph(ODD), Warnings(["Mind this."]), table, figure])
    yield Section(
        "Second", [Section("Inner", [Bullets(["1. One"]), Bars(["a"], [3]), long]), Code("demeco x")]
    )


def document(format, lang="en", copies=1):
    return demeco.render([make_report("Title", ["a.csv"], lang, blocks)] * copies, format)


def test_word_has_real_headings_captions_tables_and_pictures():
    content = document("docx", "fr", copies=2)
    with docx2python(io.BytesIO(content)) as word:
        tables = [[[cell[0] for cell in row] for row in table] for table in word.body]
        paragraphs = [each for table in word.body_pars for row in table for cell in row for each in cell]
        styled = [(each.style, "".join(each.run_strings)) for each in paragraphs]
        assert [picture[1:4] for picture in word.images.values()] == [b"PNG"]
    assert [
        ["Place", "Size", "Share"],
        ["étang φ", "511,4", "101,5\u00a0%[1]"],
        [ODD, "-0,5", "–[2]"],
    ] in tables
    texts = [text for _style, text in styled]
    assert texts[texts.index("–[2]") + 1 :][:2] == ["[1] Above one.", "[2] No value."]
    assert {("Title", "Title"), ("Heading1", "Second"), ("Heading2", "Inner"), ("", ODD)} <= set(styled)
    assert [text.partition(".")[0] for style, text in styled if style == "Caption"] == [
        *("Tableau 1", "Figure 1", "Tableau 2", "Tableau 3", "Figure 2", "Tableau 4")
    ]
    xml = ZipFile(io.BytesIO(content)).read("word/document.xml").decode()
    assert xml.count("<w:tblHeader/>") == xml.count("<w:tbl>") == 6
    assert xml.count("SEQ Tableau") == 4


def test_a_workbook_has_a_sheet_for_each_table_with_numbers_in_full_and_no_formula():
    book = openpyxl.load_workbook(io.BytesIO(document("xlsx", "fr")))
    assert book.sheetnames == ["Rapport", "T1 Sizes", "Inner", "T2 Squares"]
    sheet = book["T1 Sizes"]
    assert list(sheet.values)[1:4] == [
        ("Place", "Size", "Share"),
        ("étang φ", 511.365, 1.015),
        (ODD, -0.5, None),
    ]
    assert (sheet["B3"].number_format, sheet["C3"].number_format) == ("0.0", "0.0%")
    assert (sheet["C3"].comment.text, sheet["C4"].comment.text) == ("[1] Above one.", "[2] No value.")
    assert not [cell for each in book for row in each.rows for cell in row if cell.data_type == "f"]


def test_a_workbook_holds_every_estimate_at_full_precision(example):
    result = demeco.analyse(demeco.load(example("JOLLY.JOL")))
    head, *rows = openpyxl.load_workbook(io.BytesIO(demeco.render(result, "xlsx")))["All estimates"].values
    expected = [row.estimate and float(f"{row.estimate:.16g}") for row in result.estimates]  # Excel's digits
    assert [row[head.index("estimate")] for row in rows] == expected


def test_a_pdf_repeats_table_headers_and_embeds_every_font():
    pages = PdfReader(io.BytesIO(document("pdf"))).pages
    texts = [page.extract_text() for page in pages]
    assert len(pages) >= 3
    assert all("Serial" in text for text in texts)
    assert all(words in texts[0] for words in (ODD, "étang φ", "511.4", "Table 1.", "Figure 1."))
    assert str((LONG - 1) ** 2) in texts[-1]
    fonts = [font.get_object() for page in pages for font in page["/Resources"]["/Font"].values()]
    assert all("/FontFile2" in font["/FontDescriptor"] for font in fonts)
    assert len(pages[0].images) == 1


def test_a_table_that_fills_the_last_page_of_a_pdf_adds_no_blank_one():
    def last_page(rows):
        table = Table(["Serial"], [[n] for n in range(rows)], notes=["A note."] * (rows % 3))
        report = make_report("Title", ["a.csv"], "en", lambda: [table])
        return PdfReader(io.BytesIO(demeco.render([report], "pdf"))).pages[-1].extract_text()

    assert [rows for rows in range(40, 160) if last_page(rows).strip().isdecimal()] == []


def test_latex_parses_with_booktabs_tables_and_runs_none_of_the_users_text():
    source = document("tex")
    LatexWalker(source, tolerant_parsing=False).get_latex_nodes()
    assert r"\input" not in source
    assert source.count(r"\bottomrule") == source.count(r"\endhead") == 3
    row = next(line for line in source.splitlines() if "511.4" in line)
    assert LatexNodes2Text().latex_to_text(row).replace("ϕ", "φ").split() == [
        "étang",
        "φ",
        "511.4",
        "101.5%[1]",
    ]
    assert r"50\% \$z\$ \#1 \textbackslash{}input\textbraceleft{}x\textbraceright{}" in source


def test_markdown_parses_to_the_same_texts():
    tokens = MarkdownIt("commonmark").enable("table").parse(document("md"))
    inline = [token.children for token in tokens if token.type == "inline"]
    plain = [
        "".join(each.content for each in line) for line in inline if {each.type for each in line} == {"text"}
    ]
    assert plain.count(ODD) == 2
    assert {"511.4", "-0.5", "101.5% [1]", "1. One"} <= set(plain)
    assert [token.type for token in tokens].count("table_open") == 3
    [picture] = [each for line in inline for each in line if each.type == "image"]
    assert picture.attrs["src"].startswith("data:image/png;base64,iVBOR")


@pytest.mark.parametrize("name", ["r.docx", "r.md"])
def test_a_document_is_replaced_until_someone_edits_it(cli, example, name):
    for _twice in range(2):
        cli("show", example("JOLLY.JOL"), "-o", name)
    Path(name).write_bytes(edited := Path(name).read_bytes() + b"My own words.")
    assert "--force" in cli("show", example("JOLLY.JOL"), "-o", name, status=1).stderr
    assert Path(name).read_bytes() == edited


def test_a_plugin_keeps_its_extension(with_example, cli, example):
    registry = with_example("markdown")
    ours = cli("show", example("JOLLY.JOL"), "--format", "md", "-o", "r.md", registry=registry).stdout
    assert re.search(r"\*\*Table 1", ours)
    assert "**Table" not in Path("r.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(("words", "meant"), [(["--format", "word"], "docx"), (["-o", "r.xls"], ".xlsx")])
def test_another_name_for_a_format_gets_the_right_one(cli, example, words, meant):
    assert f"Did you mean {meant}?" in cli("run", example("voles.csv"), *words, status=2).stderr


def pdf_text(name):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(name).pages).split())


def test_pages_leave_a_long_listing_out_and_say_where_it_is(cli, example):
    cli("run", example("voles.csv"), "-o", "short.tex", "-o", "short.prn")
    cli("run", example("voles.csv"), "-o", "full.tex", "--full")
    short, printed, full = (Path(name).read_text("utf-8") for name in ("short.tex", "short.prn", "full.tex"))
    assert ["000011" in each for each in (short, printed, full)] == [False, True, True]
    assert "rows is left out here. The HTML and Excel reports have it" in short


def test_a_comparison_of_groups_takes_a_few_pages_and_keeps_their_warnings(example, tmp_path):
    results = demeco.analyse(example("voles.csv"), "classic", by="sex")
    results[1] = evolve(results[1], warnings=(demeco.Caution("odd", "Mind the males."),))
    pdf = tmp_path / "r.pdf"
    demeco.save(results, pdf)
    assert len(PdfReader(pdf).pages) <= 3
    assert "The report of each group is left out here" in pdf_text(pdf)
    assert "male: Mind the males." in pdf_text(pdf)
