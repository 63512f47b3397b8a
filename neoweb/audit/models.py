from django.db import models
from django.utils import timezone


class Outcome(models.TextChoices):
    ALLOWED = "allowed"
    REFUSED = "refused"
    CHANGED = "changed"


class Entry(models.Model):
    """Holds numbers and names where others hold foreign keys, so that it outlives its user and its record.

    A trigger refuses to change or remove one. It says which record, never what the record holds:
    no patient code, date or file name.
    """

    at = models.DateTimeField(default=timezone.now)
    user_id = models.BigIntegerField(null=True)
    username = models.CharField(max_length=150, blank=True)
    address = models.GenericIPAddressField(null=True)
    action = models.CharField(max_length=60)
    outcome = models.CharField(max_length=10, choices=Outcome)
    study_id = models.BigIntegerField(null=True)
    record = models.CharField(max_length=80, blank=True)
    detail = models.TextField(blank=True)

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["user_id", "action", "at"]), models.Index(fields=["study_id", "-id"])]

    def __str__(self) -> str:
        return f"{self.username}: {self.action} {self.record} ({self.outcome})"
