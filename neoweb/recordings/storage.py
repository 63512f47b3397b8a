"""Where a recording's files are kept. Names hold only its random key, never what the user called it."""

from pathlib import Path
from uuid import UUID

from django.core.files import File
from django.core.files.storage import default_storage

ORIGINAL, PLAYBACK, THUMBNAIL = "original", "playback.mp4", "thumbnail.jpg"


class _Movable(File[bytes]):
    """File-system storage renames a file that has this method, which spares copying 50 GB."""

    def temporary_file_path(self) -> str:
        return str(self.file.name)  # type: ignore[union-attr]


def preview_role(series: int) -> str:
    return f"series-{series}.jpg"


def stored_name(key: UUID, role: str) -> str:
    return f"recordings/{key}/{role}"


def move_into_storage(path: Path, name: str) -> str:
    """Replaces whatever an interrupted attempt left under `name`."""
    with path.open("rb") as file:
        default_storage.delete(name)
        stored = default_storage.save(name, _Movable(file))
    path.unlink(missing_ok=True)
    return stored


def delete_files(key: UUID) -> None:
    """The recording's own files, and those of its results."""
    folder = stored_name(key, "")
    if default_storage.exists(folder):
        for role in (*default_storage.listdir(folder)[1], ""):  # The last is the folder.
            default_storage.delete(stored_name(key, role))
