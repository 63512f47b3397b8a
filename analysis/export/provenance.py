"""What a reader needs in order to repeat a run: its parameters and the code that ran."""

import hashlib
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, get_args, get_origin

from pydantic.fields import FieldInfo

from analysis.pipeline import Parameters


def describe_parameters(parameters: Parameters) -> list[tuple[str, str]]:
    """(title, value in words) for each parameter that is set and has an effect."""
    return [
        (field.title or name, _in_words(value, presentation(field)))
        for name, field in type(parameters).model_fields.items()
        if (value := getattr(parameters, name)) not in (None, ()) and has_effect(parameters, name)
    ]


def shortened(lines: list[str], most: int = 40) -> list[str]:
    return lines if len(lines) <= most else [*lines[: most - 1], f"and {len(lines) - most + 1:,} more"]


def has_effect(parameters: Parameters, name: str) -> bool:
    """Whether the other parameters are such that this one is used."""
    conditions = presentation(type(parameters).model_fields[name])["applies_to"] or {}
    return all(getattr(parameters, other) in values for other, values in conditions.items())


def presentation(field: FieldInfo) -> dict[str, Any]:
    """The `unit`, `expert`, `choices` and `applies_to` that a field was declared with."""
    if not isinstance(field.json_schema_extra, dict):
        raise TypeError("Declare each field of a parameter model with analysis.pipeline.parameter.")
    return field.json_schema_extra


def nested_model(field: FieldInfo) -> type[Parameters] | None:
    """The model of a field that holds one record, such as a region, or None."""
    kinds = () if get_origin(field.annotation) is tuple else (field.annotation, *get_args(field.annotation))
    return next((kind for kind in kinds if isinstance(kind, type) and issubclass(kind, Parameters)), None)


@cache
def code_version() -> str:
    """The release and a digest of the library's sources, such as `0.1.0+3fa9c01b7e`.

    The digest tells apart code between releases, and is the same in a checkout and in a wheel built from it.
    """
    root, digest = Path(__file__).parent.parent, hashlib.sha256()
    for name in sorted(path.relative_to(root).as_posix() for path in root.rglob("*.py")):
        digest.update(name.encode() + b"\0" + (root / name).read_bytes().replace(b"\r\n", b"\n") + b"\0")
    return f"{metadata.version('neoweb')}+{digest.hexdigest()[:10]}"


def _in_words(value: Any, shown: dict[str, Any]) -> str:
    if isinstance(value, tuple | list):
        return "; ".join(shortened([_in_words(item, shown) for item in value]))
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if shown["choices"]:
        return str(shown["choices"].get(value, value))
    text = f"{value:.10g}" if isinstance(value, float) else str(value)
    return f"{text} {shown['unit']}".rstrip()
