from django.contrib.auth.decorators import login_not_required
from django.urls import include, path

from neoweb.home.views import home
from neoweb.runtime.health import healthz
from neoweb.status.views import status

urlpatterns = [
    path("", home, name="home"),
    path("healthz", login_not_required(healthz), name="healthz"),
    path("status/", status, name="status"),
    path("", include("neoweb.accounts.urls")),
    path("", include("neoweb.audit.urls")),
    path("", include("neoweb.studies.urls")),
    path("", include("neoweb.recordings.urls")),
    path("", include("neoweb.cameras.urls")),
    path("", include("neoweb.jobs.urls")),
    path("", include("neoweb.exports.urls")),
    path("", include("neoweb.results.urls")),
    path("", include("neoweb.imports.urls")),
    path("", include("neoweb.batches.urls")),
    path("", include("neoweb.cohort.urls")),
    path("", include("neoweb.track_files.urls")),
    path("", include("neoweb.api.urls")),
]
