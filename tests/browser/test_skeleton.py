"""From a dropped video to its skeleton."""

import numpy as np
import pytest
from playwright.sync_api import expect

from analysis.synthetic.infant import InfantScene
from tests.support.cast import clip
from tests.support.empty_cot import empty_cot
from tests.support.visitor import (
    WAIT_MS,
    assert_picture_stays_in_view,
    go_to_frame,
    new_study,
    on_screen,
    sign_in,
    start_and_wait,
    upload_and_open,
    wait_for_result,
    wait_for_video,
)

SCENE = InfantScene(movement="rhythmic", seconds=7, seed=2, limb="left_foot")
IS_DRAWN_AT = """([x, y]) => {
    const canvas = document.querySelector(".stage canvas"), { left, top } = canvas.getBoundingClientRect();
    return canvas.getContext("2d").getImageData(x - left, y - top, 1, 1).data[3] > 0;
}"""


@pytest.fixture
def patient(page, site):
    """The page of a patient in a study that finds the skeleton on upload."""
    study = new_study(site, auto_pose=True)
    sign_in(page, site, *study["researcher"])
    page.goto(site.url + study["patient"])
    return page


def add(page, **files):
    page.locator("#files").set_input_files(
        [{"name": f"{name}.mp4", "mimeType": "video/mp4", "buffer": content} for name, content in files.items()]
    )


def joints_at(page, result_url, frame):
    rows = page.request.get(f"{result_url}tables/tracks/rows?start=0&end=10&columns=x,y").json()
    return {name: np.array([series["x"][frame], series["y"][frame]], float) for name, series in rows.items()}


def wait_for_shin(page, joints):
    page.wait_for_function(IS_DRAWN_AT, arg=on_screen(page, *(joints["left_knee"] + joints["left_ankle"]) / 2))


def test_from_upload_to_skeleton_with_no_click_and_on_to_a_corrected_joint(patient, tmp_path):
    page = patient
    SCENE.write(tmp_path / "infant.mp4")
    page.locator("#files").set_input_files(tmp_path / "infant.mp4")
    expect(page.locator("#recording-table progress")).to_be_visible(timeout=WAIT_MS)
    wait_for_result(page)
    first = page.url
    joints = joints_at(page, first, 0)
    assert np.hypot(*(joints["left_ankle"] - SCENE.truth()["left_foot"][0, :2])) < 40
    wait_for_shin(page, joints)
    expect(page.locator("#episodes li")).to_have_count(1)
    expect(page.locator("#episodes li")).to_contain_text("Left ")
    expect(page.locator("#features th").nth(3)).to_have_text("Left wrist")
    expect(page.locator("#features")).to_contain_text("Left knee")
    for figure in ("signals", "angles", "trunk"):
        expect(page.locator(f"[data-figure={figure}] .js-line").first).to_be_attached()
    assert_picture_stays_in_view(page)

    angles, signals = (page.locator(f"[data-figure={name}] > .js-plotly-plot") for name in ("angles", "signals"))
    angles.evaluate("async graph => void await Plotly.relayout(graph, {'xaxis.range': [1, 3]})")
    page.wait_for_function("graph => String(graph.layout.xaxis.range) == '1,3'", arg=signals.element_handle())

    go_to_frame(page, 40)
    elbow = joints_at(page, first, 40)["right_elbow"]
    page.mouse.move(*on_screen(page, *elbow))
    page.mouse.down()
    page.mouse.move(*on_screen(page, *elbow - 40), steps=4)
    page.mouse.up()
    page.get_by_label("Site to correct").select_option("Nose")
    page.get_by_role("button", name="Mark hidden").click()
    page.get_by_role("button", name="new version").click()
    expect(page.locator("#versions")).to_contain_text("Right elbow moved", timeout=WAIT_MS)
    wait_for_result(page)
    corrected = joints_at(page, page.url, 40)
    assert corrected["right_elbow"] == pytest.approx(elbow - 40, abs=3)
    assert np.isnan(corrected["nose"]).all()

    page.get_by_text("Compare").click()
    page.locator("[name=compare]").check()
    page.get_by_role("button", name="Overlay").click()
    page.wait_for_url("**compare=*")
    wait_for_result(page)

    page.get_by_role("link", name="infant.mp4").click()
    wait_for_video(page)
    expect(page.locator("#lead")).to_contain_text("1 rhythmic run")
    wait_for_shin(page, joints)


def test_started_by_hand_on_a_moving_camera_the_signals_are_steadied_and_centred(researcher, tmp_path):
    InfantScene(seconds=2, seed=1, camera_shift=30).write(path := tmp_path / "handheld.mp4")
    upload_and_open(researcher, path)
    researcher.get_by_role("link", name="Body pose", exact=True).click()
    wait_for_video(researcher)
    start_and_wait(researcher)
    graph = researcher.locator("[data-figure=signals] > .js-plotly-plot")
    expect(graph).to_contain_text("X, steadied,centred")
    assert np.nanmax(np.abs(np.array(graph.evaluate("graph => graph.data[0].y"), float))) < 10


def test_without_a_skeleton_the_page_says_so_shows_motion_and_offers_clicks(patient):
    add(patient, cot=empty_cot())
    wait_for_result(patient)
    expect(patient.locator("#unmeasured")).to_contain_text("could not be measured")
    expect(patient.get_by_role("heading", name="Motion strength and centroid")).to_be_visible()
    patient.get_by_role("link", name="Click the limbs yourself").click()
    expect(patient.get_by_role("heading", name="Sites to follow")).to_be_visible()


@pytest.mark.parametrize("doing", ["typing", "adding several"])
def test_someone_who_is_busy_stays_and_gets_links(patient, doing):
    before, names = patient.url, ["one"] if doing == "typing" else ["one", "two"]
    add(patient, **dict.fromkeys(names, clip()))
    if doing == "typing":
        expect(patient.locator("#following")).to_be_visible()
        patient.get_by_label("Date of recording").fill("2025-03-11")
    expect(patient.locator("tr:not([data-busy]) [data-skeleton]")).to_have_count(len(names), timeout=WAIT_MS)
    patient.wait_for_timeout(500)
    assert patient.url == before
