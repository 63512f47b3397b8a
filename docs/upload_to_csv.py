"""Usage: NEOWEB_TOKEN=… python upload_to_csv.py http://127.0.0.1:8000 PATIENT_CODE clip.mp4 > motion.csv"""

import json
import os
import sys
import time
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import Request, urlopen

site, code, video = sys.argv[1], sys.argv[2], Path(sys.argv[3])


def call(method, path, body=None):
    data = json.dumps(body).encode() if isinstance(body, dict) else body
    headers = {"Authorization": f"Bearer {os.environ['NEOWEB_TOKEN']}"}
    try:
        with urlopen(Request(f"{site}/api/v1/{path}", data, headers, method=method)) as answer:
            return answer.read() if path.endswith(".csv") else json.load(answer)
    except HTTPError as refusal:
        sys.exit(refusal.read().decode())


def wait_for(job):
    while job["status"] in ("queued", "running"):
        time.sleep(1)
        job = call("GET", f"jobs/{job['id']}")
    if job["status"] != "succeeded":
        sys.exit(job["reason"])


patients = call("GET", f"patients?code={quote(code)}")["items"]
if len(patients) != 1:
    sys.exit(f"{len(patients)} patients of your studies have this code.")
upload = call("POST", f"patients/{patients[0]['id']}/uploads", {"filename": video.name, "size": video.stat().st_size})
with video.open("rb") as file:
    while upload["recording_id"] is None:
        upload = call("PATCH", f"uploads/{upload['id']}?offset={upload['received']}", file.read(2**24))

wait_for(call("GET", f"jobs?recording_id={upload['recording_id']}")["items"][-1])  # Its preparation.
wait_for(job := call("POST", f"recordings/{upload['recording_id']}/jobs", {"kind": "motion"}))
sys.stdout.buffer.write(call("GET", f"results/{job['id']}/tables/motion.csv"))
