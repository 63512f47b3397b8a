"""Putting files into storage and reading them back."""

import errno
import hashlib
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from django.core.files import File
from django.core.files.storage import default_storage

from neoweb.files.models import Checksum, Removal

_BLOCK_BYTES = 2**18


class _Movable(File[bytes]):
    """File-system storage renames a file that has this method, which spares copying 50 GB."""

    def temporary_file_path(self) -> str:
        return str(self.file.name)  # type: ignore[union-attr]


def move_into_storage(path: Path, name: str) -> str:
    """Replaces whatever an interrupted attempt left under `name`."""
    with path.open("rb") as file:
        default_storage.delete(name)
        stored = default_storage.save(name, _Movable(file))
    _flush(stored)
    path.unlink(missing_ok=True)
    return stored


def keep(path: Path, name: str) -> str:
    """As `move_into_storage`, and notes the checksum."""
    with path.open("rb") as file:
        _note(name, hashlib.file_digest(file, "sha256").hexdigest())
    return move_into_storage(path, name)


def keep_upload(file: File[Any], name: str) -> str:
    checksum, stored = sha256_of(file.chunks()), default_storage.save(name, file)
    _flush(stored)
    _note(stored, checksum)
    return stored


def is_disk_full(error: BaseException) -> bool:
    """Ours, or the database's."""
    return (
        getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT)
        or getattr(error.__cause__, "pgcode", "") == "53100"
    )


def sha256_of(blocks: Iterable[bytes]) -> str:
    digest = hashlib.sha256()
    for block in blocks:
        digest.update(block)
    return digest.hexdigest()


def blocks_of(name: str, span: range | None = None) -> Iterator[bytes]:
    """A stored file, or those of its bytes. Opening one in a bucket the usual way would fetch all of it first."""
    span = range(default_storage.size(name)) if span is None else span
    if not span:
        return
    if path := _local_path(name):
        source: Any = path.open("rb")
        source.seek(span.start)
    else:
        source = default_storage.bucket.Object(name).get(Range=f"bytes={span.start}-{span.stop - 1}")["Body"]  # type: ignore[attr-defined]
    with closing(source):
        left = len(span)
        while left and (block := source.read(min(_BLOCK_BYTES, left))):
            left -= len(block)
            yield block


def on_disk(name: str, scratch: Path, tick: Callable[[], None]) -> Path:
    """The stored file itself or, from a bucket, a copy in `scratch`. Decoders need to seek."""
    if not default_storage.exists(name):
        raise FileNotFoundError(name)
    if path := _local_path(name):
        return path
    path = scratch / "fetched" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        for block in blocks_of(name):
            tick()
            file.write(block)
    return path


def names_under(folder: str = "") -> Iterator[str]:
    """Every stored file below a folder, which is empty or ends with a slash."""
    if _local_path(folder) is None:
        yield from (each.key for each in default_storage.bucket.objects.filter(Prefix=folder))  # type: ignore[attr-defined]
        return
    with suppress(FileNotFoundError):
        folders, files = default_storage.listdir(folder)
        yield from (folder + name for name in files)
        for name in folders:
            yield from names_under(f"{folder}{name}/")


def _local_path(name: str) -> Path | None:
    try:
        return Path(default_storage.path(name))
    except NotImplementedError:
        return None


def _flush(name: str) -> None:
    """A record is about to promise that the file is there, also after a power cut."""
    path = _local_path(name)
    for each in (path, path.parent, path.parent.parent) if path else ():
        descriptor = os.open(each, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _note(name: str, sha256: str) -> None:
    Removal.objects.filter(name=name).delete()  # One that still waits was meant for a failed attempt's file.
    Checksum.objects.update_or_create(name=name, defaults={"sha256": sha256})
