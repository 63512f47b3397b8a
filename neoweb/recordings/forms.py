from datetime import date
from typing import Any

from django import forms
from django.utils.formats import date_format

from analysis.time_range import MAX_EXCLUDED
from neoweb.pages.forms import DateField, short_textarea
from neoweb.recordings.models import Interval, Recording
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


class IntervalForm(forms.ModelForm[Interval]):
    start_s = forms.FloatField(label="From", min_value=0)
    end_s = forms.FloatField(label="To")

    class Meta:
        model = Interval
        fields = ["label", "start_s", "end_s"]

    def clean(self) -> None:
        recording, start_s, end_s = self.instance.recording, *map(self.cleaned_data.get, ("start_s", "end_s"))
        if start_s is None or end_s is None:
            return
        if end_s <= start_s:
            raise forms.ValidationError("The end must come after the start.")
        if start_s >= (length_s := recording.facts.get("duration_s", 0)):
            raise forms.ValidationError(f"The recording ends at {length_s:.2f} s.")
        if recording.intervals.count() >= MAX_EXCLUDED:
            raise forms.ValidationError(f"A recording can have at most {MAX_EXCLUDED:,} intervals.")
        self.cleaned_data["end_s"] = min(end_s, length_s)
