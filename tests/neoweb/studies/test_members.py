from django.urls import reverse

from neoweb.studies.models import Study


def test_whoever_creates_a_study_administers_it(cast):
    cast.client("site_admin").post(reverse("study-create"), {"name": "Sleep"})
    assert str(Study.objects.get(name="Sleep").memberships.get()) == "site_admin as administrator"


def test_access_begins_and_ends_with_membership(cast):
    administrator, outsider, url = (
        cast.client("administrator"),
        cast.client("outsider"),
        cast.patient.get_absolute_url(),
    )
    administrator.post(reverse("members", args=[cast.study.pk]), {"user": cast.users["outsider"].pk, "role": "viewer"})
    assert outsider.get(url).status_code == 200
    administrator.post(reverse("member-remove", args=[cast.study.memberships.get(user__username="outsider").pk]))
    assert outsider.get(url).status_code == 404


def test_a_study_keeps_its_last_administrator(cast):
    client, member = cast.client("administrator"), cast.study.memberships.get(role="administrator")
    client.post(reverse("member-role", args=[member.pk]), {"role": "viewer"})
    page = client.post(reverse("member-remove", args=[member.pk]), follow=True)
    assert page.text.count("A study needs an administrator.") == 2
    assert cast.study.memberships.get(role="administrator") == member
