"""Where a recording's files are kept. Names hold only its random key, never what the user called it."""

from uuid import UUID

from neoweb.files.keeping import move_into_storage
from neoweb.files.removing import remove_after_commit

__all__ = ["ORIGINAL", "PLAYBACK", "THUMBNAIL", "delete_files", "move_into_storage", "preview_role", "stored_name"]

ORIGINAL, PLAYBACK, THUMBNAIL = "original", "playback.mp4", "thumbnail.jpg"


def preview_role(series: int) -> str:
    return f"series-{series}.jpg"


def stored_name(key: UUID, role: str) -> str:
    return f"recordings/{key}/{role}"


def delete_files(key: UUID) -> None:
    """The recording's own files, and those of its results. In a transaction, they go once that is committed."""
    remove_after_commit(stored_name(key, ""))
