from django.test import Client
from django.urls import reverse

from neoweb.accounts.bootstrap import create_first_admin
from neoweb.accounts.models import User


def signs_in(username, password):
    return Client().post(reverse("sign-in"), {"username": username, "password": password}).status_code == 302


def test_the_first_administrator_is_created_once_with_a_generated_password(db):
    assert signs_in("admin", create_first_admin()["admin"])
    assert User.objects.get().is_superuser
    assert create_first_admin() == {}


def test_a_new_user_signs_in_with_the_password_shown_in_any_case_of_their_name(cast):
    page = cast.client("site_admin").post(reverse("user-create"), {"username": "Nurse2", "is_active": "on"})
    assert signs_in("nurse2", page.context["password"])


def test_a_name_that_differs_only_in_case_is_refused(cast):
    page = cast.client("site_admin").post(reverse("user-create"), {"username": "VIEWER"})
    assert "That username is taken." in page.text


def test_a_reset_signs_the_user_out(cast):
    viewer = cast.client("viewer")
    cast.client("site_admin").post(reverse("user-reset-password", args=[cast.users["viewer"].pk]))
    assert viewer.get("/").url == "/sign-in/?next=/"


def test_a_deactivated_user_is_out_at_once(cast):
    viewer = cast.client("viewer")
    cast.client("site_admin").post(reverse("user-edit", args=[cast.users["viewer"].pk]), {"username": "viewer"})
    assert viewer.get("/").status_code == 302


def test_a_site_administrator_cannot_lock_themselves_out(cast):
    user = cast.users["site_admin"]
    cast.client("site_admin").post(reverse("user-edit", args=[user.pk]), {"username": "renamed"})
    user.refresh_from_db()
    assert (user.username, user.is_active, user.is_superuser) == ("renamed", True, True)


def test_a_user_changes_their_own_password_and_stays_signed_in(cast):
    old, new = cast.users["viewer"].generate_password(), "incubator by the window"
    client = cast.client("viewer")
    client.post(reverse("change-password"), {"old_password": old, "new_password1": new, "new_password2": new})
    assert client.get("/").status_code == 200
    assert signs_in("viewer", new)
