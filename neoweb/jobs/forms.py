"""The web form of a pipeline, generated from its parameter model."""

from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

import pydantic
from django import forms
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails, to_jsonable_python

from analysis.export.provenance import nested_model, presentation
from analysis.pipeline import Parameters


class ParameterForm(forms.Form):
    """Django only converts the text; the model alone judges the values. What is left empty takes its default.

    A field that is no plain value, such as a list of sites, travels as JSON in a hidden input, which the pipeline's
    own part of the page fills. Those in `fixed` are not asked for, nor are masks, which are the recording's.
    """

    parameters: Parameters

    def __init__(
        self, model: type[Parameters], data: Any = None, *, initial: Any = None, fixed: dict[str, Any] | None = None
    ) -> None:
        super().__init__(data, initial=initial)
        self._model, self._fixed = model, fixed or {}
        unasked = {*self._fixed, "masks"}
        self.fields = {name: _form_field(info) for name, info in model.model_fields.items() if name not in unasked}

    def note_capture_rate(self, recording_fps: float | None) -> None:
        """Shows the rate that counts if none is given."""
        if recording_fps and (field := self.fields.get("capture_fps")):
            field.widget.attrs["placeholder"] = f"{recording_fps:g}"
            field.help_text = f"The rate at which it was filmed. Without it, the recording’s {recording_fps:g}."

    def basic_fields(self) -> list[forms.BoundField]:
        return [field for field in self.visible_fields() if not self._is_expert(field)]

    def expert_fields(self) -> list[forms.BoundField]:
        return [field for field in self.visible_fields() if self._is_expert(field)]

    def expert_fields_in_use(self) -> bool:
        def differs(value: Any, default: Any) -> bool:
            return any(value) if isinstance(value, list) else value != "" and str(value) != str(default)

        return any(field.errors or differs(field.value(), field.field.initial) for field in self.expert_fields())

    def conditions(self) -> dict[str, Any]:
        """For each field that does not always have an effect, when it has."""
        extras = {name: presentation(info) for name, info in self._model.model_fields.items()}
        return {name: extra["applies_to"] for name, extra in extras.items() if extra["applies_to"]}

    def clean(self) -> None:
        if self.errors:
            return
        given = {name: value for name, value in self.cleaned_data.items() if value not in (None, "")}
        try:
            self.parameters = self._model.model_validate(given | self._fixed)
        except pydantic.ValidationError as invalid:
            for error in invalid.errors():
                name = str(error["loc"][0]) if error["loc"] else None
                self.add_error(name if name in self.fields else None, plain_message(error))

    def _is_expert(self, field: forms.BoundField) -> bool:
        return bool(presentation(self._model.model_fields[field.name])["expert"])


class RecordWidget(forms.MultiWidget):
    template_name = "parts/record_widget.html"

    def __init__(self, boxes: dict[str, Any]) -> None:
        super().__init__(boxes)
        self._names = list(boxes)

    def decompress(self, value: Any) -> list[Any]:
        return [(value or {}).get(name) for name in self._names]


class RecordField(forms.MultiValueField):
    """A box for each number of a small model, such as a region. Left empty, it is None."""

    def __init__(self, model: type[Parameters], **options: Any) -> None:
        self._names = list(model.model_fields)
        boxes: dict[str, Any] = {
            name: forms.NumberInput(
                {"step": "any", "placeholder": info.title, "aria-label": f"{options['label']}: {info.title}"}
            )
            for name, info in model.model_fields.items()
        }
        super().__init__([forms.FloatField(required=False) for _ in boxes], widget=RecordWidget(boxes), **options)

    def compress(self, data_list: list[float | None]) -> dict[str, float | None] | None:
        if None in data_list:
            raise forms.ValidationError("Fill in every box, or leave them all empty.")
        return dict(zip(self._names, data_list, strict=True)) if data_list else None


def plain_message(error: ErrorDetails) -> str:
    if error["type"] == "missing":
        return "This is still needed." if len(error["loc"]) == 1 else f"One lacks its {error['loc'][-1]}."
    return error["msg"].removeprefix("Value error, ").replace("Input should be", "This must be")


def _form_field(info: FieldInfo) -> forms.Field:
    extra, kind = presentation(info), info.annotation
    if get_origin(kind) in (Union, UnionType):
        kind = next(member for member in get_args(kind) if member is not NoneType)
    common: dict[str, Any] = {
        "label": f"{info.title} ({extra['unit']})" if extra["unit"] else info.title,
        "help_text": info.description,
        "initial": None if info.is_required() else to_jsonable_python(info.default),
        "required": False,
    }
    if get_origin(kind) is Literal:
        labels, empty = extra["choices"] or {}, [("", "Automatic")] if info.default is None else []
        return forms.ChoiceField(
            choices=[*empty, *((value, labels.get(value, value)) for value in get_args(kind))], **common
        )
    if record := nested_model(info):
        return RecordField(record, **common)
    plain: dict[Any, type[forms.Field]] = {
        bool: forms.BooleanField,
        int: forms.IntegerField,
        float: forms.FloatField,
        str: forms.CharField,
    }
    return plain[kind](**common) if kind in plain else forms.JSONField(widget=forms.HiddenInput, **common)
