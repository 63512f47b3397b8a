"""Ten minutes, and then two hours, through upload, preparation, pose, motion and tracking on a running site."""

import threading
import time
from contextlib import contextmanager, suppress

import psutil

from analysis.synthetic.infant import InfantScene
from tests.benchmarks.measuring import looped, print_table
from tests.support.script import Script
from tests.support.site import Site

SIZES = """
    from django.db import connection
    (cursor := connection.cursor()).execute("SELECT coalesce(sum(pg_column_size(data)), 0) FROM results_block")
    print(cursor.fetchone()[0])
"""


def run(folder, seed):
    scene = InfantScene(seconds=10, seed=seed)
    header = ["Minutes", "Step", "Seconds", "Peak MB of one process", "MB stored"]
    print_table(
        "640 × 480 at 30 frames a second",
        header,
        (row for minutes in (10, 120) for row in _steps(scene, folder, minutes)),
    )


def _steps(scene, folder, minutes):
    path, rows = looped(scene, folder / "long.mp4", 60 * minutes), []
    sites = [{"name": name, "x": float(xy[0, 0]), "y": float(xy[0, 1])} for name, xy in scene.truth().items()]
    with Site() as site:
        script = Script(site.url, site.neoweb("token", "admin").stdout)

        @contextmanager
        def step(name, part):
            before, start = _stored(site), time.monotonic()
            with _peak_of(psutil.Process(site.pid_of(part))) as peak:
                yield
            rows.append(
                (
                    minutes,
                    name,
                    *(f"{each:.0f}" for each in (time.monotonic() - start, max(peak), _stored(site) - before)),
                )
            )

        patient, size = script.enrol("LONG-1")["patient_id"], path.stat().st_size
        with step("Upload", "web"), path.open("rb") as file:
            upload = script("POST", f"patients/{patient}/uploads", {"filename": path.name, "size": size})
            while upload["recording_id"] is None:
                upload = script("PATCH", f"uploads/{upload['id']}?offset={upload['received']}", file.read(2**24))
        with step("Preparation", "ingest-worker"):
            script.wait(script("GET", "jobs")["items"][0], 7200)
        with step("Body pose", "long-worker"):  # A new study starts it by itself.
            script.wait(next(job for job in script("GET", "jobs")["items"] if job["kind"] == "pose"), 7200)
        with step("Whole-frame motion", "worker" if minutes == 10 else "long-worker"):
            script.wait(script.start(upload["recording_id"], "motion"), 7200)
        with step("Tracking four sites", "long-worker"):
            script.wait(script.start(upload["recording_id"], "track", sites=sites), 7200)
    return rows


def _stored(site):
    files = sum(path.stat().st_size for path in (site.data_dir / "files").rglob("*"))
    return (files + int(site.run_python(SIZES))) / 10**6


@contextmanager
def _peak_of(parent):
    """Yields a list that gains the children's resident MB, ten times a second."""
    found, done = [0], threading.Event()

    def watch():
        children = parent.children()
        while not done.wait(0.1):
            with suppress(psutil.Error):
                found.append(max(child.memory_info().rss for child in children) / 2**20)

    (thread := threading.Thread(target=watch)).start()
    try:
        yield found
    finally:
        done.set()
        thread.join()
