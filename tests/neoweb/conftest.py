import pytest

# tests.support.cast is imported late, because pytest can load this file before Django is set up.


@pytest.fixture
def cast(db, settings, tmp_path):
    from tests.support.cast import Cast

    settings.MEDIA_ROOT, settings.UPLOADS_ROOT = tmp_path / "files", tmp_path / "uploads"
    settings.SCRATCH_ROOT = tmp_path / "scratch"
    return Cast()


@pytest.fixture
def recording(cast):
    from tests.support.cast import clip

    return cast.upload(clip(), recorded_on="2025-03-11")


@pytest.fixture
def result(cast, recording):
    return cast.track(recording).result
