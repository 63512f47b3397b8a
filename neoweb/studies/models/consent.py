from typing import Self

from django.conf import settings
from django.db import models
from django.utils import timezone

from neoweb.door.guarded import Guarded


class ConsentState(models.TextChoices):
    VALID = "valid"
    EXPIRED = "expired"
    WITHDRAWN = "withdrawn"


class Guardian(models.TextChoices):
    MOTHER = "mother"
    FATHER = "father"
    PARENTS = "parents", "Both parents"
    OTHER = "other", "Other legal guardian"


class ConsentQuerySet(models.QuerySet["Consent"]):
    def valid(self) -> Self:
        return self.filter(withdrawn_at=None).exclude(expires_on__lt=timezone.localdate())


class Consent(Guarded):
    """One signed form. It holds through its day of expiry, and a withdrawal can be neither edited nor undone."""

    STUDY_PATH = "patient__study"
    PATIENT_PATH = "patient"

    patient = models.ForeignKey("studies.Patient", models.CASCADE, related_name="consents")
    given_by = models.CharField(max_length=20, choices=Guardian)
    signed_on = models.DateField()
    expires_on = models.DateField(null=True, blank=True)
    reference = models.CharField(max_length=200, blank=True)
    withdrawn_at = models.DateTimeField(null=True, editable=False)
    recorded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    objects = ConsentQuerySet.as_manager()

    class Meta:
        ordering = ["-signed_on", "-id"]

    def __str__(self) -> str:
        return f"Consent {self.pk}"

    @property
    def state(self) -> ConsentState:
        if self.withdrawn_at:
            return ConsentState.WITHDRAWN
        if self.expires_on and self.expires_on < timezone.localdate():
            return ConsentState.EXPIRED
        return ConsentState.VALID
