"""What the API's routes share."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Generic, TypeVar

from django import forms
from django.db.models import Model, QuerySet
from django.http import HttpRequest
from ninja import Field, Schema
from pydantic import BaseModel, ConfigDict

from analysis.errors import InputError
from neoweb.door.actions import Action
from neoweb.pages.forms import errors_in_words, save_form

M = TypeVar("M", bound=Model)
T = TypeVar("T")
Id = Annotated[int, Field(ge=1, le=2**63 - 1)]


class Given(BaseModel):
    """A request's body. A misspelt name is refused, never ignored."""

    model_config = ConfigDict(extra="forbid")


class Paging(Schema):
    limit: int = Field(100, ge=1, le=1000)
    offset: int = Field(0, ge=0, le=10**9)

    def of(self, records: QuerySet[Any], **wanted: Any) -> dict[str, Any]:
        """One page of those that match each of `wanted` that is not None."""
        records = records.filter(**{name: value for name, value in wanted.items() if value is not None})
        return {"items": list(records[self.offset : self.offset + self.limit]), "count": records.count()}


class Items(Schema, Generic[T]):
    items: list[T]
    count: int


class Refusal(Schema):
    detail: str


def answers(status: int, schema: Any) -> Mapping[int | Iterable[int], Any]:
    return {status: schema, frozenset({400, 401, 403, 404, 409, 413, 422, 423, 429, 507}): Refusal}


def file_answer(content_type: str) -> dict[str, Any]:
    """For `openapi_extra`."""
    return {"responses": {200: {"description": "The file", "content": {content_type: {"schema": {"type": "string"}}}}}}


def saved(request: HttpRequest, action: Action, form: forms.ModelForm[M]) -> M:
    if record := save_form(request, action, form):
        return record
    raise InputError(errors_in_words(form))
