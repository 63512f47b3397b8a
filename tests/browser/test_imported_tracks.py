import numpy as np
from playwright.sync_api import expect

from analysis.synthetic.infant import InfantScene
from tests.support.track_files import SHORT_NAMES, bodies_of, deeplabcut
from tests.support.visitor import start_and_wait, upload_and_open, wait_for_video


def test_from_a_file_of_a_larger_copy_to_a_reviewed_episode(researcher, tmp_path, faults):
    # A change of the form cancels the check of the one before, which htmx reports.
    faults.expect("htmx:(afterRequest|sendAbort)")
    page, scene = researcher, InfantScene(movement="rhythmic", seconds=7, seed=2, width=320, height=240)
    scene.write(video := tmp_path / "own-tracks.mp4")
    infant = bodies_of(scene) * [2, 2, 1]
    names = [name.replace("RWrist", "paw") for name in SHORT_NAMES]
    (tracks := tmp_path / "beatsDLC.csv").write_bytes(deeplabcut(infant + np.array([170, 0, 0]), infant, names=names))
    upload_and_open(page, video)
    page.get_by_role("link", name="Imported tracks").click()
    page.get_by_label("Tracks file").set_input_files(tracks)
    page.get_by_role("button", name="Upload").click()
    wait_for_video(page)
    verdict = page.locator("#verdict")
    expect(page.locator(".stage")).to_have_attribute("data-bodies", "2")
    expect(verdict).to_contain_text("Choose the individual")

    page.get_by_label("Number 2").check()
    expect(verdict).to_contain_text("lie outside the picture")
    page.get_by_label("size (px): Width").fill("640")
    page.get_by_label("size (px): Height").fill("480")
    expect(page.get_by_label("Left wrist")).to_have_value("LWrist")
    page.get_by_label("Right wrist").select_option("paw")
    page.get_by_role("button", name="Swap left and right").click()
    expect(page.get_by_label("Left wrist")).to_have_value("paw")
    page.get_by_role("button", name="Swap left and right").click()
    page.get_by_text("Keep other points").click()
    page.get_by_role("checkbox", name="LEar").check()
    expect(verdict).to_contain_text("fit the video")

    start_and_wait(page)
    episodes = page.locator("#episodes")
    expect(episodes.locator("li")).to_have_count(1)
    expect(episodes).to_contain_text("Right wrist")
    expect(page.get_by_label("Site to correct")).to_contain_text("LEar")
    episodes.get_by_role("button", name="Reject").click()
    expect(episodes).to_contain_text("1 of 1 reviewed")
