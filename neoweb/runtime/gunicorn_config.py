"""Gunicorn's settings. There is no access log: who saw what belongs in the audit log."""

import logging
import os

from neoweb.runtime.logs import without_values

workers = min(max((os.cpu_count() or 1) // 2, 2), 6)
worker_class = "gthread"
threads = 8
timeout = 120
graceful_timeout = 2
preload_app = True
control_socket_disable = True

logging.getLogger("gunicorn.error").addFilter(without_values)


def post_worker_init(_: object) -> None:
    from neoweb.recordings.tidying import tidy_uploads
    from neoweb.runtime.chores import repeat

    repeat(tidy_uploads, 600)
