"""Uploads and recordings."""

from datetime import date, datetime
from typing import Any
from uuid import UUID

from django.http import HttpRequest
from ninja import Field, Query, Router, Schema, Status

from neoweb.api.common import Given, Id, Items, Paging, answers
from neoweb.door.actions import Action
from neoweb.door.gate import admit, admit_all
from neoweb.recordings import receiving, tus
from neoweb.recordings.models import Recording, RecordingKind, RecordingStatus
from neoweb.recordings.views.uploads import begin_upload, own_upload
from neoweb.studies.models import Patient

router = Router(tags=["Uploads and recordings"])
_BYTES = {
    "requestBody": {
        "required": True,
        "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
    }
}


class NewUpload(Given):
    filename: str
    size: int = Field(ge=0, description="In bytes")
    recorded_on: date | None = None


class UploadOut(Schema):
    id: UUID
    size: int
    received: int = Field(description="The offset from which to go on")
    recording_id: int | None = Field(description="Once all has arrived")


class RecordingOut(Schema):
    id: int
    patient_id: int
    title: str
    kind: RecordingKind
    status: RecordingStatus
    recorded_on: date | None
    postmenstrual_days: int | None
    size: int
    sha256: str
    facts: dict[str, Any]
    warnings: list[str]
    uploaded_at: datetime


@router.post("/patients/{int:patient_id}/uploads", response=answers(201, UploadOut))
def begin_an_upload(request: HttpRequest, patient_id: int, given: NewUpload) -> Any:
    patient = admit(request, Action.UPLOAD, Patient, patient_id)
    metadata = {"filename": given.filename, "recorded_on": str(given.recorded_on or "")}
    return Status(201, begin_upload(request, patient, given.size, metadata))


@router.get("/uploads/{uuid:upload_id}", response=answers(200, UploadOut))
def get_upload(request: HttpRequest, upload_id: UUID) -> Any:
    """After a break, this tells how much has arrived."""
    receiving.finish_if_complete(request, upload := own_upload(request, upload_id))
    return upload


@router.patch("/uploads/{uuid:upload_id}", response=answers(200, UploadOut), openapi_extra=_BYTES)
def send_bytes(request: HttpRequest, upload_id: UUID, offset: int = 0) -> Any:
    """The body is the file, or any part of it from `offset` on. The last byte starts its preparation."""
    upload = own_upload(request, upload_id)
    receiving.append(
        upload, offset, tus.parse_count("Content-Length", request.headers.get("Content-Length")), request.read
    )
    receiving.finish_if_complete(request, upload)
    return upload


@router.delete("/uploads/{uuid:upload_id}", response=answers(204, None))
def abandon_upload(request: HttpRequest, upload_id: UUID) -> Any:
    receiving.abandon(own_upload(request, upload_id))
    return Status(204, None)


@router.get("/recordings", response=answers(200, Items[RecordingOut]))
def list_recordings(
    request: HttpRequest, paging: Query[Paging], study_id: Id | None = None, patient_id: Id | None = None
) -> Any:
    recordings = admit_all(request, Action.LIST_RECORDINGS, Recording).select_related("patient")
    return paging.of(recordings, patient__study=study_id, patient=patient_id)


@router.get("/recordings/{int:recording_id}", response=answers(200, RecordingOut))
def get_recording(request: HttpRequest, recording_id: int) -> Any:
    return admit(request, Action.VIEW_RECORDING, Recording, recording_id)
