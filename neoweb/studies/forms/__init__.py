from neoweb.studies.forms.consent import ConsentForm, FormVersionForm
from neoweb.studies.forms.patients import ErasureForm, GestationField, PatientForm, not_in_future
from neoweb.studies.forms.studies import LAST_ADMINISTRATOR, NewMemberForm, RoleForm, StudyForm

__all__ = [
    "LAST_ADMINISTRATOR",
    "ConsentForm",
    "ErasureForm",
    "FormVersionForm",
    "GestationField",
    "NewMemberForm",
    "PatientForm",
    "RoleForm",
    "StudyForm",
    "not_in_future",
]
