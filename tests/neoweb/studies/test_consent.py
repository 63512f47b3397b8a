from datetime import timedelta

from django.urls import reverse
from django.utils import timezone


def record(cast, signed_on, **more):
    fields = {"given_by": "father", "signed_on": signed_on, **more}
    return cast.client("administrator").post(reverse("consent-create", args=[cast.patient.pk]), fields)


def withdraw(cast):
    cast.client("administrator").post(reverse("consent-withdraw", args=[cast.patient.pk]))


def plays(cast, recording):
    return cast.client("viewer").get(reverse("recording-playback", args=[recording.pk])).status_code == 200


def test_consent_holds_through_its_last_day(cast, recording):
    cast.patient.consents.update(expires_on=timezone.localdate())
    assert plays(cast, recording)
    cast.patient.consents.update(expires_on=timezone.localdate() - timedelta(days=1))
    assert not plays(cast, recording)


def test_a_withdrawal_covers_every_form_signed_before_it(cast, recording):
    record(cast, "2025-03-05")
    withdraw(cast)
    assert not plays(cast, recording)


def test_only_a_form_signed_since_a_withdrawal_opens_the_door_again(cast, recording):
    withdraw(cast)
    assert "Only a form signed since counts." in record(cast, "2025-03-05").text
    assert cast.client("administrator").get(reverse("consent-edit", args=[cast.consent.pk])).status_code == 403
    assert not plays(cast, recording)
    record(cast, timezone.localdate())
    assert plays(cast, recording)


def test_consent_cannot_end_before_it_was_signed(cast):
    assert "before the day of signing" in record(cast, "2025-03-05", expires_on="2025-03-04").text
