from datetime import date
from typing import Any

from django import forms
from django.db.models import Min
from django.utils import timezone
from django.utils.formats import date_format

from neoweb.accounts.models import User
from neoweb.door.guarded import Role
from neoweb.pages.forms import DateField, short_textarea
from neoweb.pages.templatetags.display import weeks
from neoweb.studies.gestation import parse_gestation
from neoweb.studies.models import Consent, Membership, Patient, Study

LAST_ADMINISTRATOR = "A study needs an administrator. Make someone else one first."


def not_in_future(day: date) -> None:
    if day > timezone.localdate():
        raise forms.ValidationError("This date is in the future.")


class GestationField(forms.Field):
    def prepare_value(self, value: Any) -> Any:
        return weeks(value) if isinstance(value, int) else value

    def to_python(self, value: Any) -> int | None:
        try:
            return parse_gestation(value) if value else None
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None


class StudyForm(forms.ModelForm[Study]):
    class Meta:
        model = Study
        fields = ["name", "description", "auto_motion"]
        widgets = {"description": short_textarea()}


class NewMemberForm(forms.ModelForm[Membership]):
    class Meta:
        model = Membership
        fields = ["user", "role"]
        labels = {"user": "Person"}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["user"]
        field.queryset = User.objects.filter(is_active=True).exclude(memberships__study=self.instance.study)
        field.label_from_instance = lambda user: f"{user} ({user.username})" if user.get_full_name() else user.username


class RoleForm(forms.ModelForm[Membership]):
    class Meta:
        model = Membership
        fields = ["role"]

    def clean_role(self) -> str:
        role: str = self.cleaned_data["role"]
        if role != Role.ADMINISTRATOR and self.instance.is_last_administrator:
            raise forms.ValidationError(LAST_ADMINISTRATOR)
        return role


class PatientForm(forms.ModelForm[Patient]):
    birth_date = DateField(validators=[not_in_future])
    gestation_days = GestationField(label="Gestational age at birth", help_text="Weeks+days, such as 32+4.")

    class Meta:
        model = Patient
        fields = ["code", "birth_date", "gestation_days", "notes"]
        labels = {"code": "Study code"}
        help_texts = {"code": "The code that the study gave this infant. Never a name or a hospital number."}
        widgets = {"notes": short_textarea()}

    def clean_code(self) -> str:
        code: str = self.cleaned_data["code"]
        if self.instance.study.patients.filter(code__iexact=code).exclude(pk=self.instance.pk).exists():
            raise forms.ValidationError("Another patient in this study has this code.")
        return code

    def clean_birth_date(self) -> date:
        born: date = self.cleaned_data["birth_date"]
        first = self.instance.pk and self.instance.recordings.aggregate(day=Min("recorded_on"))["day"]
        if first and first < born:
            raise forms.ValidationError(f"A recording is dated {date_format(first)}, before this. Correct that first.")
        return born


class ConsentForm(forms.ModelForm[Consent]):
    signed_on = DateField(validators=[not_in_future])
    expires_on = DateField(required=False, label="Valid until", help_text="Leave empty if the consent has no end.")

    class Meta:
        model = Consent
        fields = ["given_by", "signed_on", "expires_on", "reference"]
        help_texts = {"reference": "The version of the form, or where the signed copy is filed."}

    def clean(self) -> None:
        signed, expires = self.cleaned_data.get("signed_on"), self.cleaned_data.get("expires_on")
        if signed and expires and expires < signed:
            self.add_error("expires_on", "This is before the day of signing.")
        withdrawal = self.instance.patient.consents.exclude(withdrawn_at=None).order_by("withdrawn_at").last()
        if signed and withdrawal and signed < (day := timezone.localdate(withdrawal.withdrawn_at)):
            self.add_error(
                "signed_on", f"Consent was withdrawn on {date_format(day)}. Only a form signed since counts."
            )
