import re

from playwright.sync_api import expect

from analysis.synthetic.infant import InfantScene
from tests.support.visitor import assert_picture_stays_in_view, start_and_wait, upload_and_open, wait_for_result


def test_from_no_clicks_to_a_reviewed_episode_tracks_and_segments(researcher, tmp_path):
    page = researcher
    InfantScene(movement="rhythmic", seconds=7, seed=2, width=320, height=240).write(path := tmp_path / "beats.mp4")
    upload_and_open(page, path)
    recording = page.url
    page.get_by_role("link", name="Whole-frame motion").click()
    start_and_wait(page)
    panel = page.locator("#episodes")
    expect(panel.locator("li")).to_have_count(1)
    expect(page.locator("#features")).to_contain_text("Motion strength, mean")
    assert_picture_stays_in_view(page)
    assert "seizure" not in page.content().lower()

    panel.locator("li a").click()
    expect(page.locator(".player")).to_have_class(re.compile("playing"))
    panel.get_by_role("button", name="Reject").click()
    expect(panel).to_contain_text("1 of 1 reviewed")
    panel.get_by_label("Kind", exact=True).select_option("handling")
    expect(panel.get_by_role("button", name="Accepted")).to_be_visible()
    panel.get_by_text("Add an episode").click()
    panel.get_by_label("Start of the episode").fill("6")
    panel.get_by_label("End of the episode").fill("6.5")
    panel.get_by_role("button", name="Add episode").click()
    expect(panel).to_contain_text("2 of 2 reviewed")

    with page.expect_navigation():
        page.get_by_role("button", name="Track the suggested site").click()
    wait_for_result(page)
    expect(page.get_by_role("heading", level=1)).to_contain_text("Limb tracking")
    expect(panel.get_by_label("Kind", exact=True).first).to_have_value("rhythmic")

    page.goto(recording)
    page.get_by_role("link", name="Motion segmentation").click()
    page.get_by_label("Start (s)").fill("3")
    page.get_by_label("End (s)").fill("4")
    start_and_wait(page)
    expect(page.locator("#segments")).to_contain_text("px a frame")
    assert_picture_stays_in_view(page)
    expect(page.locator('[data-figure="synchrony"] .scatterlayer').first).to_be_attached()
