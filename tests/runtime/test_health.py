import json

from django.urls import reverse


def test_a_running_site_is_healthy(site):
    site.wait_healthy()
    status, body = site.get("/healthz")
    assert (status, json.loads(body)) == (200, {"database": "ok", "broker": "ok", "worker": "ok"})


def test_a_missing_worker_is_named(db, client):
    response = client.get(reverse("healthz"))
    assert response.status_code == 503
    assert response.json() == {"database": "ok", "broker": "ok", "worker": "not answering"}
