import numpy as np
from playwright.sync_api import expect

from analysis.media.writer import VideoWriter
from tests.support.visitor import go_to_frame, upload_and_open

READ_NUMBER = """() => {
    const context = new OffscreenCanvas(8, 1).getContext("2d");
    context.drawImage(document.querySelector("video"), 0, 0, 8, 1);
    const { data } = context.getImageData(0, 0, 8, 1);
    return [0, 1, 2, 3, 4, 5, 6, 7].reduce((sum, bit) => sum + ((data[4 * bit] > 128) << bit), 0);
}"""


def test_stepping_shows_the_very_frame_that_the_analysis_sees(researcher, tmp_path):
    # Each frame shows its number in binary, and lasts from 4 to 200 ms.
    times = np.cumsum(np.random.default_rng(0).choice([0.004, 0.0333, 0.2], 100))
    with VideoWriter(tmp_path / "numbered.mp4", 256, 64) as writer:
        for number, time_s in enumerate(times - times[0]):
            bits = np.repeat(255 * (number >> np.arange(8) & 1), 32).astype(np.uint8)
            writer.write(np.tile(bits[None, :, None], (64, 1, 3)), time_s)
    upload_and_open(researcher, tmp_path / "numbered.mp4")

    def shows(number):
        expect(researcher.locator(".player")).to_have_attribute("data-shown", str(number))
        researcher.wait_for_function(f"({READ_NUMBER})() === {number}", timeout=3000)

    for number in range(1, 12):
        researcher.keyboard.press("ArrowRight")
        shows(number)
    for number in (99, 0, 61):
        go_to_frame(researcher, number)
        shows(number)
    for _ in range(5):
        researcher.keyboard.press("ArrowLeft")
    shows(56)
    researcher.keyboard.press("Space")
    expect(researcher.locator(".player")).not_to_have_attribute("data-shown", "56")
    researcher.keyboard.press("Space")
    researcher.wait_for_function("() => !document.querySelector('video').seeking")
    shows(int(researcher.locator("[data-frame]").input_value()))
