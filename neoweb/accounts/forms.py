from typing import Any

from django import forms
from django.contrib.auth.forms import AuthenticationForm

from neoweb.accounts.models import User


class SignInForm(AuthenticationForm):
    error_messages = {
        **AuthenticationForm.error_messages,
        "invalid_login": "That username and password do not match. A site administrator can reset your password.",
    }


class UserForm(forms.ModelForm[User]):
    class Meta:
        model = User
        fields = ["username", "first_name", "last_name", "email", "is_superuser", "is_active"]
        labels = {"is_superuser": "Site administrator", "is_active": "Can sign in"}
        help_texts = {
            "username": "Letters, digits and @ . + - _",
            "is_superuser": "Manages users and studies. Sees patients only as a member of their study.",
            "is_active": "Clear this when someone leaves. Their work and their audit entries stay.",
        }

    def __init__(self, *args: Any, editor: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance == editor:
            # Nobody locks themselves out, so a site always keeps an administrator.
            self.fields["is_superuser"].disabled = self.fields["is_active"].disabled = True
