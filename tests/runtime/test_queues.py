from tests.support.script import Script, small_clip
from tests.support.site import wait_until

BATCH = """
    from neoweb.accounts.models import User
    from neoweb.jobs.queue import queue_job
    from neoweb.recordings.models import Recording
    sites = [{"name": str(x), "x": x, "y": 120} for x in range(120, 200, 10)]
    slow = {"sites": sites, "method": "block-multiframe", "block_size": 61, "window_size": 160}
    for _ in range(9):
        queue_job(Recording.objects.first(), User.objects.get(username="admin"), "track", slow, queue="long")
"""


def test_an_upload_and_a_short_job_pass_a_queue_of_long_ones(site):
    script = Script(site.url, site.neoweb("token", "admin").stdout)
    patient = script.enrol("QUEUE-1")["patient_id"]
    first = script.upload(patient, small_clip())
    site.run_python(BATCH)
    try:
        wait_until(lambda: script("GET", f"jobs?recording_id={first}&status=running")["count"], "a long job to begin")
        script.wait(script.start(script.upload(patient, small_clip()), "motion"))
        assert script("GET", f"jobs?recording_id={first}&status=queued")["count"]
    finally:
        script("POST", f"patients/{patient}/withdraw")
