from django.db import models


class Checksum(models.Model):
    """What `neoweb verify` holds a stored file against. That of an original is on its recording."""

    name = models.CharField(max_length=200, primary_key=True)
    sha256 = models.CharField(max_length=64)

    def __str__(self) -> str:
        return self.name


class Removal(models.Model):
    """A file, or with a final slash a folder, whose record is gone. It is noted in the same transaction, so that a
    crash cannot leave an erased child's video behind."""

    name = models.CharField(max_length=200)

    def __str__(self) -> str:
        return self.name
