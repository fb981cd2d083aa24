import json
import re

import pytest
from playwright.sync_api import expect

import demeco


def settled(page):
    expect(page.locator("#save-report")).to_be_enabled()
    expect(page.locator("#report article")).to_be_visible()
    return page.locator("#report")


def download(page, menu, choice):
    with page.expect_download() as pending:
        page.select_option(menu, choice)
    return pending.value.path().read_bytes()


def upload(page, name, text):
    page.set_input_files("#file", {"name": name, "mimeType": "text/plain", "buffer": text.encode()})


def place(page, x, y=None):
    """Where a point of the first pickable figure is on the screen."""
    figure = page.locator("[data-pick]").first
    figure.evaluate("figure => figure.scrollIntoView({block: 'center'})")
    pick, frame = json.loads(figure.get_attribute("data-pick")), figure.locator(".picture").bounding_box()
    box, limits = pick["box"], pick["limits"]
    parts = (
        (x - limits[0]) / (limits[2] - limits[0]),
        0.5 if y is None else (y - limits[1]) / (limits[3] - limits[1]),
    )
    return [
        frame[start] + frame[size] * (box[at] + parts[at] * (box[at + 2] - box[at]))
        for at, (start, size) in enumerate((("x", "width"), ("y", "height")))
    ]


def drag(page, start, end):
    page.mouse.move(*place(page, start))
    page.mouse.down()
    page.mouse.move(*place(page, end), steps=3)
    page.mouse.up()


@pytest.mark.parametrize("name", ["EXP1.MIG", "JOLLY.JOL", "FLMANLY.KI1", "mantasoa.ypr", "porgy.csv"])
def test_each_method_from_file_to_download(page, example, name):
    page.set_input_files("#file", example(name))
    expect(settled(page).locator("svg").first).to_be_visible()
    data = demeco.load(example(name))
    assert (
        demeco.load_result(download(page, "#save-report", "json")).estimates == demeco.analyse(data).estimates
    )
    assert demeco.load(download(page, "#save-data", example(name).suffix.lower()), name=name) == data


def test_dragging_chooses_cohorts_with_undo_adoption_and_refinement(page):
    page.get_by_role("button", name="Porgy lengths").click()
    settled(page)
    points = page.locator("[name=points]")
    drag(page, 9.4, 11.7)
    expect(settled(page)).to_contain_text("11.05")
    drag(page, 15.6, 13.4)
    expect(points).to_have_value("1-3\n5-7")
    expect(settled(page)).to_contain_text("15.32")
    drag(page, 11.4, 13.6)
    expect(page.locator("#run-problems")).to_contain_text("slope")
    for _step in range(3):
        page.click("#undo")
    expect(points).to_have_value("")
    settled(page)
    page.click("#adopt")
    expect(points).not_to_have_value("")
    settled(page)
    page.get_by_role("button", name="Refine").click()
    expect(settled(page)).to_contain_text("BIC")


def test_clicking_the_isopleths_reads_a_point(page, example):
    page.set_input_files("#file", example("mantasoa.ypr"))
    settled(page)
    page.mouse.click(*place(page, 1, 2.5))
    assert float(page.input_value("[name=current_tc]")) == pytest.approx(2.5, abs=0.02)
    expect(settled(page)).to_contain_text(re.compile(r"Current fishery.*Yield per recruit\s*75\.", re.DOTALL))


def test_a_bad_cell_is_shown_corrected_and_kept_over_a_reload(page):
    upload(page, "bad.csv", "ch,freq,<b>\n1010,4,<img src=x onerror=fail()>\n1110,3,a\n1x10,2,a\n0111,5,a\n")
    cell = page.get_by_label("Row 4, column 1")
    expect(cell.locator("xpath=..")).to_contain_text("1x10")
    cell.fill("1101")
    expect(settled(page)).to_contain_text("<img src=x")
    page.reload()
    expect(cell).to_have_value("1101")
    settled(page)
    page.click("#copy")
    expect(page.locator("#status")).to_contain_text("Copied")
    assert page.evaluate("navigator.clipboard.readText()") == "demeco jollyseber bad.json"


def test_a_value_of_a_legacy_file_is_corrected_with_the_error_beside_it(page, example):
    page.set_input_files("#file", example("EXP1.MIG"))
    cell = page.locator("[data-key=m12AA]")
    cell.fill("x")
    expect(cell.locator("xpath=..")).to_contain_text("Give a number")
    cell.fill("30")
    settled(page)
    assert download(page, "#save-data", ".mig").split()[3] == b"30"


def test_pasting_cells(page):
    page.evaluate(
        "navigator.clipboard.writeText('Longueur\\tEffectif\\n3,5\\t5\\n4,5\\t33\\n5,5\\t110\\n6,5\\t33\\n7,5\\t5\\n')"
    )
    page.locator("#paste").press("ControlOrMeta+v")
    expect(settled(page)).to_contain_text("5.500")


def test_a_third_party_method_typed_into_an_empty_grid_by_keyboard(page):
    page.select_option("#empty", "closed")
    page.get_by_label("Row 2, column 1").focus()
    for keys in ("10", "Enter", "8", "Tab", "2", "ArrowUp", "0"):
        (page.keyboard.type if keys.isdigit() else page.keyboard.press)(keys)
    expect(settled(page)).to_contain_text("40.00")
    page.select_option("#model", "chapman")
    expect(page.locator("#report")).to_contain_text("32.00")


def test_french(page):
    page.select_option("#lang", "fr")
    page.select_option("#example", "jollyseber/JOLLY.JOL")
    expect(settled(page)).to_contain_text("511,4")
    expect(page.locator("#print")).to_have_text("Imprimer")


def test_a_long_run_shows_progress_and_can_be_cancelled(page):
    page.select_option("#example", "bhattacharya/porgy.csv")
    settled(page)
    page.get_by_text("Inference").click()
    page.fill("[name=bootstrap]", "1000000")
    page.keyboard.press("Tab")
    expect(page.locator("#status")).to_have_text("Resampling")
    with page.expect_response(lambda response: response.request.method == "DELETE") as pending:
        page.click("#cancel")
    expect(page.locator("#again")).to_be_visible()
    assert any(page.request.get(pending.value.url).json()["state"] == "cancelled" for _poll in range(200))
