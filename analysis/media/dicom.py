"""Sorting DICOM files into series, checking that each is whole, and converting it with dcm2niix.

Only geometry and numbers are read from the headers. What dcm2niix prints can name the patient, and is thrown away.
"""

import logging
import subprocess
import warnings
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import dcm2niix
import numpy as np
import pydicom

from analysis.errors import InputError

_TAGS = [
    *("SeriesInstanceUID", "SeriesNumber", "SOPInstanceUID", "InstanceNumber", "ImageType", "NumberOfFrames"),
    *("Rows", "ImagePositionPatient", "ImageOrientationPatient"),
]
_TIME_LIMIT_S = 1800
# pydicom quotes the values that it finds fault with.
logging.getLogger("pydicom").disabled = True
_NAMED = 8


@dataclass(frozen=True)
class Image:
    """`position` is along the slice's normal, in mm. It is None for a file that holds whole volumes."""

    path: Path
    instance: int | None
    position: float | None
    is_mosaic: bool


def sort_into_series(paths: list[Path]) -> list[tuple[int, list[Image]]]:
    """Each series' number and images. A file that holds no image, or is a second copy of one, is left out."""
    found: dict[tuple[int, str], dict[str, Image]] = {}
    for path in paths:
        try:
            with warnings.catch_warnings(action="ignore"):
                header = pydicom.dcmread(path, stop_before_pixels=True, specific_tags=_TAGS)
                if "Rows" in header:
                    series = found.setdefault((int(header.get("SeriesNumber") or 0), str(header.SeriesInstanceUID)), {})
                    series.setdefault(str(header.get("SOPInstanceUID", path)), _image(path, header))
        except Exception:  # A damaged header can raise anything. Its series then shows as lacking a slice.
            continue
    return [(number, list(images.values())) for (number, _), images in sorted(found.items()) if images]


def check_whole(images: list[Image]) -> None:
    """Raises InputError, naming what is missing. dcm2niix would shift the remaining slices, or drop the series."""
    if all(image.is_mosaic for image in images):
        numbers = {image.instance for image in images if image.instance is not None}
        if numbers and len(numbers) <= (span := max(numbers) - min(numbers)) < 10 * len(numbers):
            absent = [n for n in range(min(numbers), min(numbers) + span) if n not in numbers]
            raise InputError(
                f"Volumes are missing: there is no image number {_listed(absent)}. Export the series again."
            )
    counts = Counter(round(image.position, 1) for image in images if image.position is not None)
    places = _slice_places(counts)
    if not places:
        return
    step, most = (
        float(np.median(np.diff([at for at, _ in places]))) if len(places) > 1 else 1.0,
        max(n for _, n in places),
    )
    index, faults = 1, []
    for (before, _), (at, count) in pairwise([places[0], *places]):
        skipped = round((at - before) / step) - 1
        faults += [f"{index + n} in every volume" for n in range(min(skipped, _NAMED + 1))]
        index += max(skipped, 0)
        if count < most:
            faults.append(f"{index} in {most - count} of {most} volumes")
        index += 1
    if faults:
        raise InputError(f"Slices are missing: slice {_listed(faults)}. Export the series again.")


def convert(images: list[Image], folder: Path) -> list[Path]:
    """The NIfTI files of one series, written into a new `folder`. Each echo gives one."""
    (folder / "in").mkdir(parents=True)
    for count, image in enumerate(images):
        (folder / "in" / f"{count:06}.dcm").symlink_to(image.path.absolute())
    # No user's defaults, no sidecar, no compression, and Philips values as the scanner displays them.
    options = ["-g", "i", "-b", "n", "-z", "n", "-p", "n", "-f", "series"]
    command = [dcm2niix.bin, *options, "-o", str(folder), str(folder / "in")]
    try:
        subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, timeout=_TIME_LIMIT_S, check=True)
    except (subprocess.CalledProcessError, subprocess.TimeoutExpired):
        raise InputError(
            "The images are damaged, incomplete or in a form that cannot be read. Export them again."
        ) from None
    return sorted(folder.glob("*.nii"))


def _image(path: Path, header: pydicom.Dataset) -> Image:
    is_mosaic, position = "MOSAIC" in header.get("ImageType", ()), None
    axes, corner = header.get("ImageOrientationPatient"), header.get("ImagePositionPatient")
    if axes and corner and not is_mosaic and int(header.get("NumberOfFrames") or 1) == 1:
        position = float(np.cross(*np.reshape(np.array(axes, float), (2, 3))) @ np.array(corner, float))
    instance = header.get("InstanceNumber")
    return Image(path, None if instance is None else int(instance), position, is_mosaic)


def _slice_places(counts: Counter[float]) -> list[tuple[float, int]]:
    """Positions in order with their counts, joining those that differ only by rounding."""
    places: list[tuple[float, int]] = []
    for at, count in sorted(counts.items()):
        if places and at - places[-1][0] < 0.25:
            places[-1] = (places[-1][0], places[-1][1] + count)
        else:
            places.append((at, count))
    return places


def _listed(items: list[int] | list[str]) -> str:
    return ", ".join(map(str, items[:_NAMED])) + (" and more" if len(items) > _NAMED else "")
