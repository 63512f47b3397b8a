from neoweb.studies.models.consent import Consent, ConsentState
from neoweb.studies.models.patient import Patient
from neoweb.studies.models.study import Membership, Study

__all__ = ["Consent", "ConsentState", "Membership", "Patient", "Study"]
