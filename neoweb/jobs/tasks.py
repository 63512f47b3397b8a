"""What a Celery worker loads."""

import threading
from typing import Any

from celery.signals import worker_ready

from neoweb.celery import app
from neoweb.jobs.execution import execute
from neoweb.jobs.queue import TASK
from neoweb.jobs.recovery import sweep_for_ever


@app.task(name=TASK)
def run_job(job_id: int) -> None:
    execute(job_id)


@worker_ready.connect
def _start_recovery(**_: Any) -> None:
    # In the worker's main process, which is never busy with a job. Any number of workers may do this at once.
    threading.Thread(target=sweep_for_ever, name="recovery", daemon=True).start()
