import pytest
from pydantic import ValidationError

from analysis.tracking.parameters import MAX_SITES, TrackParameters


def sites(*names):
    return [{"name": name, "x": 1, "y": 2} for name in names]


def test_block_matching_defaults_are_the_papers():
    chosen = TrackParameters(sites=sites("a"))
    assert (chosen.block_size, chosen.window_size, chosen.update_frames, chosen.decay) == (15, 50, 5, 0.9)


def test_parameters_survive_storage_as_json():
    chosen = TrackParameters(sites=sites("Knöchel <b>", "x" * 40), method="block-single", update_frames=0, end_s=3)
    assert TrackParameters.model_validate(chosen.model_dump(mode="json")) == chosen


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"sites": []}, "between 1 and"),
        ({"sites": sites(*map(str, range(MAX_SITES + 1)))}, "between 1 and"),
        ({"sites": sites("a", " a ")}, "its own name"),
        *(({"sites": sites(name)}, "printable") for name in (" ", "x" * 41, "a\nb", "a\0", "a\u202eb")),
        ({"sites": [{"name": "a", "x": "nan", "y": 0}]}, "finite"),
        ({"start_s": 2, "end_s": 2}, "after the start"),
        ({"block_size": 14}, "odd"),
        ({"method": "block-fir", "window_size": 16}, "at least 17"),
        ({"method": "block-fir", "update_frames": 0}, "at least 1"),
    ],
)
def test_unusable_parameters_are_refused_with_the_reason(options, complaint):
    with pytest.raises(ValidationError, match=complaint):
        TrackParameters(**{"sites": sites("a"), **options})
