"""Preparing an uploaded file: checksum, frame table, thumbnail and playback copy."""

import hashlib
from collections.abc import Callable
from pathlib import Path

from analysis.media.playback import make_playback
from analysis.pipeline import Progress
from neoweb.jobs.models import Job
from neoweb.recordings import storage
from neoweb.recordings.models import Recording, RecordingStatus, StoredFrames

_CHECKSUM_SHARE = 0.03


def prepare_recording(job: Job, scratch: Path, progress: Progress) -> Callable[[], None]:
    """Does the work in `scratch`, and returns the function that stores it."""
    recording, original = job.recording, Path(job.recording.original.path)
    checksum = _sha256(original, lambda done: progress(done * _CHECKSUM_SHARE))
    Recording.objects.filter(pk=recording.pk).update(sha256=checksum)
    playback, thumbnail = scratch / storage.PLAYBACK, scratch / storage.THUMBNAIL
    facts = make_playback(
        original, playback, thumbnail, lambda done: progress(_CHECKSUM_SHARE + done * (1 - _CHECKSUM_SHARE))
    )

    def store() -> None:
        StoredFrames.objects.create(recording=recording, data=facts.frames.to_bytes())
        Recording.objects.filter(pk=recording.pk).update(
            status=RecordingStatus.READY,
            playback=storage.move_into_storage(playback, storage.stored_name(recording.key, storage.PLAYBACK)),
            thumbnail=storage.move_into_storage(thumbnail, storage.stored_name(recording.key, storage.THUMBNAIL)),
            facts={name: value for name, value in facts.as_json().items() if name != "warnings"},
            warnings=list(facts.warnings),
        )

    return store


def _sha256(path: Path, progress: Progress) -> str:
    digest, size = hashlib.sha256(), path.stat().st_size
    with path.open("rb") as file:
        while block := file.read(2**22):
            digest.update(block)
            progress(file.tell() / size)
    return digest.hexdigest()
