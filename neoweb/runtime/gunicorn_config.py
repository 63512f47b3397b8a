"""Gunicorn's settings. There is no access log: who saw what belongs in the audit log."""

import logging
import re

workers = 2
worker_class = "gthread"
threads = 8
timeout = 120
graceful_timeout = 2
preload_app = True
control_socket_disable = True


def _without_query(record: logging.LogRecord) -> bool:
    """Gunicorn quotes the address of a request that fails, and a search's query names a patient."""
    record.msg, record.args = re.sub(r"\?\S+", "", record.getMessage()), ()
    return True


logging.getLogger("gunicorn.error").addFilter(_without_query)
