"""One PostgreSQL advisory lock for each job: the proof that a live worker has it.

The lock goes with the worker's connection, so it is free the moment that the worker dies, however long the job is.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import Error, connection


@contextmanager
def job_lock(job_id: int) -> Iterator[bool]:
    """Yields whether the lock was had. It never waits."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s)", [job_id])
        (held,) = cursor.fetchone()
    try:
        yield held
    finally:
        if held:
            with suppress(Error), connection.cursor() as cursor:  # A lost connection has let go already.
                cursor.execute("SELECT pg_advisory_unlock(%s)", [job_id])
