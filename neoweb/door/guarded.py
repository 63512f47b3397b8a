"""What the door needs to know of a model, and what it tells a page about the person who asked."""

from typing import ClassVar

from django.db import models


class Role(models.TextChoices):
    """In rising order: each role may do all that the ones before it may."""

    VIEWER = "viewer"
    RESEARCHER = "researcher"
    ADMINISTRATOR = "administrator"


def roles_from(least: Role) -> list[str]:
    return Role.values[Role.values.index(least) :]


class Guarded(models.Model):
    """A record that belongs to a study. The paths are ORM look-ups from it to its study and its patient."""

    STUDY_PATH: ClassVar[str]
    PATIENT_PATH: ClassVar[str | None] = None

    # The door fills these in, so that a page offers only what it would let through.
    asker_role: str | None = None
    consented: bool = False
    owning_study_id: int | None = None

    class Meta:
        abstract = True

    @property
    def may_work(self) -> bool:
        return self.asker_role in roles_from(Role.RESEARCHER)

    @property
    def may_manage(self) -> bool:
        return self.asker_role == Role.ADMINISTRATOR
