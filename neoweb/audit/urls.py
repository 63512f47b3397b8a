from django.urls import path

from neoweb.audit import views

urlpatterns = [
    path("audit/", views.site_audit, name="site-audit"),
    path("studies/<int:study_id>/audit/", views.study_audit, name="study-audit"),
]
