"""Removing stored files once their records are gone."""

from django.core.files.storage import default_storage
from django.db import transaction

from neoweb.files.keeping import names_under
from neoweb.files.models import Checksum, Removal
from neoweb.locks import BACKUP_LOCK, advisory_lock


def remove_after_commit(*names: str) -> None:
    """Call it in the transaction that deletes their records. A name with a final slash is a folder."""
    for name in filter(None, names):
        Removal.objects.create(name=name)
        Checksum.objects.filter(**{"name__startswith" if name.endswith("/") else "name": name}).delete()
    transaction.on_commit(carry_out_removals, robust=True)


def carry_out_removals() -> None:
    """Not while a backup copies the files of the records that it has seen. Housekeeping tries again."""
    with advisory_lock(BACKUP_LOCK, shared=True) as held:
        for removal in Removal.objects.all() if held else ():
            remove_now(removal.name)
            removal.delete()


def remove_now(name: str) -> None:
    for each in [*names_under(name), name] if name.endswith("/") else [name]:
        default_storage.delete(each)
