"""What both pipelines ask of their cameras."""

from collections.abc import Sequence
from typing import Any

from analysis.errors import InputError
from analysis.multicam.rig import MAX_CAMERAS, Name
from analysis.pipeline import Parameters, Source, parameter


class Offset(Parameters):
    name: Name = parameter(title="Camera", description="Its name.")
    seconds: float = parameter(title="Offset", description="In the first camera's time.", unit="s", ge=-1e5, le=1e5)

    def __str__(self) -> str:
        return f"{self.name} began at {self.seconds:g}"


def offsets_parameter() -> Any:
    description = "When a camera began, in the first camera's time. Without it, this is estimated."
    return parameter((), title="Offset", description=description, unit="s", max_length=MAX_CAMERAS)


def check_names(names: Sequence[str], least: int) -> None:
    if not least <= len(names) <= MAX_CAMERAS:
        raise InputError(f"This analysis takes {least} to {MAX_CAMERAS} cameras, and was given {len(names)}.")
    if not all(name.isprintable() and name == name.strip() and 0 < len(name) <= 40 for name in names):
        raise InputError("Give each camera a name of 1 to 40 printable characters.")
    if len({name.casefold() for name in names}) < len(names):
        raise InputError("Two cameras have the same name. Give each its own.")


def camera_number(sources: Sequence[Source], name: str) -> int:
    names = [source.name.casefold() for source in sources]
    if name.casefold() not in names:
        raise InputError(f"There is no camera “{name}”. The cameras are {', '.join(each.name for each in sources)}.")
    return names.index(name.casefold())


def given_offsets(sources: Sequence[Source], offsets: Sequence[Offset]) -> dict[int, float]:
    given = {camera_number(sources, offset.name): offset.seconds for offset in offsets}
    if given.get(0):
        raise InputError(f"Times are those of the first camera, “{sources[0].name}”, so it can have no offset.")
    return given
