"""Scans and blank forms: checking, keeping and sending them."""

import uuid
from typing import Any

from django import forms
from django.core.files import File
from django.http import Http404, HttpRequest, HttpResponseBase

from neoweb.files.keeping import keep_upload
from neoweb.pages.files import send_file

MAX_BYTES = 50 * 10**6
_KINDS = {b"%PDF-": "pdf", b"\xff\xd8\xff": "jpg", b"\x89PNG": "png", b"II*\0": "tif", b"MM\0*": "tif"}


class DocumentField(forms.FileField):
    def __init__(self, **options: Any) -> None:
        widget = forms.FileInput({"accept": ".pdf,.jpg,.jpeg,.png,.tif,.tiff"})
        super().__init__(required=False, widget=widget, **options)

    def validate(self, value: Any) -> None:
        if value and value.size > MAX_BYTES:
            raise forms.ValidationError(f"The file is over {MAX_BYTES // 10**6} MB. Scan it at a lower resolution.")
        if value and not _kind_of(value):
            raise forms.ValidationError("This is no PDF, JPEG, PNG or TIFF file. Save it as one of those.")


def keep_document(file: File[Any]) -> str:
    """Under a random name, since that of a scan often holds the child's."""
    return keep_upload(file, f"consent/{uuid.uuid4()}.{_kind_of(file)}")


def send_document(request: HttpRequest, file: File[Any], name: str) -> HttpResponseBase:
    if not file.name:
        raise Http404
    return send_file(request, file, "application/octet-stream", download_as=f"{name}.{file.name.rpartition('.')[2]}")


def _kind_of(file: File[Any]) -> str | None:
    file.seek(0)
    start = file.read(8)
    return next((kind for mark, kind in _KINDS.items() if start.startswith(mark)), None)
