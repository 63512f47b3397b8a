import json

import numpy as np
import plotly.graph_objects as go
import pytest

from analysis.errors import InputError
from analysis.media.video import Video
from analysis.media.writer import VideoWriter
from analysis.pipeline import Source, no_progress
from analysis.synthetic.infant import InfantScene
from analysis.tracking.parameters import LIMBS, Site, TrackParameters
from analysis.tracking.pipeline import PIPELINE
from tests.analysis.tracking.texture import HEIGHT, METHODS, WIDTH, picture

SCENE = InfantScene(movement="rhythmic", seconds=2, width=400, height=360)


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    path = tmp_path_factory.mktemp("scene") / "clip.mp4"
    SCENE.write(path)
    return path


def track(path, *, at_frame=0, frames=None, progress=no_progress, **options):
    limbs = [Site(name=name, x=rows[at_frame, 0], y=rows[at_frame, 1]) for name, rows in SCENE.truth().items()]
    parameters = TrackParameters(**{"sites": limbs, **options})
    return PIPELINE.run([Source(path, frames=frames)], parameters, path.parent, progress)


def worst_error(table):
    return max(
        np.abs(table.series(column, name) - rows[table.series("frame", name), axis]).max()
        for name, rows in SCENE.truth().items()
        for axis, column in enumerate("xy")
    )


@pytest.mark.parametrize("method", METHODS)
def test_each_method_follows_a_beating_limb(clip, method):
    result = track(clip, method=method)
    assert worst_error(result.table("tracks")) < (4 if method.startswith("block") else 2)
    assert result.summary["method"] == method
    assert not result.warnings


def test_the_summary_says_what_ran_and_rows_are_in_time_order(clip):
    result = track(clip)
    summary, table = json.loads(json.dumps(result.summary, allow_nan=False)), result.table("tracks")
    assert [summary[key] for key in ("method", "width", "height", "frames")] == ["auto", 400, 360, 60]
    assert [(site["name"], site["visible_share"]) for site in summary["sites"]] == [(name, 1) for name in LIMBS]
    assert table["time_s"] == pytest.approx(np.repeat(SCENE.times_s, 4), abs=1e-6)
    assert dict(PIPELINE.facts(summary))["Left hand"].startswith("100% tracked")


@pytest.mark.parametrize("indexed", [False, True])
def test_sites_are_placed_on_the_frame_on_show_at_the_start(clip, indexed):
    frames = Video(clip).frame_table() if indexed else None
    table = track(clip, at_frame=20, frames=frames, start_s=20.7 / 30, end_s=1.5).table("tracks")
    assert table.series("frame", "left_hand").tolist() == list(range(20, 45))
    assert worst_error(table) < 1


def test_a_start_past_the_end_is_refused(clip):
    with pytest.raises(InputError, match="earlier start"):
        track(clip, start_s=5)


def test_progress_rises_to_one_over_the_chosen_range(clip):
    seen = []
    track(clip, progress=seen.append, end_s=1)
    assert seen == pytest.approx(np.arange(31) / 30, abs=1e-4)


def test_a_lost_site_has_a_warning_and_a_gap_in_its_plot_and_speed_uses_real_times(tmp_path):
    times = np.cumsum([0, *[0.04, 0.08] * 6])
    with VideoWriter(tmp_path / "leaving.mp4", WIDTH, HEIGHT) as writer:
        for time_s in times:
            # The sheet on the right stays, or it would be the camera that moves.
            writer.write(np.dstack([np.hstack([picture(-50 * time_s)[:, :48], picture()[:, 48:]])] * 3), time_s)
    result = track(tmp_path / "leaving.mp4", sites=[Site(name="toe", x=16, y=45)])
    assert result.table("tracks")["speed"][:6] == pytest.approx(50, rel=0.05)
    assert any("“toe” was lost at 0.36 s: it left the picture" in warning for warning in result.warnings)
    assert [y is None for y in PIPELINE.figures(result)[0].spec["data"][0]["y"]] == [False] * 6 + [True] * 7


@pytest.mark.parametrize(("method", "panels"), [("klt", 3), ("rigid", 5)])
def test_the_figure_stacks_its_signals_over_one_time_axis(clip, method, panels):
    (figure,) = PIPELINE.figures(track(clip, method=method, end_s=0.2))
    drawn = go.Figure(figure.spec)
    assert [trace.meta["column"] for trace in drawn.data] == ["x", "y", "speed", "angle", "scale"][:panels] * 4
    assert {trace.xaxis for trace in drawn.data} == {"x"}
    assert len({trace.yaxis for trace in drawn.data}) == panels
    assert [trace.meta["series"] for trace in drawn.data if trace.showlegend] == list(LIMBS)
