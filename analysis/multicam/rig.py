"""Calibrated cameras, and Anipose's file for them."""

import re
import tomllib
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, Field, ValidationError, model_validator

from analysis.errors import InputError
from analysis.pipeline import FileParameters, Parameters
from analysis.text_files import decode_text

if TYPE_CHECKING:
    from collections.abc import Iterable

Points = NDArray[np.float64]
Unit = Literal["mm", "cm", "m"]
MAX_CAMERAS = 12
MAX_FILE_BYTES = 100_000
UNITS = {"mm": "Millimetres", "cm": "Centimetres", "m": "Metres"}
_MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0}
_LEAST_BASELINE_MM = 20


def _printable(name: str) -> str:
    if not name.isprintable() or name != name.strip():
        raise ValueError("A name cannot hold control characters, or begin or end with a space.")
    return name


Name = Annotated[str, Field(min_length=1, max_length=40), AfterValidator(_printable)]
_Number = Annotated[float, Field(ge=-1e9, le=1e9)]
_Triple = tuple[_Number, _Number, _Number]
_Side = Annotated[int, Field(ge=1, le=100_000)]


class Camera(Parameters):
    """OpenCV's model. `rotation` (Rodrigues) and `translation` take a point of the world to the camera (2.47)."""

    name: Name
    size: tuple[_Side, _Side]
    matrix: tuple[_Triple, _Triple, _Triple]
    distortions: tuple[_Number, ...] = Field(max_length=14)
    rotation: _Triple = (0, 0, 0)
    translation: _Triple = (0, 0, 0)

    @model_validator(mode="after")
    def _is_a_camera(self) -> Self:
        if min(self.matrix[0][0], self.matrix[1][1]) < 1 or self.matrix[2] != (0, 0, 1) or self.matrix[1][0]:
            raise ValueError("its matrix must be [[fx, 0, cx], [0, fy, cy], [0, 0, 1]], with focal lengths in pixels")
        if len(self.distortions) not in (4, 5, 8, 12, 14):
            raise ValueError("its distortions must be 4, 5, 8, 12 or 14 numbers, in OpenCV's order")
        return self

    @property
    def focal_px(self) -> float:
        return (self.matrix[0][0] + self.matrix[1][1]) / 2

    @property
    def pose(self) -> Points:
        """[R|t]."""
        import cv2

        return np.column_stack([cv2.Rodrigues(np.array(self.rotation))[0], self.translation])

    @property
    def centre(self) -> Points:
        pose = self.pose
        return -pose[:, :3].T @ pose[:, 3]

    @property
    def projection(self) -> Points:
        """P = K[R|t] (2.48), which gives undistorted pixels."""
        return np.array(self.matrix) @ self.pose

    def project(self, points: Points) -> Points:
        """(n, 3) in the world to (n, 2) pixels as the camera records them."""
        import cv2

        arguments: Any = map(np.array, (self.rotation, self.translation, self.matrix, self.distortions))
        return np.asarray(cv2.projectPoints(np.asarray(points, float), *arguments)[0], float).reshape(-1, 2)

    def undistort(self, pixels: NDArray[Any]) -> Points:
        """Where a lens without distortion would have shown them."""
        import cv2

        if not len(pixels):
            return np.empty((0, 2))
        matrix, given = np.array(self.matrix), np.asarray(pixels, float).reshape(-1, 1, 2)
        ideal = cv2.undistortPoints(given, matrix, np.array(self.distortions), P=matrix).reshape(-1, 2)
        return np.asarray(ideal, float)


class Rig(FileParameters):
    cameras: tuple[Camera, ...] = Field(min_length=1, max_length=MAX_CAMERAS)

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        if len({name.casefold() for name in self.names}) < len(self.cameras):
            raise ValueError("two cameras have the same name")
        return self

    def __str__(self) -> str:
        return "; ".join(f"{each.name} (focal length {each.focal_px:.1f} px)" for each in self.cameras)

    @property
    def names(self) -> list[str]:
        return [camera.name for camera in self.cameras]

    def find(self, name: str) -> Camera | None:
        return next((camera for camera in self.cameras if camera.name.casefold() == name.casefold()), None)

    def camera_for(self, name: str, size: tuple[int, int]) -> Camera:
        """The camera `name`, if it was calibrated for pictures of this size."""
        camera = self.find(name)
        if camera is None:
            raise InputError(f"The calibration has no camera “{name}”. Its cameras are {', '.join(self.names)}.")
        if camera.size != size:
            raise InputError(
                f"Camera “{name}” was calibrated at {camera.size[0]} × {camera.size[1]} pixels, but its video is "
                f"{size[0]} × {size[1]}. Calibrate with the picture size and orientation of the recording."
            )
        return camera

    def baselines(self) -> list[tuple[str, str, float]]:
        """The distance between each two cameras."""
        return [(a.name, b.name, float(np.linalg.norm(a.centre - b.centre))) for a, b in combinations(self.cameras, 2)]

    def in_millimetres(self, unit: Unit) -> "Rig":
        """Anipose's file does not state its unit. Raises InputError if `unit` cannot be right."""
        cameras = [
            {**each.model_dump(), "translation": [_MILLIMETRES[unit] * value for value in each.translation]}
            for each in self.cameras
        ]
        rig = _validated(cameras)
        widest = max((distance for *_, distance in rig.baselines()), default=1000)
        if not _LEAST_BASELINE_MM <= widest <= 50_000:
            raise InputError(
                f"Read in {UNITS[unit].lower()}, the calibration puts the cameras {widest:.3g} mm apart. "
                "Give the unit in which the board's squares were measured."
            )
        return rig

    def to_toml(self) -> str:
        import tomli_w

        tables = {f"cam_{number}": each.model_dump(mode="json") for number, each in enumerate(self.cameras)}
        return tomli_w.dumps({**tables, "metadata": {"adjusted": True, "unit": "mm"}})

    @classmethod
    def from_file(cls, path: Path) -> "Rig":
        try:
            with path.open("rb") as file:
                return cls.from_toml(file.read(MAX_FILE_BYTES + 1))
        except OSError as error:
            raise InputError(f"The calibration file cannot be read: {error.strerror}.") from None

    @staticmethod
    def from_toml(data: bytes) -> "Rig":
        tables = {key: value for key, value in _read_toml(data).items() if re.fullmatch(r"cam_\d{1,4}", key, re.I)}
        if not tables or not all(isinstance(table, dict) for table in tables.values()):
            raise InputError("The calibration file has no [cam_0] table. It must be in the layout that Anipose writes.")
        if any(table.get("fisheye") for table in tables.values()):
            raise InputError("The calibration uses Anipose's fisheye model, which NeoWeb lacks. Calibrate without it.")
        return _validated(_fields(key, tables[key]) for key in sorted(tables, key=lambda key: int(key[4:])))


def _read_toml(data: bytes) -> dict[str, Any]:
    if len(data) > MAX_FILE_BYTES:
        raise InputError(
            f"The calibration file is over {MAX_FILE_BYTES // 1000} kB, far more than a calibration needs."
        )
    try:
        return tomllib.loads(decode_text(data))
    except UnicodeDecodeError:
        raise InputError("The calibration file is not text in UTF-8 or UTF-16. Save it as UTF-8.") from None
    except RecursionError:
        raise InputError("The calibration file nests its lists too deeply.") from None
    except ValueError as error:
        raise InputError(f"The calibration file is not valid TOML: {error}.") from None


def _fields(key: str, table: dict[str, Any]) -> dict[str, Any]:
    fields = {name: table.get(name) for name in Camera.model_fields}
    fields["name"] = str(table.get("name", key)).strip()
    for name, value in fields.items():
        if value is None:
            raise InputError(f"In the calibration file, [{key}] has no “{name}”.")
        if name != "matrix" and isinstance(value, list) and all(isinstance(row, list) for row in value):
            fields[name] = [number for row in value for number in row]  # OpenCV's rows and columns, saved as they are.
    return fields


def _validated(cameras: "Iterable[dict[str, Any]]") -> Rig:
    try:
        return Rig.model_validate({"cameras": list(cameras)})
    except ValidationError as invalid:
        error = invalid.errors()[0]
        place = error["loc"][1:3]
        where = ", ".join([f"camera {place[0]}", *map(str, place[1:])]) + ": " if place else ""
        raise InputError(
            f"The calibration cannot be used: {where}{error['msg'].removeprefix('Value error, ')}."
        ) from None
