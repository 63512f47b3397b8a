from django.urls import path

from neoweb.studies.views import consent, members, patients, studies

urlpatterns = [
    path("studies/", studies.study_list, name="study-list"),
    path("studies/new/", studies.study_create, name="study-create"),
    path("studies/<int:study_id>/", studies.study_detail, name="study"),
    path("studies/<int:study_id>/edit/", studies.study_edit, name="study-edit"),
    path("studies/<int:study_id>/members/", members.member_list, name="members"),
    path("members/<int:membership_id>/role/", members.member_role, name="member-role"),
    path("members/<int:membership_id>/remove/", members.member_remove, name="member-remove"),
    path("patients/", patients.patient_list, name="patient-list"),
    path("studies/<int:study_id>/patients/new/", patients.patient_create, name="patient-create"),
    path("patients/<int:patient_id>/", patients.patient_detail, name="patient"),
    path("patients/<int:patient_id>/edit/", patients.patient_edit, name="patient-edit"),
    path("consent/", consent.consent_list, name="consent-list"),
    path("patients/<int:patient_id>/consent/new/", consent.consent_create, name="consent-create"),
    path("patients/<int:patient_id>/consent/withdraw/", consent.consent_withdraw, name="consent-withdraw"),
    path("consent/<int:consent_id>/edit/", consent.consent_edit, name="consent-edit"),
]
