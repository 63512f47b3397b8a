"""How soon the review page answers with eight hours of four sites."""

import shutil
import time
from pathlib import Path

import av
import numpy as np
from playwright.sync_api import sync_playwright

from analysis.media.writer import VideoWriter
from tests.benchmarks.measuring import print_table
from tests.support.browser import FLAGS
from tests.support.site import Site
from tests.support.visitor import new_study, sign_in, wait_for_result

FRAMES, SPIKE_AT = 8 * 3600 * 30, 500_001
# The tracks are made up, with one spike a single frame long, and stored as a worker stores them.
STORE = """
from pathlib import Path
import numpy as np
from analysis.media.frame_table import FrameTable
from analysis.result import Result
from analysis.tracking import doubts, figures, parameters, summary, tracks
from neoweb.recordings import storage
from neoweb.recordings.models import StoredFrames
from neoweb.results.analysing import store_result
from neoweb.studies.models import Patient

patient = Patient.objects.get()
user, rng = patient.study.memberships.get().user, np.random.default_rng({seed})
frames = FrameTable.from_ticks(np.rint(np.arange({frames}) * 1e6 / 30).astype(np.int64))
facts = dict(width=64, height=48, duration_s=frames.duration_s)
recording = patient.recordings.create(size=1, uploaded_by=user, status="ready", facts=facts, title="Eight hours")
recording.playback = storage.move_into_storage(Path("{video}"), storage.stored_name(recording.key, storage.PLAYBACK))
recording.save()
StoredFrames.objects.create(recording=recording, data=frames.to_bytes())
table = tracks.Tracks(parameters.LIMBS, 0, frames.times_s).table()
gaps = np.repeat(rng.random(({frames} // 30, 4)) < 0.01, 30, axis=0).ravel()
gaps[4 * {spike}] = False
for name in ("x", "y", "speed"):
    table[name][:] = np.where(gaps, np.nan, 24 + rng.normal(size=len(table)))
table["x"][4 * {spike}], table["visible"][:], table["confidence"][:] = 60, ~gaps, ~gaps
words = dict(method="auto", width=64, height=48, frames={frames}, start_s=0, end_s=frames.times_s[-1], excluded=[])
words |= dict(camera_moves=[], sites=summary.summarise_sites(table, dict(), ()))
result = Result(words, (table, doubts.doubts_table(table, [], [])))
chosen = parameters.TrackParameters(sites=[dict(name=name, x=1, y=1) for name in parameters.LIMBS])
job = recording.jobs.create(kind="track", requested_by=user, status="succeeded")
store_result(job, chosen, result, figures.track_figures(result))
print(job.get_absolute_url())
"""
GRAPH = "document.querySelector('.js-plotly-plot')"


def long_video(folder):
    """Half a second of tiny frames, over and over: its index is as large as that of a real recording this long."""
    with VideoWriter(folder / "piece.mp4", 64, 48) as writer:
        for index in range(15):
            writer.write(np.full((48, 64, 3), 16 * index, np.uint8), index / 30)
    options = {"movflags": "+faststart", "use_editlist": "0", "video_track_timescale": "1000000"}
    with av.open(folder / "piece.mp4") as piece, av.open(folder / "long.mp4", "w", container_options=options) as long:
        stream = long.add_stream_from_template(piece.streams.video[0])
        packets = [bytes(packet) for packet in piece.demux() if packet.size]
        for index in range(FRAMES):
            packet = av.Packet(packets[index % 15])
            packet.stream, packet.time_base, packet.is_keyframe = (
                stream,
                piece.streams.video[0].time_base,
                index % 15 == 0,
            )
            packet.pts = packet.dts = round(index * 1e6 / 30)
            long.mux(packet)
    return folder / "long.mp4"


def zoom(page, seconds):
    around = [SPIKE_AT / 30 - seconds / 2, SPIKE_AT / 30 + seconds / 2]
    page.evaluate(f"""async () => {{
        const redrawn = new Promise(resolve => {GRAPH}.once("plotly_update", resolve));
        Plotly.relayout({GRAPH}, {{"xaxis.range": {around}}});
        await redrawn;
    }}""")


def frequencies(page):
    page.get_by_text("Spectrum and time–frequency map").click()
    page.locator("[data-view=map] .heatmaplayer image").wait_for()


def run(folder: Path, seed: int):
    with Site() as site, sync_playwright() as playwright:
        study = new_study(site)
        url = site.url + site.run_python(
            STORE.format(seed=seed, frames=FRAMES, spike=SPIKE_AT, video=long_video(folder))
        )
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS).new_page()
        sign_in(page, site, *study["researcher"])
        steps = {
            "Open, the first time after the server starts": lambda: (page.goto(url), wait_for_result(page)),
            "Open again": lambda: (page.goto(url), wait_for_result(page)),
            "Zoom to 3 hours": lambda: zoom(page, 3 * 3600),
            "Zoom to 1 minute": lambda: zoom(page, 60),
            "Zoom out to 8 hours": lambda: zoom(page, 9 * 3600),
            "Spectrum and map of 8 hours": lambda: frequencies(page),
        }
        rows = []
        for name, step in steps.items():
            start = time.perf_counter()
            step()
            seconds, values = time.perf_counter() - start, np.array(page.evaluate(f"{GRAPH}.data[0].y"), float)
            rows.append([name, f"{seconds:.1f}", "Yes" if np.nanmax(values) - np.nanmedian(values) > 25 else "No"])
    print_table("The review page, with 8 hours of four sites", ["Step", "Seconds", "One-frame spike shown"], rows)
