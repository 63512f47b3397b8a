import unicodedata
from datetime import date
from typing import Any

from django import forms
from django.db.models import Min
from django.utils import timezone
from django.utils.formats import date_format

from neoweb.accounts.models import User
from neoweb.door.guarded import Role, Scope
from neoweb.files.removing import remove_after_commit
from neoweb.pages.forms import DateField, short_textarea
from neoweb.pages.templatetags.display import weeks
from neoweb.studies.documents import DocumentField, keep_document
from neoweb.studies.gestation import parse_gestation
from neoweb.studies.models import Consent, FormVersion, Membership, Patient, Study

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
    retain_until = DateField(
        required=False, help_text="Administrators are reminded from 30 days before. Nothing is erased by itself."
    )

    class Meta:
        model = Study
        fields = ["name", "description", "ethics_reference", "retain_until", "auto_motion", "is_closed"]
        widgets = {"description": short_textarea()}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.instance.pk:
            del self.fields["is_closed"]


class FormVersionForm(forms.ModelForm[FormVersion]):
    file = DocumentField(label="The form as a file", help_text="The blank form, as a PDF or a picture.")

    class Meta:
        model = FormVersion
        fields = ["version", "text"]
        labels = {"text": "Wording"}
        help_texts = {"version": "As printed on the form, such as 2.1."}

    def clean_version(self) -> str:
        version: str = self.cleaned_data["version"]
        if self.instance.study.form_versions.filter(version__iexact=version).exists():
            raise forms.ValidationError("This version exists, and cannot be changed. Give the new one another name.")
        return version

    def clean(self) -> None:
        if not (self.errors or self.cleaned_data["text"] or self.cleaned_data["file"]):
            raise forms.ValidationError("Give the wording, the file, or both.")

    def save(self, commit: bool = True) -> FormVersion:
        if file := self.cleaned_data["file"]:
            self.instance.document = keep_document(file)
        return super().save(commit)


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
        fields = ["code", "birth_date", "gestation_days", "group", "notes"]
        labels = {"code": "Study code"}
        help_texts = {"code": "The code that the study gave this infant. Never a name or a hospital number."}
        widgets = {"notes": short_textarea()}

    def clean_code(self) -> str:
        code: str = self.cleaned_data["code"]
        if self.instance.study.patients.filter(code__iexact=code).exclude(pk=self.instance.pk).exists():
            raise forms.ValidationError("Another patient in this study has this code.")
        return code

    def clean_group(self) -> str:
        """Takes the spelling that the study uses, so that “Preterm” makes no second group beside “preterm”."""
        group = unicodedata.normalize("NFKC", self.cleaned_data["group"])
        same = self.instance.study.patients.filter(group__iexact=group).exclude(pk=self.instance.pk).order_by()
        return next(iter(same.values_list("group", flat=True)[:1]), group)

    def clean_birth_date(self) -> date:
        born: date = self.cleaned_data["birth_date"]
        first = self.instance.pk and self.instance.recordings.aggregate(day=Min("recorded_on"))["day"]
        if first and first < born:
            raise forms.ValidationError(f"A recording is dated {date_format(first)}, before this. Correct that first.")
        return born


class ConsentForm(forms.ModelForm[Consent]):
    signed_on = DateField(validators=[not_in_future])
    expires_on = DateField(required=False, label="Valid until", help_text="Leave empty if the consent has no end.")

    scopes = forms.MultipleChoiceField(
        label="The guardian agrees to",
        choices=Scope.choices,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="Sharing is whatever leaves NeoWeb as a file: every download, export and bundle.",
    )
    # Tells "none ticked" from a client that knows nothing of scopes.
    itemised = forms.BooleanField(required=False, initial=True, widget=forms.HiddenInput)
    scan = DocumentField(label="Signed form", help_text="A PDF or a picture. Only administrators can open it.")

    field_order = ["form_version", "given_by", "signed_on", "expires_on", "scopes", "scan"]

    class Meta:
        model = Consent
        fields = ["form_version", "given_by", "signed_on", "expires_on", "scopes", "reference"]
        labels = {"form_version": "Version of the form"}
        help_texts = {"reference": "Where the paper copy is filed."}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["form_version"]
        field.queryset = self.instance.patient.study.form_versions.all()
        if not field.queryset.exists():
            field.widget = forms.HiddenInput()
        else:
            field.required = self.instance.pk is None or self.instance.form_version_id is not None

    def save(self, commit: bool = True) -> Consent:
        if file := self.cleaned_data["scan"]:
            remove_after_commit(self.instance.scan.name or "")
            self.instance.scan = keep_document(file)
        return super().save(commit)

    def clean(self) -> None:
        if self.cleaned_data.get("scopes") == []:
            if self.cleaned_data["itemised"]:
                self.add_error("scopes", "Tick what the guardian agreed to. If that is nothing, there is no consent.")
            else:
                self.cleaned_data["scopes"] = self.instance.scopes
        signed, expires = self.cleaned_data.get("signed_on"), self.cleaned_data.get("expires_on")
        if signed and expires and expires < signed:
            self.add_error("expires_on", "This is before the day of signing.")
        withdrawal = self.instance.patient.consents.exclude(withdrawn_at=None).order_by("withdrawn_at").last()
        if signed and withdrawal and signed < (day := timezone.localdate(withdrawal.withdrawn_at)):
            self.add_error(
                "signed_on", f"Consent was withdrawn on {date_format(day)}. Only a form signed since counts."
            )


class ErasureForm(forms.Form):
    code = forms.CharField(label="Type the patient's code to confirm", widget=forms.TextInput({"autocomplete": "off"}))

    def __init__(self, data: Any, patient: Patient) -> None:
        super().__init__(data)
        self._code = patient.code

    def clean_code(self) -> None:
        if self.cleaned_data["code"].casefold() != self._code.casefold():
            raise forms.ValidationError("This is not the patient's code. Nothing was erased.")
