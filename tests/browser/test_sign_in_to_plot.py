"""The main job, on a real site with a real worker."""

import csv

import numpy as np
import pytest
from playwright.sync_api import expect

from analysis.synthetic.infant import InfantScene
from tests.support.visitor import go_to_frame, on_screen, sign_in, start_and_wait, upload_and_open, wait_for_video

SCENE = InfantScene(movement="rhythmic", seconds=3, seed=4)


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def save(page, **fields):
    for name, value in fields.items():
        page.locator(f"[name={name}]").fill(value)
    page.get_by_role("button", name="Save").click()


def set_up_study(page, invited):
    """As the first administrator of an empty site. Returns the new researcher's password."""
    follow(page, "Users")
    follow(page, "New user")
    page.get_by_label("Username").fill("ward-researcher")
    page.get_by_role("button", name="Invite").click()
    invited.goto(page.locator("#new-link").inner_text())
    for name in ("new_password1", "new_password2"):
        invited.locator(f"[name={name}]").fill(password := "incubator by the window")
    invited.get_by_role("button", name="Set password").click()
    follow(page, "Studies")
    follow(page, "New study")
    save(page, name="Movement in the first weeks")
    follow(page, "Members")
    page.get_by_label("Person").select_option(label="ward-researcher")
    page.get_by_role("button", name="Add").click()
    follow(page, "Movement in the first weeks")
    follow(page, "Enrol a patient")
    save(page, code="MFW-001", birth_date="2025-03-01", gestation_days="32+4")
    expect(page.locator("#uploader")).to_have_count(0)
    follow(page, "Record consent")
    page.get_by_label("Given by").select_option("mother")
    for box in page.locator("[name=scopes]").all():
        box.check()
    save(page, signed_on="2025-03-02")
    return password


def test_a_researcher_goes_from_sign_in_to_plot(site, new_page, tmp_path):
    admin, page = new_page(), new_page()
    sign_in(admin, site, "admin", site.passwords["admin"])
    sign_in(page, site, "ward-researcher", set_up_study(admin, page))
    follow(page, "Patients")
    follow(page, "MFW-001")
    page.get_by_label("Date of recording").fill("2025-03-11")
    SCENE.write(tmp_path / "cot.mp4")
    upload_and_open(page, tmp_path / "cot.mp4")
    expect(page.get_by_text("34+0 weeks")).to_be_visible()

    follow(page, "Limb tracking")
    wait_for_video(page)
    for track in SCENE.truth().values():
        page.mouse.click(*on_screen(page, *track[0, :2]))
    start_and_wait(page)

    assert page.locator(".plot .scatterlayer .trace").count() == 12
    area = page.locator(".plot .nsewdrag").first.bounding_box()
    page.mouse.click(area["x"] + area["width"] * 60 / 89, area["y"] + 20)
    expect(page.locator(".player")).to_have_attribute("data-shown", "60")
    go_to_frame(page, 30)
    assert page.locator(".plot-cursor").bounding_box()["x"] == pytest.approx(area["x"] + area["width"] * 30 / 89, abs=2)
    assert is_marked(page, *SCENE.truth()["right_hand"][30, :2])

    with page.expect_download() as download:
        page.get_by_text("Download").click()
        follow(page, "Tracks (CSV)")
    with download.value.path().open() as file:
        found = [(row["x"], row["y"]) for row in csv.DictReader(file) if row["site"] == "right_hand"]
    assert np.abs(np.array(found, float) - SCENE.truth()["right_hand"][:, :2]).max() < 3

    with page.expect_download() as download:
        follow(page, "Report (HTML)")
    download.value.save_as(tmp_path / "report.html")
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator(".scatterlayer .trace")).to_have_count(12)


def is_marked(page, x, y):
    """Whether the overlay has a ring about this point of the picture."""
    script = """([x, y]) => {
        const canvas = document.querySelector(".stage canvas"), box = canvas.getBoundingClientRect();
        const context = canvas.getContext("2d");
        const painted = ([dx, dy]) => context.getImageData(x - box.x + dx, y - box.y + dy, 1, 1).data[3];
        return [[8, 0], [-8, 0], [0, 8], [0, -8]].every(painted);
    }"""
    return page.evaluate(script, on_screen(page, x, y))


def test_an_outsider_gets_nothing(site, study, researcher, new_page, tmp_path):
    InfantScene(seconds=1).write(tmp_path / "private.mp4")
    fetched = set()
    researcher.on("request", lambda request: request.method == "GET" and fetched.add(request.url))
    upload_and_open(researcher, tmp_path / "private.mp4")
    follow(researcher, "Limb tracking")
    wait_for_video(researcher)
    researcher.mouse.click(*on_screen(researcher, *InfantScene(seconds=1).truth()["left_hand"][0, :2]))
    start_and_wait(researcher)
    fetched |= set(researcher.locator("main a").evaluate_all("links => links.map(link => link.href)"))
    private = {url for url in fetched if url.startswith(site.url) and "/static/" not in url}
    assert all(any(part in url for url in private) for part in ("playback.mp4", "tracks.csv", "report.html", "/rows"))

    outsider = new_page()
    outsider.expect_status(404)
    sign_in(outsider, site, *study["outsider"])
    expect(outsider.get_by_text("You are not a member of any study.")).to_be_visible()
    for url in private:
        assert outsider.goto(url).status == 404, url
        assert study["code"] not in outsider.content()
    for name in ("Patients", "Consent", "Recordings", "Jobs"):
        follow(outsider, name)
        expect(outsider.locator("table")).to_have_count(0)
