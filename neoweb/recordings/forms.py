from datetime import date
from typing import Any

from django import forms
from django.utils.formats import date_format

from neoweb.pages.forms import DateField, short_textarea
from neoweb.recordings.models import Recording
from neoweb.studies.forms import not_in_future
from neoweb.studies.models import Patient


def recording_date_field(patient: Patient) -> DateField:
    def after_birth(day: date) -> None:
        if day < patient.birth_date:
            raise forms.ValidationError(f"This date is before the birth on {date_format(patient.birth_date)}.")

    return DateField(
        required=False,
        label="Date of recording",
        help_text="Gives the postmenstrual age.",
        validators=[not_in_future, after_birth],
    )


class RecordingForm(forms.ModelForm[Recording]):
    class Meta:
        model = Recording
        fields = ["title", "recorded_on", "notes"]
        widgets = {"notes": short_textarea()}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["recorded_on"] = recording_date_field(self.instance.patient)
