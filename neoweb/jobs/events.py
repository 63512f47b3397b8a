"""What other apps may want to know of jobs."""

from django.dispatch import Signal

job_succeeded = Signal()
"""Sent with `job`, in the transaction that stores what it gave."""
