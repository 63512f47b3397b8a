from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.forms import PasswordChangeForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from neoweb.accounts.forms import UserForm
from neoweb.accounts.models import User
from neoweb.audit.log import note_change, user_of
from neoweb.door.actions import Action
from neoweb.door.gate import admit_to_site
from neoweb.pages.forms import posted, save_form
from neoweb.pages.lists import list_page


@require_safe
def user_list(request: HttpRequest) -> HttpResponse:
    admit_to_site(request, Action.MANAGE_USERS)
    users = User.objects.prefetch_related("memberships__study")
    return list_page(request, "accounts/user_list.html", users, ["username", "first_name", "last_name", "email"])


def user_create(request: HttpRequest) -> HttpResponse:
    admit_to_site(request, Action.MANAGE_USERS)
    form = UserForm(posted(request), editor=user_of(request))
    if user := save_form(request, Action.MANAGE_USERS, form):
        return _show_new_password(request, user)
    return render(request, "accounts/user_form.html", {"form": form})


def user_edit(request: HttpRequest, user_id: int) -> HttpResponse:
    admit_to_site(request, Action.MANAGE_USERS)
    form = UserForm(posted(request), instance=get_object_or_404(User, pk=user_id), editor=user_of(request))
    if user := save_form(request, Action.MANAGE_USERS, form):
        messages.success(request, f"Saved {user}.")
        return redirect("user-list")
    return render(request, "accounts/user_form.html", {"form": form})


@require_POST
def user_reset_password(request: HttpRequest, user_id: int) -> HttpResponse:
    admit_to_site(request, Action.MANAGE_USERS)
    user = get_object_or_404(User, pk=user_id)
    note_change(request, Action.MANAGE_USERS, user, "password reset")
    return _show_new_password(request, user)


def change_password(request: HttpRequest) -> HttpResponse:
    admit_to_site(request, Action.CHANGE_OWN_PASSWORD)
    form = PasswordChangeForm(user_of(request), posted(request))
    form.fields["new_password1"].help_text = "At least 12 characters, and not a common password."
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        note_change(request, Action.CHANGE_OWN_PASSWORD, user_of(request), "password")
        messages.success(request, "Your password is changed.")
        return redirect("home")
    return render(request, "accounts/change_password.html", {"form": form})


def _show_new_password(request: HttpRequest, user: User) -> HttpResponse:
    return render(request, "accounts/new_password.html", {"account": user, "password": user.generate_password()})
