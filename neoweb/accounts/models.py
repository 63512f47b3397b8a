import secrets

from django.contrib.auth.models import AbstractUser
from django.contrib.auth.models import UserManager as DjangoUserManager
from django.db import models
from django.db.models.functions import Lower

# No characters that look alike, because the password is read off a screen.
_PASSWORD_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"


class UserManager(DjangoUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(username__iexact=username)


class User(AbstractUser):
    """`is_superuser` marks a site administrator. Django's groups and permissions play no part."""

    objects = UserManager()  # type: ignore[misc]

    class Meta:
        ordering = ["username"]
        constraints = [
            models.UniqueConstraint(
                Lower("username"), name="one_user_a_name", violation_error_message="That username is taken."
            )
        ]

    def __str__(self) -> str:
        return self.get_full_name() or self.username

    def generate_password(self) -> str:
        """Sets a random password (79 bits), saves the user and returns the password."""
        password = "-".join("".join(secrets.choice(_PASSWORD_LETTERS) for _ in range(4)) for _ in range(4))
        self.set_password(password)
        self.save()
        return password
