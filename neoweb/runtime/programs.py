"""NeoWeb's own children: the site, the worker and the steps of a start."""

import os
import signal
import socket
import subprocess
from importlib.resources import files
from typing import Any

from neoweb.runtime import environment
from neoweb.runtime.processes import Child, python_module


def web(listener: socket.socket) -> Child:
    arguments = ["--config=python:neoweb.runtime.gunicorn_config", f"--bind=fd://{listener.fileno()}"]
    command = python_module("gunicorn", *arguments, "neoweb.wsgi:application")
    return Child("web", command, options=_options(pass_fds=[listener.fileno()]))


def worker_name() -> str:
    return f"neoweb-{os.getpid()}@{socket.gethostname()}"


def worker() -> Child:
    # Two at least, so that a long analysis does not hold up an upload. Analyses use several cores each.
    concurrency = min(max((os.cpu_count() or 1) // 2, 2), 8)
    command = python_module("celery", "--quiet", "--app=neoweb.celery:app", "worker", f"--hostname={worker_name()}")
    # A forked child dies if numba's threads ran before the fork.
    command += [f"--concurrency={concurrency}", "--pool-start-method=spawn"]
    command += ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    # A gentler signal would wait for a job that may take hours. The database sees to it that the job is run again.
    return Child("worker", command, signal.SIGKILL, _options())


def migration(*, demo: bool) -> Child:
    command = python_module("neoweb.runtime.steps", "migrate", *(["--demo"] if demo else []))
    return Child("migrate", command, options=_options(stdout=subprocess.PIPE))


def demo_seeding() -> Child:
    return Child("demo", python_module("neoweb.runtime.steps", "seed"), options=_options())


def _options(**others: Any) -> dict[str, Any]:
    data = environment.data_dir()
    variables = {**os.environ, "NEOWEB_DATA_DIR": str(data), "DJANGO_SETTINGS_MODULE": "neoweb.settings"}
    # Celery lets these override the settings, and they would be meant for some other application.
    variables = {name: value for name, value in variables.items() if not name.startswith("CELERY_")}
    if not os.access(str(files("analysis")), os.W_OK):
        variables.setdefault("NUMBA_CACHE_DIR", str(data / "cache"))
    return {"env": variables, **others}
