"""The workbench in a real Chromium. In every test the console stays clean, and no request goes elsewhere."""

import os
import tomllib
import zipfile

import pytest
from playwright.sync_api import expect

import pitchline
from tests.support.browser import browser, chromium
from tests.support.rs274 import interpret

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def opened():
    if not chromium():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is missing. Run scripts/get-chromium.sh")
    with browser() as launched:
        yield launched


@pytest.fixture
def page(opened, served):
    context, faults = opened.new_context(viewport={"width": 1280, "height": 800}), []
    page = context.new_page()
    page.set_default_timeout(60_000)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("request", lambda request: request.url.startswith(served[0]) or faults.append(request.url))
    page.goto(served[0])
    yield page
    context.close()
    assert not faults


def field(page, key):
    return page.locator(f"[id='field-{key}']")


def enter(page, key, text):
    field(page, key).fill(text)
    field(page, key).press("Enter")


def pick(page, sample):
    expect(page.locator("#drawing .material").first).to_be_attached()
    page.evaluate("document.querySelector('#design-checks').replaceChildren()")  # those of the job before
    page.get_by_role("button", name=sample).first.click()
    expect(field(page, "name")).to_have_value(sample)
    expect(page.locator("#design-checks .overall")).to_contain_text("All checks hold")


def job(page):
    return tomllib.loads(page.locator("#job-text").input_value())


def download(page, name, folder):
    with page.expect_download() as event:
        page.get_by_role("link", name=name).click()
    event.value.save_as(folder / event.value.suggested_filename)
    return folder / event.value.suggested_filename


def pull(page, handle, x, y):
    """It returns with the button still down, once the pitch curves have followed."""
    handle.hover()
    box = handle.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2 + x, box["y"] + box["height"] / 2 + y, steps=3)
    expect(page.locator("#sketch path").first).to_be_attached()


def let_go(page):
    page.mouse.up()
    expect(page.locator("#sketch path")).to_have_count(0)


def test_a_pulley_is_made_and_its_step_file_reads_back_valid(page, tmp_path):
    import cadquery

    pick(page, "spline-pulley")
    field(page, "pulley.curve").select_option("circle")
    enter(page, "pulley.teeth", "20")
    enter(page, "body.width", "1/4 in")
    expect(page.locator("#design-checks")).to_contain_text("Face width6.35")
    page.click("#three-d")
    page.click("#one-tooth")
    page.click("[data-tab=make]")
    page.click("#make-files")
    solid = cadquery.importers.importStep(str(download(page, "spline-pulley.step", tmp_path))).val()
    box = solid.BoundingBox()
    assert solid.isValid() and box.zlen == pytest.approx(6.35, abs=1e-3) and 59 < box.xlen < 59.9


def test_a_saved_job_gives_the_same_bytes_from_the_command_line(page, served, run, tmp_path):
    pick(page, "spline-pulley")
    enter(page, "body.width", "2")
    page.click("[data-tab=make]")
    enter(page, "operation[1].tools", "5, 2")
    page.click("#make-files")
    program = download(page, "spline-pulley.mill.ngc", tmp_path)
    expect(page.locator("#program")).to_have_value(program.read_text())
    assert interpret(program.read_text(), tmp_path) and "D=5 MM" in program.read_text()
    page.click("#make-player button")
    expect(page.locator("#make-player output")).to_have_text("T1, Ø5")
    with zipfile.ZipFile(download(page, "Download all", tmp_path)) as archive:
        page.fill("#job-name", "mine.toml")
        page.click("#save")
        expect(page.locator("#save")).to_have_text("Saved")
        assert "tools = [5, 2]  # end mill diameters, largest first" in (served[1] / "mine.toml").read_text()
        assert run("build", served[1] / "mine.toml", "-o", tmp_path / "out").status == 0
        assert {name: archive.read(name) for name in archive.namelist()} == {
            p.name: p.read_bytes() for p in (tmp_path / "out").iterdir()
        }
    enter(page, "operation[1].machine", "haas")
    expect(page.locator("#make-downloads a")).to_have_count(0)


@pytest.mark.parametrize(("bump", "verdict"), [(0.01, "In tolerance"), (0.06, "Out of tolerance")])
def test_a_measurement_gets_the_right_verdict(page, sample_part, tmp_path, bump, verdict):
    pitchline.simulate_measurement(
        sample_part, tmp_path / "part & 1.csv", bump=bump, noise=0.001, turn=40, shift=(9, 2)
    )
    (tmp_path / "part & 1.csv").write_text("# <img src=x>\n" + (tmp_path / "part & 1.csv").read_text())
    pick(page, "spline-pulley")
    page.click("[data-tab=inspect]")
    page.set_input_files("#points-drop input", tmp_path / "part & 1.csv")
    expect(page.locator("#verdict")).to_have_text(verdict)
    expect(page.locator("#inspect-checks")).to_contain_text("<img src=x>")
    page.locator(".tooth").nth(3).hover()
    expect(page.locator("#tooth")).to_contain_text("Gap 4")
    page.locator("#magnifying input").fill("2")
    expect(page.locator("#magnifying output")).to_have_text("100 times")
    field(page, "align").select_option("minimum-zone")
    expect(page.locator("#inspect-checks")).to_contain_text("minimum zone")
    page.reload()
    expect(page.locator("#verdict")).to_be_visible()
    assert download(page, "report.pdf", tmp_path).read_bytes().startswith(b"%PDF")


def test_a_dragged_point_outlasts_a_reload_and_can_be_undone(page):
    pick(page, "spline-pulley")
    before = job(page)["pulley"]["curve"]["points"]
    pull(page, page.locator("#drawing .handle").nth(1), 0, -2)
    let_go(page)
    page.reload()
    expect(page.locator("#drawing .handle")).to_have_count(24)
    after = job(page)["pulley"]["curve"]["points"]
    assert 0.1 < after[1][1] - before[1][1] < 0.5 and after[2:] == before[2:]
    page.click("#undo")
    expect(page.locator("#redo")).to_be_enabled()
    assert job(page)["pulley"]["curve"]["points"] == before


def test_a_shaft_and_the_law_are_dragged_and_the_drive_runs(page):
    pick(page, "three-pulley")
    expect(page.locator("#drawing .handle")).to_have_count(3)
    pull(page, page.locator("#drawing .handle").nth(1), 30, 0)
    let_go(page)
    pull(page, page.locator("#plots .handle").nth(2), 0, -2)
    let_go(page)
    driven = job(page)["drive"]["pulley"][1]
    assert driven["centre"][0] > 115 and len(driven["motion"]["points"]) == 9
    expect(page.locator("#design-checks .overall")).to_have_text("Passed, with 1 warning")  # of the slack
    page.locator("#design-player input").fill("45")
    expect(page.locator("#design-player output")).to_have_text("driver at 90.0°")
    expect(page.locator("#drawing [transform^='rotate(-90']")).to_have_count(1)


def test_a_bad_value_is_explained_beside_its_field_and_the_drawing_stays(page):
    pick(page, "spline-pulley")
    outline = page.locator("#drawing .material").get_attribute("d")
    enter(page, "body.bore", "52")
    for _ in range(2):
        expect(field(page, "body.bore").locator("..").locator(".message")).to_contain_text("breaks into the teeth")
        expect(page.locator("#drawing .mark")).to_have_count(1)
        assert page.locator("#drawing .material").get_attribute("d") == outline
        page.reload()
    enter(page, "body.bore", "<b>wide")
    expect(field(page, "body.bore").locator("..").locator(".message")).to_contain_text("'<b>wide' does not fit here")


def test_a_dropped_drawing_is_cut_and_long_work_can_be_cancelled(page, tmp_path):
    pitchline.gear(module=3, teeth=14, width=5, bore=8).save(tmp_path / "theirs.dxf")
    pick(page, "oval-chainring")
    page.click("[data-tab=make]")
    page.set_input_files("#drawing-drop input", tmp_path / "theirs.dxf")
    page.get_by_role("button", name="+ Mill").click()
    enter(page, "operation[1].tools", "1")
    enter(page, "depth", "40")
    page.click("#make-files")
    expect(page.locator("#busy")).to_contain_text("theirs.mill")
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#problem")).to_have_text("The work was stopped.")
    page.get_by_role("button", name="Remove").click()
    page.get_by_role("button", name="+ Laser").click()
    page.click("#make-files")
    assert "(KERF 0.2 MM)" in download(page, "theirs.laser.nc", tmp_path).read_text()
    page.click("[data-tab=start]")
    pick(page, "spline-pulley")
    expect(page.locator("#drawing-drop")).to_contain_text("Drop a DXF")


def test_a_refused_drag_is_taken_back_and_unsent_typing_outlasts_a_reload(page):
    pick(page, "spline-pulley")
    before = job(page)
    pull(page, page.locator("#drawing .handle").nth(1), 0, -40)
    let_go(page)
    expect(page.locator("#problem")).to_contain_text("taken back")
    assert job(page) == before
    field(page, "body.bore").fill("12,5")
    page.reload()
    expect(field(page, "body.bore")).to_have_value("12.5")
