from django.urls import path

from neoweb.api.reference import reference
from neoweb.api.root import api

urlpatterns = [path("api/v1/docs", reference, name="api-reference"), path("api/v1/", api.urls)]
