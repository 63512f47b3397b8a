"""Pictures of a smooth random texture under an exactly known motion, and tracking through them."""

import numpy as np

from analysis.tracking.following import follow_legs
from analysis.tracking.parameters import Site, TrackParameters
from analysis.tracking.picture import Picture
from analysis.tracking.plan import Leg
from analysis.tracking.tracks import Tracks

WIDTH, HEIGHT = 128, 96
CENTRE = 60 + 45j
BLOCK_METHODS = ("block-single", "block-multiframe", "block-fir")
METHODS = (*BLOCK_METHODS, "klt", "rigid")


def picture(shift=0j, turn=1, seed=0):
    """A sum of waves, so that no interpolation is needed: moved by `shift`, and by `turn` about `CENTRE`."""
    rng = np.random.default_rng(seed)
    waves = np.geomspace(0.04, 0.9, 24) * np.exp(2j * np.pi * rng.random(24))
    rows, columns = np.indices((HEIGHT, WIDTH))
    points = (columns + 1j * rows - CENTRE - shift) / turn
    brightness = np.sin((points[..., None] * waves).real + rng.uniform(0, 7, 24)).sum(axis=2)
    return np.clip(np.rint(128 + 9 * brightness), 0, 255).astype(np.uint8)


def follow(pictures, at=CENTRE, rate_hz=30, **options):
    """`pictures` are grey arrays, or `Picture`s."""
    parameters = TrackParameters(sites=[Site(name="spot", x=at.real, y=at.imag)], **options)
    frames = [(n, n / rate_hz, each if isinstance(each, Picture) else Picture(each)) for n, each in enumerate(pictures)]
    follow_legs(frames, [Leg(0, at, range(len(frames)))], parameters, tracks := Tracks(("spot",), 0))
    return tracks


def path_of(tracks):
    table = tracks.table()
    return table["x"] + 1j * table["y"]
