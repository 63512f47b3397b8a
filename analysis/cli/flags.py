"""A pipeline's flags, generated from its parameter model. Flags carry text; the model alone judges the values."""

import argparse
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from analysis.errors import InputError
from analysis.export.provenance import has_effect, nested_model, presentation
from analysis.pipeline import FileParameters, Parameters

_P = TypeVar("_P", bound=Parameters)


def add_flags(parser: argparse.ArgumentParser, model: type[Parameters]) -> None:
    """`block_size` becomes `--block-size`. A tuple of named records, such as `sites`, becomes `--site NAME=X,Y`."""
    expert = parser.add_argument_group("expert options")
    for name, field in model.model_fields.items():
        group = expert if presentation(field)["expert"] else parser
        group.add_argument(
            _flag(model, name),
            dest=name,
            default=argparse.SUPPRESS,
            required=field.is_required(),
            help=_help(model, field).replace("%", "%%"),
            **_form(field),
        )


def read_flags(options: argparse.Namespace, model: type[_P]) -> _P:
    """The parameters that the flags give. A flag that would be ignored is refused, as it is a misunderstanding."""
    given = {name: value for name, value in vars(options).items() if name in model.model_fields}
    for name, value in given.items():
        if record := _record(model.model_fields[name]):
            given[name] = [_read_record(text, record, _flag(model, name)) for text in value]
        elif record := nested_model(model.model_fields[name]):
            from_file = issubclass(record, FileParameters) and record.from_file(Path(value))
            given[name] = from_file or _read_record(value, record, _flag(model, name))
    try:
        parameters = model.model_validate(given)
    except ValidationError as invalid:
        raise InputError(_complaint(model, invalid.errors()[0])) from None
    for name in given:
        if not has_effect(parameters, name):
            condition = _condition(model, model.model_fields[name])
            raise InputError(f"{_flag(model, name)} has an effect only with {condition}. Add that, or leave it out.")
    return parameters


def _flag(model: type[Parameters], name: str) -> str:
    return "--" + (name.removesuffix("s") if _record(model.model_fields[name]) else name).replace("_", "-")


def _record(field: FieldInfo) -> type[BaseModel] | None:
    """The model of each item, if the field is a tuple of models."""
    item = get_args(field.annotation)[0] if get_origin(field.annotation) is tuple else None
    return item if isinstance(item, type) and issubclass(item, BaseModel) else None


def _form(field: FieldInfo) -> dict[str, Any]:
    if record := _record(field):
        return {"action": "append", "metavar": _pattern(record)}
    if record := nested_model(field):
        return {"metavar": "FILE" if issubclass(record, FileParameters) else _pattern(record)}
    if field.annotation is bool:
        return {"action": argparse.BooleanOptionalAction}
    shown = presentation(field)
    return {"choices": list(shown["choices"])} if shown["choices"] else {"metavar": shown["unit"].upper() or "VALUE"}


def _help(model: type[Parameters], field: FieldInfo) -> str:
    unit, condition = presentation(field)["unit"], _condition(model, field)
    sentences = [f"{field.title} ({unit})." if unit else f"{field.title}.", field.description or ""]
    if _record(field):
        sentences.append("Repeat the flag for each.")
    if condition:
        sentences.append(f"With {condition}.")
    if not field.is_required() and field.default not in (None, ()):
        sentences.append(f"Default: {field.default}.")
    return " ".join(sentences)


def _condition(model: type[Parameters], field: FieldInfo) -> str:
    conditions = presentation(field)["applies_to"] or {}
    return " and ".join(f"{_flag(model, other)} {' or '.join(values)}" for other, values in conditions.items())


def _pattern(record: type[BaseModel]) -> str:
    """Such as NAME=X,Y[,TIME_S]."""
    needed = [name.upper() for name in _field_names(record) if record.model_fields[name].is_required()]
    optional = "".join(f",{name.upper()}" for name, field in record.model_fields.items() if not field.is_required())
    return ",".join(needed).replace("NAME,", "NAME=") + (f"[{optional}]" if optional else "")


def _read_record(text: str, record: type[BaseModel], flag: str) -> dict[str, str]:
    name, equals, values = text.rpartition("=")
    parts = [name, *values.split(",")] if equals else values.split(",")
    needed = sum(field.is_required() for field in record.model_fields.values())
    if bool(equals) != ("name" in record.model_fields) or len(parts) not in (needed, len(record.model_fields)):
        raise InputError(f"{flag} {text!r} is not understood. Write it as {_pattern(record)}.")
    return dict(zip(_field_names(record), parts, strict=False))


def _field_names(record: type[BaseModel]) -> list[str]:
    """The name first, though a model may have inherited its other fields."""
    return sorted(record.model_fields, key=lambda name: name != "name")


def _complaint(model: type[Parameters], error: Mapping[str, Any]) -> str:
    message = str(error["msg"]).removeprefix("Value error, ").rstrip(".") + "."
    if not error["loc"]:
        return message
    where = _flag(model, error["loc"][0])
    if len(error["loc"]) == 3:
        where += f" number {error['loc'][1] + 1}, {error['loc'][2].upper()}"
    elif len(error["loc"]) == 2 and isinstance(error["loc"][1], str):
        where += f", {error['loc'][1].upper()}"
    return f"{where}: {message.replace('Input should be', 'This must be')}"
